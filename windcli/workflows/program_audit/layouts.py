"""For each forecast of a program, the step that it is for and the last step that it may know.

The first run settles how the program lays its table out, and the later runs are read alike.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from windcli.core.arrays import Floats
from windcli.core.durations import check_steps, count_steps
from windcli.core.errors import InputError
from windcli.datasets.findings import Findings
from windcli.datasets.names import words
from windcli.workflows.program_audit import matching
from windcli.workflows.program_audit.data import AuditData, Values
from windcli.workflows.program_audit.outputs import (
    Output,
    forecast_columns,
    is_named_actual,
    is_named_forecast,
)
from windcli.workflows.program_audit.placements import (
    ColumnTarget,
    Finder,
    Placement,
    find_period,
    steps_in_run,
)
from windcli.workflows.program_audit.programs import ProgramError

KEYS = ["label", "origin", "target"]
_GROUP = ["case", "method", "horizon"]
_NUMBERED = re.compile(r"(?P<stem>.*?) ?(?P<number>\d+)(?P<unit> h| min)?( steps?)?( ahead)?")
_SAYS_LEAD = re.compile(r"\b(h|t|t plus|steps?|lead|horizon|ahead)\b")


@dataclass(frozen=True)
class Part:
    """One column of such a group of rows."""

    label: str
    column: str
    placement: Placement
    lead: int
    """The steps from the origin to the target, unless the rows state their origins."""

    later: int = 0
    """The steps by which the target lies after the row's own."""


Layout = dict[tuple[object, ...], list[Part]]


def _groups(output: Output) -> dict[tuple[object, ...], Output]:
    rows = output.keys.groupby([name for name in _GROUP if name in output.keys], sort=False).indices
    return {
        key: Output(output.keys.iloc[at], output.numbers.iloc[at], output.timed)
        for key, at in rows.items()
    }


def find_layout(
    output: Output, data: AuditData, horizon: str | None, wanted: Sequence[str], notes: Findings
) -> Layout:
    if horizon and ("horizon" in output.keys or {"time", "origin"} <= set(output.keys)):
        notes.note("The program states its own horizons, so --horizon is not used.")
    if not len(output.keys.dropna()):
        raise ProgramError("the program's output has no row with a time. Make it write them.")
    groups, targets, period = _groups(output), data.targets(data.values), find_period(output)
    longest = max(groups.values(), key=lambda own: len(own.keys))
    actuals = _actual_columns(longest, data, targets, period)
    actuals = [name for name in actuals if name not in wanted]
    for copy in (name for name in actuals if not is_named_actual(name, data)):
        notes.note(f"'{copy}' repeats the measured values, so it is not taken as a forecast.")
    columns = forecast_columns(output, actuals, data, wanted, notes)
    leads = {} if "horizon" in output.keys else _leads_in_names(columns, data)
    from_zero = "horizon" in output.keys and output.keys["horizon"].min() == 0
    layout: Layout = {}
    for key, rows in groups.items():
        finder = Finder(rows, data, targets, period, notes)
        stated = int(rows.keys["horizon"].iloc[0]) + from_zero if "horizon" in rows.keys else None
        parts = []
        for column in columns:
            actual = _actual_of(column, actuals)
            placement = finder.placement(actual, column if not leads else columns[0])
            lead = _lead(stated or leads.get(column), horizon, placement.target, rows, data, notes)
            name = [key[1], column * bool(columns[1:] or not key[1])]
            case = f" ({key[0]})" * (output.keys["case"].nunique() > 1)
            part = Part(" ".join(filter(None, map(str, name))) + case, column, placement, lead)
            if "time" not in rows.keys and "origin" in rows.keys and placement.shift is not None:
                part = replace(part, later=lead - placement.shift)
            parts.append(part)
        if leads and len(actuals) < 2 and ("time" in rows.keys or "origin" not in rows.keys):
            parts = _side_by_side(parts, leads, rows, targets, notes)
        layout[key] = parts
    return layout


def _actual_columns(
    rows: Output, data: AuditData, targets: dict[str, pd.Series], period: int
) -> list[str]:
    """Return the columns of measured values, by their names or else by their values."""
    numbers = rows.numbers
    if numbers.shape[1] < 2:
        return []
    named = [name for name in numbers if is_named_actual(name, data)]
    if named:
        return sorted(named, key=lambda name: name in data.values)[: numbers.shape[1] - 1]
    finder = Finder(rows, data, targets, period, Findings())
    free = [n for n in numbers.columns[:10] if not is_named_forecast(n) and n not in data.values]
    copies = [own for own in map(finder.by_actual, free) if own and own.exact]
    # Persistence is a copy too, of earlier rows.
    copies = [own for own in copies if own.shift is None or own.shift >= 0 or not rows.timed]
    return [max(copies, key=lambda own: np.nanmean(own.steps)).actual] if copies else []


