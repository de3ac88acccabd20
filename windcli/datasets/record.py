"""One series as a regular table."""

import hashlib
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime, timedelta
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from windcli.core.arrays import NO_TIME, Floats, Indexes
from windcli.core.errors import InputError, suggest
from windcli.core.settings import Settings
from windcli.datasets.angles import shortest_turn
from windcli.datasets.clock import Clock, Edge
from windcli.datasets.names import fold
from windcli.datasets.weather_runs import WeatherRuns


@dataclass(frozen=True, eq=False)
class Record:
    """One series on a regular grid: a `power` column and other numbers, NaN where missing."""

    frame: pd.DataFrame
    """Indexed by time (in UTC if `timezone` is set), or by row number from 1 if there is none."""

    step: timedelta | None
    timezone: str | None = None
    """The zone in which a config's times are read. None: all times stay as written."""

    stamped: Edge | None = None
    """Whether a row's time is the start or the end of its period. None: it is not known."""

    capacity: float | None = None
    unit: str = ""
    target: str = ""
    """The name of what the column `power` holds, if that is no power."""

    cut_out: float | None = None
    """The forecast wind speed above which the turbines stop."""

    max_gap: int = 3
    directions: frozenset[str] = frozenset()
    """Columns in degrees on the circle."""

    strides: Mapping[str, int] = field(default_factory=dict)
    """For columns coarser than the grid, the rows from one value to the next."""

    measured: frozenset[str] = frozenset({"power"})
    """Columns known not to be forecasts."""

    hindsight: frozenset[str] = frozenset()
    """Columns, such as a reanalysis, that did not exist yet at their own time."""

    forecasts: frozenset[str] = frozenset()
    """Columns known to be forecasts: those of a weather file, and a study's `future` inputs."""

    sources: Mapping[str, str] = field(default_factory=dict)
    """For each column of a named source of weather, that name."""

    runs: Mapping[str, WeatherRuns] = field(default_factory=dict)
    """Weather columns with issue times. `frame` has what was known of each row at that row."""

    available: pd.Series | None = None
    """The capacity in service, in the power's unit, by time. The plan may reach beyond `frame`."""

    excluded: pd.Series | None = None
    """True at the times that are neither learned from nor scored."""

    read_with: Settings | None = None
    """The settings with all that was detected written out, for `load_new`."""

    notes: tuple[str, ...] = ()
    doubts: tuple[str, ...] = ()
    """Those of the notes that say that the power looks wrong."""

    counts: Mapping[str, int] = field(default_factory=dict)
    """Rows that reading dropped, merged or retyped, by reason."""

    def __len__(self) -> int:
        return len(self.frame)

    @property
    def columns(self) -> list[str]:
        return list(self.frame.columns)

    @cached_property
    def power_rows(self) -> int:
        """The rows up to the last power value. Later ones hold weather alone."""
        known = np.flatnonzero(~np.isnan(self.values("power")))
        return int(known[-1]) + 1 if len(known) else 0

    @cached_property
    def clock(self) -> Clock | None:
        """The conversion between rows and local times, or None if the rows have no times."""
        if self.step is None:
            return None
        start = pd.Timestamp(self.ends(np.array([0]))[0])
        return Clock(start, self.step, self.timezone, periods=self.stamped is not None)

    @property
    def rows_to_end(self) -> int:
        """How far a row's end lies after its stamp: 1 if the stamps are starts, else 0."""
        return int(self.stamped == "start")

    def require(self, column: str) -> None:
        if column not in self.columns:
            raise InputError(f"the data has no column '{column}'. {suggest(column, self.columns)}")

    def respelled(self, wanted: Iterable[str]) -> Self:
        """Return the record with its columns' case and spaces as in `wanted`."""
        own = {fold(name): name for name in self.columns if name != "power"}
        new = {own[fold(name)]: name for name in wanted if fold(name) in own}
        if all(old == name for old, name in new.items()):
            return self

        def renamed(mapping: Mapping[str, Any]) -> dict[str, Any]:
            return {new.get(name, name): value for name, value in mapping.items()}

        def renamed_set(names: frozenset[str]) -> frozenset[str]:
            return frozenset(new.get(name, name) for name in names)

        return replace(
            self,
            frame=self.frame.rename(columns=new),
            strides=renamed(self.strides),
            runs=renamed(self.runs),
            sources=renamed(self.sources),
            directions=renamed_set(self.directions),
            measured=renamed_set(self.measured),
            hindsight=renamed_set(self.hindsight),
            forecasts=renamed_set(self.forecasts),
        )

    def values(self, column: str) -> Floats:
        """Return a column as (rows,), with NaN where it is missing."""
        self.require(column)
        return self.frame[column].to_numpy(dtype=float)

    def held(self, column: str) -> Floats:
        """Return the newest value at each row, carried forward for at most `max_gap` steps."""
        return hold(self.values(column), self.strides.get(column, 1) - 1 + self.max_gap)

    def at_target(self, column: str, origins: Indexes, targets: Indexes) -> Floats:
        """Return a column's value at each target row, as known at its origin.

        The result has the shape of `targets`, with NaN where no value is known.
        """
        if column in self.runs:
            return self.runs[column].newest(*self.run_times(*np.broadcast_arrays(origins, targets)))
        if column not in self._filled:
            values = self.values(column)
            if column in self.strides:
                values = _interpolate(values, self.strides[column], column in self.directions)
            self._filled[column] = hold(values, self.max_gap)
        return take(self._filled[column], targets)

    @cached_property
    def _filled(self) -> dict[str, Floats]:
        return {}

    def issued(self, columns: Iterable[str], origins: Indexes, targets: Indexes) -> NDArray[Any]:
        """Return when the oldest of these columns' values at each target was issued, or NaT."""
        times = self.run_times(origins, targets)
        found = [self.runs[name].issued(*times) for name in columns if name in self.runs]
        return np.min(found or [np.full(len(targets), NO_TIME)], axis=0).view("datetime64[us]")

    def extended(self, rows: int) -> Self:
        """Return the record with empty rows added, so that it has at least `rows`."""
        if rows <= len(self):
            return self
        index = pd.Index(self.stamps(np.arange(rows)), name=self.frame.index.name)
        return replace(self, frame=self.frame.reindex(index))

    def before(self, row: int) -> Self:
        """Return the record without the rows from `row` on, and without their weather."""
        end = int(self.microseconds(np.array([row]))[0])
        runs = {name: own.valid_before(end) for name, own in self.runs.items()}
        return replace(self, frame=self.frame.iloc[:row], runs=runs)

    def with_later_runs_changed(self, origin: int, change: Callable[[Floats], Floats]) -> Self:
        """Return the record with `change` applied to the runs issued after the row `origin`."""
        if not self.runs:
            return self
        times = self.run_times(rows := np.arange(len(self)), rows)
        moment = int(self.ends(np.array([origin])).view(np.int64)[0])
        runs = {name: own.with_later_changed(moment, change) for name, own in self.runs.items()}
        known = {name: own.newest(*times) for name, own in runs.items()}
        return replace(self, frame=self.frame.assign(**known), runs=runs)

    def run_times(self, origins: Indexes, targets: Indexes) -> tuple[Indexes, Indexes]:
        """Return origins and targets as `WeatherRuns` takes them."""
        return self.microseconds(origins + self.rows_to_end), self.microseconds(targets)

    def ends(self, rows: Indexes) -> NDArray[Any]:
        """Return when rows become known, which is the time of a forecast that is made from them."""
        return self.stamps(rows + self.rows_to_end)

    def microseconds(self, rows: Indexes) -> Indexes:
        return self.stamps(rows).view(np.int64)

    def stamps(self, rows: Indexes) -> NDArray[Any]:
        """Return the times of rows, which may lie beyond the grid."""
        if self.step is None:
            return self.frame.index[0] + rows
        return np.datetime64(self.frame.index[0], "us") + rows * np.timedelta64(self.step, "us")

    def position(self, moment: str) -> int:
        """Return the first row at or after a time from a config. It may lie beyond the grid."""
        if self.step is None:
            if not moment.isdecimal():
                raise InputError(f"the data has no times, so give a row number, not '{moment}'.")
            return int(moment) - int(self.frame.index[0])
        return -((self.frame.index[0] - parse_moment(moment, self.timezone)) // self.step)

    def moment(self, row: int) -> datetime | int:
        """Return a row's end, in UTC if it has a zone; or its number, if there are no times."""
        stamp = self.ends(np.array([row]))[0].item()
        return stamp.replace(tzinfo=UTC) if self.step and self.timezone else stamp

    def days_in(self, rows: int) -> float:
        """Return how many days this many rows last. Without times, a row counts as an hour."""
        return rows * (self.step or timedelta(hours=1)) / timedelta(days=1)

    def label(self, row: int) -> str:
        """Return a row's time, for messages."""
        stamp = self.stamps(np.array([row]))[0]
        if self.step is None:
            return f"row {stamp}"
        text = str(pd.Timestamp(stamp)).removesuffix(":00")
        return f"{text} UTC" if self.timezone else text

    def origin_label(self, row: int) -> str:
        """Return the time of a forecast that is made from a row, for messages."""
        return self.label(row + self.rows_to_end)

    @cached_property
    def checksum(self) -> str:
        """A digest that changes with anything here that can change a forecast."""
        marks = [sorted(group) for group in (self.directions, self.measured, self.hindsight)]
        marks += [[self.stamped]] if self.stamped else []
        marks += [list(self.sources.values())] if self.sources else []
        marks += [[f"target {self.target}"]] if self.target else []
        facts = (self.label(0), self.step, self.timezone, self.capacity, self.max_gap)
        marks += [[f"cut out at {self.cut_out}"]] if self.cut_out else []
        digest = hashlib.sha256(repr((facts, marks, sorted(self.strides.items()))).encode())
        digest.update(repr(self.columns).encode())
        digest.update(self.frame.to_numpy(dtype=float).tobytes())
        for own in self.runs.values():
            digest.update(own.checksum)
        for name, series in (("available", self.available), ("excluded", self.excluded)):
            if series is not None:
                digest.update(repr((name, series.index[:1].tolist())).encode())
                digest.update(series.to_numpy(dtype=float).tobytes())
        return digest.hexdigest()


def summed(records: Sequence[Record]) -> Record:
    """Return the first record with the power and the capacity of all."""
    first, capacities = records[0], [record.capacity or 0 for record in records]
    power = sum((record.frame["power"] for record in records[1:]), first.frame["power"])
    capacity = sum(capacities) if all(capacities) else None
    return replace(first, frame=first.frame.assign(power=power), capacity=capacity)


def take(values: Floats, rows: Indexes) -> Floats:
    """Return `values[rows]`, with NaN for rows outside the array."""
    taken = values.take(rows, axis=0, mode="clip")
    taken[(rows < 0) | (rows >= len(values))] = np.nan
    return taken


def hold(values: Floats, limit: int) -> Floats:
    """Fill the first `limit` rows of each gap with the value before it."""
    rows = np.arange(len(values))
    newest = np.maximum.accumulate(np.where(np.isnan(values), 0, rows))
    return np.where(rows - newest <= limit, values[newest], np.nan)


def _interpolate(values: Floats, stride: int, circular: bool) -> Floats:
    """Join values that are at most `stride` rows apart by straight lines."""
    known = np.flatnonzero(~np.isnan(values))
    result = values.copy()
    starts, spans, changes = known[:-1], np.diff(known), np.diff(values[known])
    if circular:
        changes = shortest_turn(changes)
    for offset in range(1, stride):
        inside = (offset < spans) & (spans <= stride)
        result[starts[inside] + offset] = (values[starts] + changes * offset / spans)[inside]
    return result % 360 if circular else result


def parse_moment(text: str, timezone: str | None) -> pd.Timestamp:
    """Parse an ISO time from a config: into UTC if the record has a zone, else as written."""
    try:
        # Anything but year first could be read in two ways.
        moment = pd.Timestamp(text) if re.match(r"\d{4}[-/]\d", text) else None
    except ValueError:
        moment = None
    if moment is None:
        raise InputError(f"'{text}' is no time. Write one as in 2015-01-01 or 2015-01-01 13:30.")
    if timezone is None:
        if moment.tzinfo is not None:
            raise InputError(
                f"'{text}' has an offset but the data's times have none. "
                "Drop the offset, or set dataset.timezone."
            )
        return moment
    if moment.tzinfo is None:
        moment = moment.tz_localize(timezone, ambiguous=True, nonexistent="shift_forward")
    return moment.tz_convert("UTC").tz_localize(None)
