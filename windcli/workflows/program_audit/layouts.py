"""For each forecast of a program, the step that it is for and the last step that it may know.

The first run settles how the program lays its table out, and the later runs are read alike.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import timedelta

import numpy as np
import pandas as pd

from windcli.core.arrays import Floats
from windcli.core.durations import check_steps, count_steps, format_duration
from windcli.core.errors import InputError
from windcli.datasets.findings import Findings
from windcli.datasets.names import words
from windcli.results.outline import counted
from windcli.workflows.program_audit import placing
from windcli.workflows.program_audit.data import Data, Values
from windcli.workflows.program_audit.outputs import (
    Output,
    forecast_columns,
    is_named_actual,
    is_named_forecast,
)
from windcli.workflows.program_audit.placing import EXACT, Match
from windcli.workflows.program_audit.programs import ProgramError

KEYS = ["label", "origin", "target"]
_GROUP = ["case", "method", "horizon"]
_ALIKE, _FOLLOWING = 0.95, 0.3
_NEAR_THE_END = 150
_NUMBERED = re.compile(r"(?P<stem>.*?) ?(?P<number>\d+)(?P<unit> h| min)?( steps?)?( ahead)?")
_SAYS_LEAD = re.compile(r"\b(h|t|t plus|steps?|lead|horizon|ahead)\b")
_ADD_TIMES = "Make it write the time of each forecast's target, in a column 'time'."


@dataclass(frozen=True)
class Target:
    """What a column forecasts."""

    name: str
    period: int = 1
    """The steps of the data in one of the program's, if it averages them."""

    forward: bool = False
    """Whether such a period is stamped with its first row."""

    @property
    def overhang(self) -> int:
        """The rows of a period that come after its stamp."""
        return (self.period - 1) * self.forward

    def series(self, targets: dict[str, pd.Series]) -> pd.Series:
        own = targets[self.name]
        if self.period == 1:
            return own
        rows = own.index.to_numpy()[:, None] + self.overhang - np.arange(self.period)
        return pd.DataFrame(placing.values_at(own, rows), own.index).mean(axis=1)


@dataclass(frozen=True)
class Placement:
    """Where the rows of one case, method and horizon lie in the data."""

    target: Target
    steps: Floats
    shift: int | None = None
    """What turns the program's own times or row numbers into steps, if anything does."""

    actual: str = ""
    """The column of measured values that has placed the rows."""

    values: Floats | None = None
    exact: bool = False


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


def _stamps(output: Output) -> Floats | None:
    return next((output.keys[n].to_numpy() for n in ("time", "origin") if n in output.keys), None)


def find_layout(
    output: Output, data: Data, horizon: str | None, wanted: Sequence[str], notes: Findings
) -> Layout:
    if "horizon" in output.keys and "origin" in output.keys and "time" in output.keys:
        output = replace(output, keys=output.keys.drop(columns="horizon"))
    if horizon and ("horizon" in output.keys or {"time", "origin"} <= set(output.keys)):
        notes.note("The program states its own horizons, so --horizon is not used.")
    groups, targets = _groups(output), data.targets(data.values)
    actuals = _actual_columns(max(groups.values(), key=lambda own: len(own.keys)), data, targets)
    actuals = [name for name in actuals if name not in wanted]
    for copy in (name for name in actuals if not is_named_actual(name, data)):
        notes.note(f"'{copy}' repeats the measured values, so it is not taken as a forecast.")
    columns = forecast_columns(output, actuals, data, wanted, notes)
    leads = {} if "horizon" in output.keys else _leads_in_names(columns, data)
    from_zero = "horizon" in output.keys and output.keys["horizon"].min() == 0
    layout: Layout = {}
    for key, rows in groups.items():
        finder = _Finder(rows, data, targets, notes)
        stated = int(rows.keys["horizon"].iloc[0]) + from_zero if "horizon" in rows.keys else None
        parts = []
        for column in columns:
            actual = _actual_of(column, actuals)
            placement = finder.placement(actual, column if not leads else columns[0])
            lead = _lead(stated or leads.get(column), horizon, placement.target, rows, data, notes)
            name = [key[1], column * bool(columns[1:] or not key[1])]
            case = f" ({key[0]})" * (output.keys["case"].nunique() > 1)
            part = Part(" ".join(filter(None, map(str, name))) + case, column, placement, lead)
            from_origin = (
                "time" not in rows.keys and placement.shift == 0 and _stamps(rows) is not None
            )
            parts.append(replace(part, later=lead * from_origin))
        if leads and len(actuals) < 2 and ("time" in rows.keys or "origin" not in rows.keys):
            parts = _side_by_side(parts, leads, rows, targets, notes)
        layout[key] = parts
    return layout


