"""From the tasks' outcomes and the data to the long tables of a run."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
import pandas as pd

from windcli.datasets.cleaning import Cleaning
from windcli.forecasting.backtest import BacktestResult
from windcli.forecasting.wrappers.screened import capacity_at
from windcli.results.forecast_table import (
    Part,
    order_forecast_columns,
    stack,
    with_sources,
    with_times,
    with_zone,
)
from windcli.workflows.run.cases import Case
from windcli.workflows.run.decomposing import Decomposer
from windcli.workflows.run.plan import Plan, Planned
from windcli.workflows.run.search.rounds import Searching


@dataclass(frozen=True)
class Finished:
    planned: Planned
    result: BacktestResult
    seconds: float


def forecasts_table(plan: Plan, finished: Sequence[Finished]) -> pd.DataFrame:
    parts: list[Part] = []
    for each in finished:
        record, keys = each.planned.case.record, each.planned.keys
        columns = each.result.forecasts.columns
        columns = with_times(columns, record, periods=each.planned.case.states_periods)
        columns = with_sources(columns, each.planned.backtest.method.sources(keys["method"]))
        if len(horizons := each.planned.backtest.schedule.horizons) == 1:
            parts.append((keys, columns))
            continue
        for horizon in horizons:
            own = np.flatnonzero(columns["lead"] == horizon)
            part = {name: values[own] for name, values in columns.items()}
            parts.append((keys | {"horizon": horizon}, part))
    return order_forecast_columns(with_zone(stack(parts), (case.record for case in plan.cases)))


def optimizer_table(finished: Sequence[Finished], kind: str) -> pd.DataFrame:
    """Return the `history` or the `fronts` of every optimizer, by fit and by component."""
    return stack(
        [
            (each.planned.keys | {"fit": number, "component": component}, columns)
            for each in finished
            for number, reports in enumerate(each.result.reports, 1)
            for component, report in enumerate(reports, 1)
            if (columns := getattr(report, kind))
        ]
    )


def timings_table(
    plan: Plan, finished: Sequence[Finished], decomposer: Decomposer, searches: Sequence[Searching]
) -> pd.DataFrame:
    """Return the timings. Each method is charged in full for a decomposition that it shares."""
    searching = {search.planned.slot: search.seconds for search in searches}
    parts: list[Part] = []
    for each in finished:
        planned = each.planned
        horizons = len(planned.case.schedules_of(planned.variant.method.used_multistep))
        seconds = {
            "seconds": [each.seconds],
            "decomposing": [sum(map(decomposer.seconds, plan.components_of(planned))) / horizons],
            "searching": [searching.get(planned.slot, 0)],
        }
        parts.append((planned.keys, seconds))
    return stack(parts)


def task_facts(finished: Finished) -> dict[str, Any]:
    """Return the skipped rows and the tuned parameters, for `run.json`."""
    result, record = finished.result, finished.planned.case.record
    reports = [report for fit in result.reports for report in fit]
    optional = {
        "without_weather": result.without_weather,
        "joined_at": _late_start(finished),
        "constant_inputs": result.constant,
        "fit_kept_at": [record.label(row) for row in result.kept],
        "tuned": [report.tuned for report in reports if report.tuned],
        "facts": [report.facts for report in reports if report.facts],
        "choices": [
            {"fit": number, **asdict(choice)}
            for number, choices in enumerate(result.choices, 1)
            for choice in choices
        ],
    }
    given = {key: value for key, value in optional.items() if value}
    return finished.planned.keys | {"skipped": result.skipped} | given


def _late_start(finished: Finished) -> str | None:
    """Return the time of the first forecast, if the first fit's period has none."""
    case = finished.planned.case
    _, stop = next(case.schedule.split.spans(case.record))
    first = finished.result.forecasts.columns["origin"].min()
    return case.record.origin_label(first) if first >= stop - 1 else None


def components_table(plan: Plan, shared: Mapping[str, Any]) -> pd.DataFrame:
    """Return each component's value at each time, as a method at that origin sees it."""
    parts: list[Part] = []
    # Of a search's winners, only the first is shown.
    firsts = {planned.slot[:2]: planned for planned in reversed(plan.backtests)}
    labels: dict[str, dict[str, str]] = {case.label: {} for case in plan.cases}
    for planned in reversed(firsts.values()):
        case, seen = planned.case, labels[planned.case.label]
        for wanted in plan.components_of(planned):
            if wanted.key in seen or (tails := shared.get(wanted.key)) is None:
                continue
            used, times = wanted.decomposition, case.record.stamps(np.arange(len(case.record)))
            label = f"{used.short_label()}, {used.protocol}"
            taken = label in seen.values()
            seen[wanted.key] = f"{label}, of {planned.variant.label}" if taken else label
            keys = {
                "case": case.label,
                "decomposition": seen[wanted.key],
                "look_ahead": "whole_series" if used.protocol == "whole_series" else "",
            }
            parts += [
                (keys | {"component": number}, {"time": times, "value": values})
                for number, values in enumerate(tails[:, :, -1].T, 1)
            ]
    return with_zone(stack(parts), (case.record for case in plan.cases))


def flags_table(plan: Plan) -> pd.DataFrame:
    """Return every row of each cleaned case, with the first rule that flags it at the first fit."""
    parts = [
        ({"case": case.label}, _flags(case, cleaning))
        for case in plan.cases
        if (cleaning := case.settings.data.dataset.clean).rules
    ]
    return with_zone(stack(parts), (case.record for case in plan.cases))


def _flags(case: Case, cleaning: Cleaning) -> dict[str, Any]:
    record = case.record
    first = case.schedules_of()[0].folds(record)[0]
    masks = cleaning.flags(record, first.training, capacity_at(record, first.training))
    rows = np.arange(len(record))
    rule = np.select(list(masks.values()), list(masks), default="")
    tested = rows >= case.first_test_row
    column = cleaning.speed_column(record)
    return {
        "time": record.stamps(rows),
        "wind_speed": record.held(column) if column else rows * np.nan,
        "power": record.values("power"),
        "rule": rule,
        "period": np.where(tested, "test", "training"),
        "dropped": (rule != "") & (~tested | cleaning.test),
    }
