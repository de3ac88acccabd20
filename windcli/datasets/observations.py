"""A file's rows with their meaning: a time, a series and numbers. They lie on no grid yet."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from windcli.core.arrays import NO_TIME, Floats, Indexes, Mask
from windcli.core.errors import InputError
from windcli.datasets.cells.table import FILE_COLUMN, Cells, Places, distinct
from windcli.datasets.cells.time_spelling import MINUTE
from windcli.datasets.clock import Edge
from windcli.datasets.columns.ids import find_id, joined_ids, read_ids
from windcli.datasets.columns.selection import select_rows
from windcli.datasets.columns.stacking import (
    fuel_choices,
    joined_keys,
    key_columns,
    stacking_choices,
)
from windcli.datasets.columns.values import read_values, stated_columns
from windcli.datasets.files.blocks import first_of_single_column
from windcli.datasets.files.formats import read_cells
from windcli.datasets.findings import Choice, Findings
from windcli.datasets.names import is_issue_time
from windcli.datasets.settings import NONE, FileSettings, WeatherSettings, as_tuple
from windcli.datasets.times.arrays import Stamps
from windcli.datasets.times.edges import find_edge
from windcli.datasets.times.finding import find_time, time_kinds
from windcli.datasets.times.issuing import find_issue_columns, read_leads
from windcli.datasets.times.stamps import read_stamps, require_times, without_offsets_of_days
from windcli.datasets.times.wide import split_first_column, wide_to_long
from windcli.datasets.times.zones import to_utc, zones_by_file


@dataclass(frozen=True)
class Observations:
    """A file's rows, each with a time, a series and its values."""

    times: Indexes
    """In microseconds, or row numbers from 1 unless `timed`."""

    timed: bool
    zone: str | None
    ids: list[str]
    series: Indexes
    """Each row's position in `ids`."""

    issued: Indexes | None
    columns: dict[str, Floats]
    """In the order of the file. Sorting and dropping rows changes only `file_rows`."""

    file_rows: NDArray[np.integer]
    """Each row's position in `columns` and `places`."""

    directions: frozenset[str]
    places: Places
    stacking: Callable[[], tuple[list[str], list[Choice]]]
    """The columns that would tell repeated stamps apart, and the settings that use them."""

    stated_zone: str | None = None
    """The zone that the file states. It is applied once any zone is given."""

    issue_column: str | None = None
    """An unused column that is named like a time of issue."""

    stamped: Edge | None = None
    """None if nothing says whether the times start or end their periods."""

    fuels: Sequence[Choice] = ()
    """If a column gives the series different fuels, the settings that keep the wind."""

    def __len__(self) -> int:
        return len(self.times)

    def __getitem__(self, rows: Mask | Indexes) -> Self:
        if rows.dtype == bool and rows.all():
            return self
        return replace(
            self,
            times=self.times[rows],
            series=self.series[rows],
            issued=None if self.issued is None else self.issued[rows],
            file_rows=self.file_rows[rows],
        )

    @cached_property
    def values(self) -> dict[str, Floats]:
        return {name: column[self.file_rows] for name, column in self.columns.items()}

    @property
    def name(self) -> str:
        return self.places.name

    def place(self, row: Any) -> str:
        return self.places.of(self.file_rows[row])


def read_observations(
    settings: FileSettings, needs_id: bool = False, whole_days: bool = True
) -> tuple[Observations, Findings]:
    """Read a file into rows that each have a time, a series and numbers.

    `needs_id` says that a series is asked for, so that even a single id counts. `whole_days` is as
    for `to_utc`.
    """
    cells, findings = read_cells(settings)
    cells = split_first_column(first_of_single_column(cells, settings.missing, findings))
    cells = wide_to_long(select_rows(cells, settings.where, findings), findings)
    time, issue, lead = _time_columns(cells, settings, findings)
    cells = without_offsets_of_days(cells, time, findings) if whole_days else cells
    columns = [time, *([[issue]] if issue and not lead else [])] if time else []
    cells, found = _timed_rows(cells, columns, settings.time_format, findings)
    stamps, issued = (*found, None, None)[:2]
    others = [name for name in cells.columns if name not in (*time, issue, lead)]
    stamped = None
    if stamps:
        # With a lead, the column is the time of issue, and its name says nothing of periods.
        stamped = find_edge(cells, [] if lead else time, stamps, settings.stamps, findings)
    utc = partial(to_utc, zone=settings.timezone, places=cells.places, findings=findings)
    utc = partial(utc, whole_days=whole_days)
    keys = stamps.times if stamps else None
    if stamps and issued:
        keys = stamps.times + issued.times // MINUTE
    elif stamps and lead:
        leads = read_leads(cells, lead, bool(issue), findings)
        keys = stamps.times + leads + stamps.times // MINUTE
    id_columns = _id_columns(cells, others, keys, settings, needs_id, findings)
    ids, series = read_ids(cells, id_columns)
    others = [name for name in others if name not in id_columns]
    values = read_values(cells, others, settings, findings)
    spare = [name for name in others if name not in as_tuple(findings.settings.get("power"))]
    stacking = partial(_stacking, cells, spare, id_columns, keys, series)
    fuels = fuel_choices(cells, spare, series) if ids[1:] and not values.series else []
    issue_times, zone, groups = None, None, series
    if issued:
        issue_times, _ = utc(issued, None)
        groups = np.unique(issue_times, return_inverse=True)[1] * len(ids) + series
    if stamps and lead:
        times, zone = utc(stamps, None)
        shifted = np.where(times == NO_TIME, NO_TIME, times + (leads if issue else -leads))
        issue_times, times = (times, shifted) if issue else (shifted, times)
    elif stamps:
        filled = None
        if "power" in values.columns and (settings.timezone or stamps.zone or stamps.count):
            filled = np.isfinite(values.columns["power"]).reshape(-1, len(cells)).sum(axis=0) > 0
        times, zone = utc(stamps, groups, filled=filled)
        if issued and not settings.timezone and stamps.in_utc.all() != issued.in_utc.all():
            raise InputError(
                f"{cells.places.name}: only one of the two time columns has offsets. "
                "Set 'timezone' to the zone of the other.",
                ("timezone",),
            )
    else:
        times = _row_numbers(series)
        findings.note("there are no times, so the rows are taken as evenly spaced, in file order.")
    places = cells.places
    if values.series:
        which, again = np.divmod(np.arange(len(values.series) * len(cells)), len(cells))
        ids, series = joined_ids(ids, series[again], values.series, which)
        times, places = times[again], places[again]
    file_rows = np.arange(len(times), dtype=np.int32)
    stated = [own[0] for own in zones_by_file(stamps, cells.places) if own] if stamps else []
    rows = Observations(
        times, bool(time), zone, ids, series, issue_times,
        values.columns, file_rows, values.directions, places, stacking,
        (*stated, None)[0], _issue_column(cells, spare), stamped, fuels,
    )  # fmt: skip
    return _existing(rows, findings), findings


