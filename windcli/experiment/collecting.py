"""From the tasks' outcomes to the long tables of a run."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from windcli.core.state import State
from windcli.experiment.execution import Outcome
from windcli.experiment.plan import Case, Plan
from windcli.experiment.tasks import ForecastTask

Finished = Sequence[tuple[ForecastTask, Outcome]]
Part = tuple[Mapping[str, Any], State]
"""Values that hold for all rows of a part, and its columns."""

FORECAST_COLUMNS = [
    "case", "method", "repeat", "horizon", "origin", "time",
    "actual", "forecast", "origin_power", "capacity", "look_ahead",
]  # fmt: skip


def stack(parts: Sequence[Part]) -> pd.DataFrame:
    """One table from many parts, with NaN where a part lacks a column."""
    if not parts:
        return pd.DataFrame()
    lengths = [len(next(iter(columns.values()))) for _, columns in parts]
    keys = pd.DataFrame([constants for constants, _ in parts])
    if "horizon" in keys:
        keys["horizon"] = keys["horizon"].astype("Int64")
    names = dict.fromkeys(name for _, columns in parts for name in columns)
    values = {
        name: np.concatenate(
            [
                columns[name] if name in columns else np.full(length, np.nan)
                for (_, columns), length in zip(parts, lengths, strict=True)
            ]
        )
        for name in names
    }
    repeated = keys.take(np.repeat(np.arange(len(parts)), lengths)).reset_index(drop=True)
    return pd.concat([repeated, pd.DataFrame(values, copy=False)], axis=1)


def with_zone(table: pd.DataFrame, cases: Sequence[Case]) -> pd.DataFrame:
    """Mark the times as UTC, if that is what they all are."""
    if not all(case.record.timezone for case in cases):
        return table
    names = [name for name in ("origin", "time") if name in table]
    return table.assign(**{name: table[name].dt.tz_localize("UTC") for name in names})


def order_forecast_columns(table: pd.DataFrame) -> pd.DataFrame:
    bounds = [name for name in ("lower", "upper") if name in table]
    quantiles = sorted(
        table.columns.difference(FORECAST_COLUMNS + bounds), key=lambda q: float(q[1:])
    )
    return table[FORECAST_COLUMNS + bounds + quantiles]


class Collector:
    def __init__(self, plan: Plan, finished: Finished) -> None:
        self._plan = plan
        self._finished = finished
        self._records = {case.label: case.record for case in plan.cases}

    def _keys(self, task: ForecastTask) -> dict[str, Any]:
        backtest = task.backtest
        return {
            "case": task.case,
            "method": task.label,
            "horizon": backtest.horizon,
            "repeat": backtest.repeat,
            "look_ahead": backtest.method.look_ahead(self._records[task.case]),
        }

    def forecasts(self) -> pd.DataFrame:
        parts = []
        for task, outcome in self._finished:
            columns, record = outcome.result["forecasts"], self._records[task.case]
            times = {name: record.stamps(columns[name]) for name in ("origin", "time")}
            parts.append((self._keys(task), columns | times))
        return order_forecast_columns(with_zone(stack(parts), self._plan.cases))

    def searches(self, kind: str) -> pd.DataFrame:
        """The `history` or the `fronts` of every search, by fit and by component."""
        return stack(
            [
                (self._keys(task) | {"fit": number, "component": component}, columns)
                for task, outcome in self._finished
                for number, fit in enumerate(outcome.result["fits"], 1)
                for component, columns in enumerate(fit[kind], 1)
            ]
        )

    def timings(self) -> pd.DataFrame:
        return stack(
            [(self._keys(task), {"seconds": [outcome.seconds]}) for task, outcome in self._finished]
        )

    def task_facts(self) -> list[dict[str, Any]]:
        """Skipped rows and tuned parameters, for `run.json`."""
        return [
            self._keys(task)
            | {"skipped": outcome.result["skipped"]}
            | {
                kind: found
                for kind in ("tuned", "facts")
                if (found := [item for fit in outcome.result["fits"] for item in fit[kind]])
            }
            for task, outcome in self._finished
        ]