def _actual_columns(rows: Output, data: Data, targets: dict[str, pd.Series]) -> list[str]:
    """Return the columns of measured values, by their names or else by their values."""
    numbers = rows.numbers
    if numbers.shape[1] < 2:
        return []
    named = [name for name in numbers if is_named_actual(name, data)]
    if named:
        return sorted(named, key=lambda name: name in data.values)[: numbers.shape[1] - 1]
    finder = _Finder(rows, data, targets, Findings())
    free = [n for n in numbers.columns[:10] if not is_named_forecast(n) and n not in data.values]
    copies = [own for own in map(finder.by_actual, free) if own and own.exact]
    # Persistence is a copy too, of earlier rows.
    copies = [own for own in copies if own.shift is None or own.shift >= 0 or not rows.timed]
    return [max(copies, key=lambda own: np.nanmean(own.steps)).actual] if copies else []


def _actual_of(column: str, actuals: list[str]) -> str:
    """Beside `pred_h2`, that is `actual_h2`."""
    own = re.findall(r"\d+", column)
    return next((name for name in actuals if re.findall(r"\d+", name) == own), (*actuals, "")[0])


def _leads_in_names(columns: list[str], data: Data) -> dict[str, int | str]:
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
    target: Target,
    rows: Output,
    data: Data,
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
    """Columns for several horizons may share a row's target, or its origin."""
    near, far = (pick(parts, key=lambda part: part.lead) for pick in (min, max))
    placement = near.placement
    lags = [
        placing.best_shift(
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


class _Finder:
    """Places one group of rows."""

    def __init__(
        self, rows: Output, data: Data, targets: dict[str, pd.Series], notes: Findings
    ) -> None:
        self._rows, self._data, self._series, self._notes = rows, data, targets, notes
        self._stamps = _stamps(rows)
        case = rows.keys["case"].iloc[0]
        own = [name for name in targets if case and (name == case or name.endswith(f" of {case}"))]
        self._targets = [Target(name) for name in own or targets]
        if rows.timed and self._stamps is not None:
            stamps = np.unique(self._stamps[np.isfinite(self._stamps)]).astype(int)
            period = int(np.gcd.reduce(np.diff(stamps)))
            # Rows for one lead of daily runs lie a day apart, and are no daily means.
            ahead = (
                rows.keys["time"] - rows.keys["origin"]
                if len(rows.keys.columns) > 3 and {"time", "origin"} <= set(rows.keys)
                else []
            )
            period = int(np.gcd.reduce([period, *np.unique(np.nan_to_num(ahead)).astype(int)]))
            if period > 1:
                means = [
                    replace(t, period=period, forward=f)
                    for f in (True, False)
                    for t in self._targets
                ]
                self._targets = means + self._targets

    def placement(self, actual: str, forecast: str) -> Placement:
        found = self.by_actual(actual) if actual else None
        if found is None:
            found = self._by_forecast(self._rows.numbers[forecast].to_numpy())
        elif found.shift and self._rows.timed and "time" in self._rows.keys:
            self._notes.note(
                f"'{actual}' holds the values of other times than its rows say. So each forecast "
                "is taken to be for the time of that value."
            )
        elif not self._rows.timed:
            self._notes.note(f"The rows were found in the data by the values of '{actual}'.")
        if found.target.period > 1 and isinstance(step := self._data.step, timedelta):
            length = format_duration(found.target.period * step)
            self._notes.note(f"The forecasts are taken as means over {length}.")
        return found

    def _shift(self, values: Floats, steps: Floats, target: Target) -> tuple[int, float]:
        return placing.best_shift(values, steps, target.series(self._series))

    def by_actual(self, column: str) -> Placement | None:
        values, stamps = self._rows.numbers[column].to_numpy(), self._stamps
        if stamps is not None:
            shifts = {own: self._shift(values, stamps, own) for own in self._targets}
            target = max(shifts, key=lambda own: (round(shifts[own][1], 9), -abs(shifts[own][0])))
            shift, correlation = shifts[target]
            if correlation >= EXACT:
                return Placement(target, stamps + shift, shift, column, values, exact=True)
            if self._rows.timed:
                return None
        matches = {t: placing.locate(values, t.series(self._series)) for t in self._targets}
        target = max(matches, key=lambda own: matches[own].correlation)
        match = matches[target]
        if match.correlation < _ALIKE:
            return None
        return Placement(target, match.steps, None, column, values, match.exact)

    def _by_forecast(self, values: Floats) -> Placement:
        stamps, data = self._stamps, self._data
        # Where nothing tells, means that are stamped with their start let the program know most.
        plain = [t for t in self._targets if t.forward == self._targets[0].forward]
        size = pd.Series(values).abs().mean()
        sized = [t for t in plain if size / 4 < self._series[t.name].abs().mean() < size * 4]
        if stamps is not None and self._rows.timed:
            fits = {t: self._shift(values, stamps, t)[1] for t in sized or plain[:1]}
            return Placement(max(fits, key=lambda own: fits[own]), stamps, 0)
        complete = pd.DataFrame({name: data.values[name] for name in data.measured}).notna()
        whole = complete.all(axis=1).groupby(data.steps).all()
        matches = {}
        for target in sized or plain[:1]:
            series = target.series(self._series)
            matches[target] = placing.as_last_rows(values, series, whole.reindex(series.index))
        target = max(matches, key=lambda own: matches[own].correlation)
        if numbered := self._by_numbers(values, target, matches[target]):
            return numbered
        if matches[target].correlation < _FOLLOWING:
            raise ProgramError(
                "the program's output has no times, and nothing in it shows which rows of "
                f"{data.name} it is for. {_ADD_TIMES}"
            )
        self._notes.note(
            "The program's output has neither times nor actual values, so its rows are taken as "
            f"the data's last {counted(len(values), 'row')}. The verdict rests on that."
        )
        return Placement(target, matches[target].steps)

    def _by_numbers(self, values: Floats, target: Target, last: Match) -> Placement | None:
        """Take row numbers at their word, unless the forecasts fit the data's last rows better."""
        numbers, steps = self._stamps, self._data.steps
        if numbers is None or not 0 <= numbers.min() <= numbers.max() < len(steps):
            return None
        own = steps[numbers.astype(int)].astype(float)
        shift, correlation = self._shift(values, own, target)
        # A script that drops its first rows and counts anew ends a little early.
        short = 0 < len(steps) - 1 - numbers.max() < _NEAR_THE_END and "time" in self._rows.keys
        if shift > 0 or correlation < max(_FOLLOWING, last.correlation - 0.02):
            return None
        if short and abs(correlation - last.correlation) < 0.02:
            return None
        self._notes.note("The program's row numbers are taken to count the data's rows from 0.")
        return Placement(target, own, 0 if np.array_equal(own, numbers) else None)


def forecasts_of(output: Output, layout: Layout, data: Data, values: Values) -> pd.DataFrame:
    """Return the forecasts of a run on `values`, indexed by `KEYS` in steps of the data."""
    tables, groups = [], _groups(output)
    if "horizon" in output.keys and len(next(iter(layout))) < len(_GROUP):
        groups = _groups(replace(output, keys=output.keys.drop(columns="horizon")))
    for key, parts in layout.items():
        found: dict[str, Floats] = {}
        for part in parts:
            rows, placement = groups.get(key), part.placement
            if rows is None or {part.column, placement.actual or part.column} - set(rows.numbers):
                raise ProgramError(f"a later run gave no '{part.label}'. Make each run give it.")
            if placement.actual not in found:
                found[placement.actual] = _steps(rows, placement, data, values)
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


def _steps(rows: Output, placement: Placement, data: Data, values: Values) -> Floats:
    if placement.shift is not None and (stamps := _stamps(rows)) is not None:
        return stamps + placement.shift
    same_length = len(rows.keys) == len(placement.steps)
    if placement.values is not None and placement.exact:
        actual = rows.numbers[placement.actual].to_numpy()
        target = placement.target.series(data.targets(values))
        if same_length:
            expected = placing.values_at(target, placement.steps)
            if placing.correlations(expected[None], actual)[0] >= EXACT:
                return placement.steps
        if (match := placing.locate(actual, target)).exact:
            return match.steps
        # The program may have clipped the changed values. The first rows are never changed.
        same_length &= np.array_equal(actual[:5], placement.values[:5], equal_nan=True)
    if not same_length:
        raise ProgramError(f"the program's rows differ from run to run. {_ADD_TIMES}")
    return placement.steps
