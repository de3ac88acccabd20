"""Where a group of a program's rows lies in the data, and what it forecasts."""

from dataclasses import dataclass
from datetime import timedelta

import numpy as np
import pandas as pd

from windcli.core.arrays import Floats
from windcli.core.durations import format_duration
from windcli.core.text import counted
from windcli.datasets.findings import Findings
from windcli.workflows.program_audit import matching
from windcli.workflows.program_audit.data import AuditData, Values
from windcli.workflows.program_audit.matching import EXACT, Match
from windcli.workflows.program_audit.outputs import (
    Output,
)
from windcli.workflows.program_audit.programs import ProgramError

_ALIKE, _FOLLOWING = 0.95, 0.3
_NEAR_THE_END = 150
_ADD_TIMES = "Make it write the time of each forecast's target, in a column 'time'."


@dataclass(frozen=True)
class ColumnTarget:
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
        return pd.DataFrame(matching.values_at(own, rows), own.index).mean(axis=1)


@dataclass(frozen=True)
class Placement:
    """Where the rows of one case, method and horizon lie in the data."""

    target: ColumnTarget
    steps: Floats
    shift: int | None = None
    """What turns the program's own times or row numbers into steps, if anything does."""

    actual: str = ""
    """The column of measured values that has placed the rows."""

    values: Floats | None = None
    exact: bool = False


def find_period(output: Output) -> int:
    """Return the steps of the data in one step of the program's times and origins."""
    moments = output.keys.filter(["time", "origin"] * output.timed).to_numpy(float)
    steps = np.unique(moments[np.isfinite(moments)]).astype(int)
    return max(1, int(np.gcd.reduce(np.diff(steps))))


class Finder:
    """Places one group of rows, whose times lie a multiple of `period` steps apart."""

    def __init__(
        self,
        rows: Output,
        data: AuditData,
        targets: dict[str, pd.Series],
        period: int,
        notes: Findings,
    ) -> None:
        self._rows, self._data, self._series, self._notes = rows, data, targets, notes
        self._stamps = rows.stamps
        case = rows.keys["case"].iloc[0]
        own = [name for name in targets if case and (name == case or name.endswith(f" of {case}"))]
        self._targets = [ColumnTarget(name) for name in own or targets]
        if period > 1:
            means = [
                ColumnTarget(t.name, period, edge) for edge in (True, False) for t in self._targets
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

    def _shift(self, values: Floats, steps: Floats, target: ColumnTarget) -> tuple[int, float]:
        return matching.best_shift(values, steps, target.series(self._series))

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
        matches = {t: matching.locate(values, t.series(self._series)) for t in self._targets}
        target = max(matches, key=lambda own: matches[own].correlation)
        match = matches[target]
        if match.correlation < _ALIKE:
            return None
        return Placement(target, match.steps, None, column, values, match.exact)

    def _by_forecast(self, values: Floats) -> Placement:
        stamps, data = self._stamps, self._data
        # Where nothing tells, means that are stamped with their start let the program know most.
        means = self._targets[0].forward and "time" in self._rows.keys
        plain = [t for t in self._targets if (t.forward if means else t.period == 1)]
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
            matches[target] = matching.as_last_rows(values, series, whole.reindex(series.index))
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

    def _by_numbers(self, values: Floats, target: ColumnTarget, last: Match) -> Placement | None:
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


def steps_in_run(rows: Output, placement: Placement, data: AuditData, values: Values) -> Floats:
    """Return the steps of the rows that a run on `values` gave, placed as the first run's were."""
    if placement.shift is not None and (stamps := rows.stamps) is not None:
        return stamps + placement.shift
    same_length = len(rows.keys) == len(placement.steps)
    if placement.values is not None and placement.exact:
        actual = rows.numbers[placement.actual].to_numpy()
        # Values that have not followed the data would be found again, at their shuffled rows.
        if np.array_equal(actual, placement.values, equal_nan=True):
            return placement.steps
        target = placement.target.series(data.targets(values))
        if same_length:
            expected = matching.values_at(target, placement.steps)
            if matching.correlations(expected[None], actual)[0] >= EXACT:
                return placement.steps
        if (match := matching.locate(actual, target)).exact:
            return match.steps
        # The program may have clipped the changed values. The first rows are never changed.
        same_length &= np.array_equal(actual[:5], placement.values[:5], equal_nan=True)
    if not same_length:
        raise ProgramError(f"the program's rows differ from run to run. {_ADD_TIMES}")
    return placement.steps