def _actual_of(column: str, actuals: list[str]) -> str:
    """Beside `pred_h2`, that is `actual_h2`."""
    own = re.findall(r"\d+", column)
    return next((name for name in actuals if re.findall(r"\d+", name) == own), (*actuals, "")[0])


def _leads_in_names(columns: list[str], data: AuditData) -> dict[str, int | str]:
    """Return the horizons of columns such as `h1` and `h6`, or `pred_1`, `pred_2` and `pred_3`."""
    found = {name: match for name in columns if (match := _NUMBERED.fullmatch(words(name)))}
    unsaid = {m["stem"] for name, m in found.items() if not _SAYS_LEAD.search(words(name))}
    if len(found) < len(columns) or len({m["number"] for m in found.values()}) < 2:
        return {}
    if unsaid and not (len(found) > 2 and all(map(is_named_forecast, unsaid))):
        return {}
    from_zero = min(int(match["number"]) for match in found.values()) == 0
    return {
        name: match["number"] + match["unit"]
        if match["unit"] and data.step
        else int(match["number"]) + from_zero
        for name, match in found.items()
    }


def _lead(
    own: int | str | None,
    horizon: str | None,
    target: ColumnTarget,
    rows: Output,
    data: AuditData,
    notes: Findings,
) -> int:
    """Return a horizon in steps of the data. A bare number counts the program's steps."""
    if not (own or horizon or {"time", "origin"} <= set(rows.keys)):
        notes.note("The forecasts are taken as one step ahead. If they are more, give --horizon.")
    try:
        text = check_steps(str(own or horizon or 1))
        return int(text) * target.period if text.isdecimal() else count_steps(text, data.step)
    except InputError as error:
        raise InputError(f"--horizon: {error}") from None


def _side_by_side(
    parts: list[Part],
    leads: dict[str, int | str],
    rows: Output,
    targets: dict[str, pd.Series],
    notes: Findings,
) -> list[Part]:
    """Decide whether the columns for several horizons share a row's target, or its origin."""
    near, far = (pick(parts, key=lambda part: part.lead) for pick in (min, max))
    placement = near.placement
    lags = [
        matching.best_shift(
            rows.numbers[part.column].to_numpy(), placement.steps, placement.target.series(targets)
        )[0]
        for part in (near, far)
    ]
    if lags[0] - lags[1] >= (far.lead - near.lead) / 2:
        notes.note("The columns are taken as several horizons for each row's time.")
        return parts
    notes.note(
        "The columns are taken as several horizons from one origin. A column 'origin' in place of "
        "the time would leave no doubt."
    )
    # A forecast mostly repeats the power at its origin, so one that lags has its origin earlier.
    first = near.lead if lags[0] < 0 or placement.shift != 0 else 0
    return [replace(part, later=part.lead - first) for part in parts]


def forecasts_of(output: Output, layout: Layout, data: AuditData, values: Values) -> pd.DataFrame:
    """Return the forecasts of a run on `values`, indexed by `KEYS` in steps of the data."""
    tables, groups = [], _groups(output)
    for key, parts in layout.items():
        found: dict[str, Floats] = {}
        for part in parts:
            rows, placement = groups.get(key), part.placement
            if rows is None or {part.column, placement.actual or part.column} - set(rows.numbers):
                raise ProgramError(f"a later run gave no '{part.label}'. Make each run give it.")
            if placement.actual not in found:
                found[placement.actual] = steps_in_run(rows, placement, data, values)
            target = found[placement.actual] + part.later
            stated = {"time", "origin"} <= set(rows.keys)
            lead = (rows.keys["time"] - rows.keys["origin"]).to_numpy() if stated else part.lead
            origin = target - lead + placement.target.overhang
            columns = {"label": part.label, "origin": origin, "target": target}
            tables.append(pd.DataFrame(columns | {"forecast": rows.numbers[part.column].array}))
    table = pd.concat(tables).dropna().astype({"origin": int, "target": int, "forecast": float})
    table = table[table["origin"] < table["target"]].set_index(KEYS)
    if (repeated := table.index.duplicated()).sum() > len(table) / 4:
        raise ProgramError(
            "the program's output has several forecasts for one time. Make it tell them apart with "
            "a column 'horizon', 'origin', 'method' or 'case'."
        )
    return table[~repeated].sort_index()
