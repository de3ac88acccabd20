"""Every series of a file on one regular grid."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np
import pandas as pd

from windcli.core.arrays import Floats, Indexes
from windcli.core.errors import InputError
from windcli.datasets.clock import Edge
from windcli.datasets.columns.service import AVAILABLE, EXCLUDED
from windcli.datasets.findings import AmbiguousFileError, Findings
from windcli.datasets.grid import steps
from windcli.datasets.grid.averages import mean_by, mean_of_rows
from windcli.datasets.grid.periods import means_of_periods, period_spans
from windcli.datasets.grid.repeats import in_order, without_repeats
from windcli.datasets.observations import Observations
from windcli.datasets.settings import NONE, DatasetSettings


@dataclass(frozen=True)
class Grid:
    """Evenly spaced times, or row numbers if the data has no times."""

    start: int
    step: int
    """Microseconds, or 1 unless `timed`."""

    length: int
    timed: bool
    zone: str | None
    stamped: Edge | None = None

    @property
    def end(self) -> int:
        return self.start + (self.length - 1) * self.step

    def index(self) -> pd.Index:
        times = self.start + self.step * np.arange(self.length)
        return pd.Index(times.view("datetime64[us]") if self.timed else times, name="time")


@dataclass(frozen=True)
class Gridded:
    """The values of all series of a file on one grid."""

    grid: Grid
    ids: list[str]
    values: dict[str, Floats]
    """For each column, an array of series by rows."""

    directions: frozenset[str]
    strides: dict[str, int] = field(default_factory=dict)

    def combined(self, ids: list[str]) -> dict[str, Floats]:
        """Return the columns of several series as one.

        Power and capacity are summed, and missing if any part is. The other columns are averaged.
        """
        rows = [self.ids.index(name) for name in ids]
        if len(rows) == 1:
            return {name: values[rows[0]] for name, values in self.values.items()}
        return {
            name: sum((values[row] for row in rows[1:]), values[rows[0]])
            if name in ("power", AVAILABLE)
            else mean_of_rows([values[row] for row in rows], name in self.directions)
            for name, values in self.values.items()
        }

    def lengthened(self, grid: Grid) -> Self:
        more = ((0, 0), (0, grid.length - self.grid.length))
        padded = {name: np.pad(v, more, constant_values=np.nan) for name, v in self.values.items()}
        return replace(self, grid=grid, values=padded)


def place_on_grid(rows: Observations, settings: DatasetSettings, findings: Findings) -> Gridded:
    """Sort the rows, drop repeats and strays, and put them on a grid, resampled if asked."""
    if not rows.timed:
        for key in ("step", "resample", "timezone", "weather", "stamps"):
            if getattr(settings, key) not in (None, NONE):
                raise InputError(f"the data has no times, so remove '{key}'.", (key,))
        return _place(rows, 1)
    rows = steps.on_the_powers_step(in_order(rows, findings), settings.step, findings)
    rows = steps.without_stray_stamps(rows, findings)
    if settings.resample:
        return _resample(rows, settings, findings)
    # Stacked series that were not told apart have no step, and that cause must be named first.
    rows, step = steps.snap(without_repeats(rows, findings), settings.step, findings)
    return _place(without_repeats(rows, findings), step)


def _place(rows: Observations, step: int) -> Gridded:
    steps.check_grid(rows, step)
    start = int(rows.times.min())
    length = int(np.ptp(rows.times)) // step + 1
    grid = Grid(start, step, length, rows.timed, rows.zone, rows.stamped)
    places = rows.times - start
    places //= step
    places += np.multiply(rows.series, grid.length, dtype=np.int32)
    # Each column is read once, in the order of the file. Dropped rows go to a spare last cell.
    size = len(rows.ids) * grid.length
    targets = np.full(len(rows.places.lines), size)
    targets[rows.file_rows] = places
    values = {}
    for name, column in rows.columns.items():
        cells = np.empty(size + 1) if len(rows) == size else np.full(size + 1, np.nan)
        cells[targets] = column
        values[name] = cells[:size].reshape(len(rows.ids), grid.length)
    return Gridded(grid, rows.ids, values, rows.directions, _strides(values))


def average_onto(rows: Observations, grid: Grid) -> Gridded:
    """Average the rows onto the grid. Each grid time gets the rows since the one before it."""
    places = -((grid.start - rows.times) // grid.step)
    inside = (places >= 0) & (places < grid.length)
    places = (rows.series.astype(np.int64) * grid.length + places)[inside]
    size = len(rows.ids) * grid.length
    shared = bool(len(places) and np.bincount(places).max() > 1)
    values = {
        name: mean_by(places, size, column[inside], shared and name in rows.directions).reshape(
            len(rows.ids), grid.length
        )
        for name, column in rows.values.items()
    }
    return Gridded(grid, rows.ids, values, rows.directions, _strides(values))


def _resample(rows: Observations, settings: DatasetSettings, findings: Findings) -> Gridded:
    period = steps.microseconds(str(settings.resample))
    rows, step = without_repeats(rows, findings), None
    # Times that lie on no grid are what resampling is for.
    with suppress(AmbiguousFileError):
        # Rows that are known to be periods all count, also where the file changes its step.
        if not rows.stamped or len(steps.snap(rows, settings.step, Findings())[0]) == len(rows):
            rows, step = steps.snap(rows, settings.step, findings)
    if step and step > period:
        raise InputError(
            f"the data's step, {steps.format_step(step)}, is longer than {settings.resample}. "
            "Resampling only averages; choose a longer period.",
            ("resample",),
        )
    steps.check_grid(rows, period)
    if step == period and not rows.stamped and not (rows.times % period).any():
        return _place(rows, period)
    edge = rows.stamped or "end"
    _note_assumptions(rows, step, settings, findings)
    spans = period_spans(rows, edge, step or (None if rows.stamped else 1), period)
    # From here on a row's time is its end, so that both kinds of stamp take the same path.
    rows = replace(rows, times=spans[1])
    first = int(spans[0].min()) // period * period + period
    last = int(rows.times.max()) // period * period
    if last < first:
        raise InputError(
            f"{rows.name} has too few rows to finish a period of {settings.resample}.",
            ("resample",),
        )
    late = (spans[0] >= last).sum()
    findings.count("rows resampled", len(rows) - late, f"averaged over {settings.resample}")
    findings.count("rows in an unfinished last period", late, "dropped")
    grid = Grid(first, period, (last - first) // period + 1, True, rows.zone, edge)
    # Rows that are equally long, and each within one period, need no weights.
    whole = (
        not np.ptp(spans[1] - spans[0]) and (spans[0] // period == (spans[1] - 1) // period).all()
    )
    gridded = average_onto(rows if whole else means_of_periods(rows, spans, 0, period, "end"), grid)
    _clear_unfinished(gridded, rows, findings)
    return replace(gridded, grid=replace(grid, start=first - period * (edge == "start")))


def _note_assumptions(
    rows: Observations, step: int | None, settings: DatasetSettings, findings: Findings
) -> None:
    if not (rows.stamped or settings.stamps):
        findings.note(
            "to resample, each time is taken as the end of its period. If it is the start, set "
            "dataset.stamps to start, or without a config add --stamps start."
        )
    unit = settings.unit or findings.settings.get("unit") or ""
    if step and unit.endswith("Wh") and step != steps.microseconds(str(settings.resample)):
        findings.note(
            f"resampling takes means, so a value is still in {unit} per {steps.format_step(step)}."
        )


def _clear_unfinished(gridded: Gridded, rows: Observations, findings: Findings) -> None:
    """Blank a series' last period if its power stops part-way through it.

    Later rows that hold only weather or plans would make that period look finished.
    """

    def newest(name: str) -> Indexes:
        known = ~np.isnan(rows.values[name])
        times = np.full(len(rows.ids), grid.start - grid.step)
        np.maximum.at(times, rows.series[known], rows.times[known])
        return times

    grid = gridded.grid
    last = newest("power")
    places = -((grid.start - last) // grid.step)
    ends = grid.start + places * grid.step
    unfinished = (last < ends) & (places < grid.length)
    if not unfinished.any():
        return
    findings.count("unfinished last periods of the power", unfinished.sum(), "left empty")
    for name in gridded.values.keys() - {AVAILABLE, EXCLUDED}:
        series = np.flatnonzero(unfinished & (newest(name) < ends))
        gridded.values[name][series, places[series]] = np.nan


def _strides(values: dict[str, Floats]) -> dict[str, int]:
    """Return the rows from one value to the next, for each column that is coarser than the grid."""
    strides = {}
    for name, column in values.items():
        known = np.asarray(~np.isnan(column).all(axis=0))
        if name not in ("power", AVAILABLE, EXCLUDED) and 3 <= known.sum() <= (len(known) + 1) / 2:
            spans = np.diff(np.flatnonzero(known))
            if spans.min() > 1 and np.median(spans) == spans.min():
                strides[name] = int(spans.min())
    return strides
