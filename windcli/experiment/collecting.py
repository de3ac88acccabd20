"""From the tasks' outcomes to the long tables of a run."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from windcli.experiment.execution import Outcome
from windcli.experiment.forecast_table import order_forecast_columns, stack, with_zone
from windcli.experiment.plan import Plan
from windcli.experiment.tasks import ForecastTask

Finished = Sequence[tuple[ForecastTask, Outcome]]


class Collector:
    def __init__(self, plan: Plan, finished: Finished) -> None:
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
        return order_forecast_columns(with_zone(stack(parts), self._records.values()))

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