def read_in_stated_zone(
    settings: FileSettings, rows: Observations, needs_id: bool = False
) -> tuple[Observations, Findings]:
    """Read the file again, with the zone that it states as its `timezone`."""
    rows, findings = read_observations(
        settings.model_copy(update={"timezone": rows.stated_zone}), needs_id
    )
    findings.decide("timezone", rows.zone, "the file states it")
    return rows, findings


def _time_columns(
    cells: Cells, settings: FileSettings, findings: Findings
) -> tuple[list[str], str | None, str | None]:
    """Return the columns with the time, the time of issue and the lead."""
    time = None
    if settings.time:
        wanted = () if settings.time == (NONE,) else settings.time
        if len(wanted) == 1 and wanted[0] not in cells.columns:
            wanted = tuple(wanted[0].split(","))
        time = [cells.find(name, "time") for name in wanted]
        findings.decide("time", tuple(time) or (NONE,), "given")
    issue = lead = None
    if isinstance(settings, WeatherSettings):
        time, issue, lead = find_issue_columns(cells, settings, time, findings)
    if time is None:
        kinds = {name: kind for name, kind in time_kinds(cells).items() if name != issue}
        time = find_time(cells, kinds, findings, "%" in (settings.time_format or ""))
    return time, issue, lead


def _timed_rows(
    cells: Cells, columns: list[list[str]], form: str | None, findings: Findings
) -> tuple[Cells, list[Stamps]]:
    """Return the rows that have a time in each group of columns, and those times."""
    stamps = [read_stamps(cells, names, form, findings) for names in columns]
    known = np.ones(len(cells), dtype=bool)
    for names, times in zip(columns, stamps, strict=True):
        known &= require_times(cells, names, times, findings, "dropped")
    return (cells, stamps) if known.all() else (cells[known], [times[known] for times in stamps])


def _id_columns(
    cells: Cells,
    others: list[str],
    keys: Indexes | None,
    settings: FileSettings,
    needed: bool,
    findings: Findings,
) -> list[str]:
    if settings.id is None:
        stated = [name for group in stated_columns(cells, settings).values() for name in group]
        column, reason = find_id(cells, [n for n in others if n not in stated], keys, needed)
        columns = [column] if column else []
    else:
        wanted = () if settings.id == NONE else as_tuple(settings.id)
        columns = [name if name == FILE_COLUMN else cells.find(name, "id") for name in wanted]
        reason = "given"
    findings.decide("id", tuple(columns) if columns[1:] else (*columns, NONE)[0], reason)
    return columns


def _issue_column(cells: Cells, spare: list[str]) -> str | None:
    named = list(filter(is_issue_time, spare))
    return next((name for name in named if name in time_kinds(cells)), None)


def _stacking(
    cells: Cells, spare: list[str], ids: list[str], keys: Indexes | None, series: Indexes
) -> tuple[list[str], list[Choice]]:
    columns = [] if keys is None else key_columns(cells, spare, joined_keys(keys, series))
    if not columns:
        return [], []
    plants = distinct(cells.columns[columns[0]])[1]
    return columns, fuel_choices(cells, spare, plants) or stacking_choices(cells, columns, ids)


def _row_numbers(series: Indexes) -> Indexes:
    order = np.argsort(series, kind="stable")
    numbers = np.empty(len(series), dtype=np.int64)
    numbers[order] = np.arange(len(series)) - np.searchsorted(series[order], series[order]) + 1
    return numbers


def _existing(rows: Observations, findings: Findings) -> Observations:
    skipped = rows.times == NO_TIME
    if rows.issued is not None:
        skipped |= rows.issued == NO_TIME
    if skipped.any():
        first = rows.place(skipped.argmax())
        findings.count("rows in the hour that the clocks skip", skipped.sum(), f"dropped; {first}")
        if skipped.all():
            raise InputError(f"{first}: {rows.zone} has no such time. Check it.", ("timezone",))
        if rows.zone and np.nansum(np.abs(next(iter(rows.values.values()), rows.series)[skipped])):
            findings.note(
                f"there are values at times that {rows.zone} skips. If the file's clock has no "
                "summer time, give 'timezone' a fixed offset such as UTC+1."
            )
    return rows[~skipped]
