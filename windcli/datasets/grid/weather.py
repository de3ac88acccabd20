"""A second file with weather forecasts, joined to the power by valid time."""

from dataclasses import dataclass, replace
from datetime import timedelta
from itertools import pairwise

import numpy as np
import pandas as pd

from windcli.core.arrays import Floats
from windcli.core.durations import parse_duration
from windcli.core.errors import InputError, suggest
from windcli.datasets import limits, names
from windcli.datasets.angles import shortest_turn
from windcli.datasets.cells.time_spelling import DAY, HOUR
from windcli.datasets.clock import Edge
from windcli.datasets.columns.ids import matched_ids
from windcli.datasets.findings import POWER_FILE_KEY, AmbiguousFileError, Findings, quoted_list
from windcli.datasets.grid import steps
from windcli.datasets.grid.averages import mean_by
from windcli.datasets.grid.periods import means_of_instants, means_of_periods, period_spans
from windcli.datasets.grid.placing import Grid, Gridded, average_onto
from windcli.datasets.grid.repeats import in_order, without_repeats
from windcli.datasets.observations import Observations, read_in_stated_zone, read_observations
from windcli.datasets.settings import NONE, WeatherSettings
from windcli.datasets.times.zones import LOCAL_CLOCK
from windcli.datasets.weather_runs import WeatherRuns

FARTHEST_AHEAD = 62 * DAY
"""How far the grid follows the forecasts past the last row of the power file."""

_LONGEST_INTERPOLATION = 6 * HOUR

UNUSED_WEATHER = "rows outside the period of the power"


@dataclass(frozen=True)
class WeatherSource:
    """One source of weather forecasts, on the grid of the power."""

    rows: Observations
    grid: Grid
    gridded: Gridded | None
    """The values on the grid, unless they have issue times."""

    findings: Findings
    known_sites: int
    """The ids after these are the power's other series, which have no rows here."""

    source: str | None = None
    """Its name, if it has one."""

    def lengthened(self, grid: Grid) -> "WeatherSource":
        return replace(self, grid=grid, gridded=self.gridded and self.gridded.lengthened(grid))

    @property
    def by_site(self) -> bool:
        return self.rows.ids != [""]

    def require(self, ids: list[str]) -> None:
        for series in ids if self.by_site else ():
            if series not in self.rows.ids[: self.known_sites]:
                hint = suggest(series, self.rows.ids[: self.known_sites])
                raise InputError(
                    f"{self.rows.name} has no rows for the series '{series}'. {hint}", ("id",)
                )

    def of(self, ids: list[str]) -> tuple[dict[str, Floats], dict[str, WeatherRuns]]:
        """Return the mean over some series: the columns as known at each row, and their runs."""
        ids = ids if self.by_site else [""]
        if self.gridded:
            return self.gridded.combined(ids), {}
        own = self.rows[np.isin(self.rows.series, [self.rows.ids.index(name) for name in ids])]
        runs = _runs_on_grid(own if len(ids) == 1 else _mean_over_sites(own), self.grid)
        times = self.grid.index().asi8
        ends = times + self.grid.step * (self.grid.stamped == "start")
        return {name: column.newest(ends, times) for name, column in runs.items()}, runs


def read_weather(
    settings: WeatherSettings,
    power: Gridded,
    zone: str | None,
    stamped: Edge | None,
    ahead: int,
    only: list[str],
) -> WeatherSource:
    """Read one source of weather, and put it on the grid of the power.

    `zone` is the dataset's time zone, which the weather shares unless it has its own. `stamped` is
    the edge of its period that a time of the power names. The grid may reach `ahead` microseconds
    past the power. If `only` names columns, the others are left out.
    """
    zoned = settings.model_copy(update={"timezone": settings.timezone or zone})
    rows, findings = read_observations(zoned, whole_days=not power.grid.zone)
    if rows.stated_zone and not rows.zone:
        if power.grid.zone:
            rows, findings = read_in_stated_zone(settings, rows)
        else:
            findings.note(
                f"its times are in {rows.stated_zone}, and the power's are taken to be so too. "
                "If they are not, set 'timezone' to their zone."
            )
    # A site's coordinates are no weather, and may stand in both files.
    place = [name for name in rows.columns if name in power.values and names.is_place(name)]
    kept = [name for name in rows.columns if name not in place and (name in only or not only)]
    rows = replace(rows, columns={name: rows.columns[name] for name in kept})
    rows = _delayed(_named(rows, settings.name), settings.delay)
    _check_fit(rows, power, findings)
    _check_one_provider(rows)
    known_sites = len(rows.ids)
    if rows.ids != [""]:
        rows = _with_ids_of(power, rows, findings)
    if zone and not (settings.timezone or rows.stated_zone) and LOCAL_CLOCK in findings.reasons:
        findings.note(f"times without an offset are taken as {zone}, like the power file's.")
    rows, grid = without_repeats(in_order(rows, findings), findings), power.grid
    useful = (rows.times > grid.start - DAY) & (rows.times <= grid.end + ahead)
    if not (useful & (rows.times <= grid.end + DAY)).any():
        first, last = (pd.Timestamp(t, unit="us") for t in (rows.times.min(), rows.times.max()))
        raise InputError(
            f"{rows.name} runs from {first} to {last}, and shares no time with the power. "
            "Use forecasts for the same period.",
            ("path",),
        )
    findings.count(UNUSED_WEATHER, (~useful).sum(), "not used")
    rows = _on_periods(rows[useful], grid, stamped, bool(only), findings)
    last_row = (int(rows.times.max()) - grid.start) // grid.step
    grid = replace(grid, length=max(grid.length, last_row + 1))
    size = grid.length * len(rows.ids) * len(rows.values)
    limits.check_limit(rows.name, size, limits.MAX_VALUES, "values on the regular grid")
    if rows.issued is not None:
        return WeatherSource(rows, grid, None, findings, known_sites, settings.name)
    between = np.count_nonzero((rows.times - grid.start) % grid.step)
    findings.count("rows between the steps", between, "averaged into the next step")
    gridded = average_onto(rows, grid)
    spans = steps.intervals(rows)
    stride = -(-steps.usual_step(spans) // grid.step) if len(spans) else 1
    strides = dict.fromkeys(rows.values, stride) if stride > 1 else {}
    gridded = replace(gridded, strides=strides | gridded.strides)
    return WeatherSource(rows, grid, gridded, findings, known_sites, settings.name)


def _named(rows: Observations, source: str | None) -> Observations:
    if source is None:
        return rows
    columns = {f"{source}_{name}": values for name, values in rows.columns.items()}
    directions = frozenset(f"{source}_{name}" for name in rows.directions)
    return replace(rows, columns=columns, directions=directions)


def _delayed(rows: Observations, delay: str | None) -> Observations:
    if delay is None:
        return rows
    if rows.issued is None:
        raise InputError(
            f"{rows.name} has no times of issue to count it from. Name their column in 'issued'.",
            ("delay",),
        )
    return replace(rows, issued=rows.issued + parse_duration(delay) // timedelta(microseconds=1))


def _on_periods(
    rows: Observations, grid: Grid, stamped: Edge | None, in_power_file: bool, findings: Findings
) -> Observations:
    """Return the weather's means over the power's periods, or the rows if those are unknown."""
    spans = steps.intervals(rows)
    step = steps.usual_step(spans) if len(spans) else grid.step
    daily = step == DAY > grid.step
    if not (stamped or daily):
        return rows
    edge = grid.stamped or "start"
    origin, own = grid.start, rows.stamped or ("start" if daily else None)
    # Weather holds at an instant. A forecast of power is a mean, as the measured power is.
    if own is None and (in_power_file or all(map(_is_power, rows.columns))):
        own = stamped
        if not in_power_file:
            findings.note(f"its times are taken as the {own}s of periods, like the power's.")
    if own is None:
        return means_of_instants(rows, max(_LONGEST_INTERPOLATION, step), origin, grid.step, edge)
    spanned = period_spans(rows, own, None, step + HOUR * daily)
    return means_of_periods(rows, spanned, origin, grid.step, edge)


def _is_power(column: str) -> bool:
    return not names.is_weather(column) and (
        names.is_forecast(column) or names.power_rank(column) > 0
    )


def _check_one_provider(rows: Observations) -> None:
    """Refuse files of one source that give different forecasts for the same times and issues."""
    if len(rows.places.files) < 2:
        return
    table = pd.DataFrame(
        {"file": rows.places.file_numbers[rows.file_rows], "series": rows.series}
        | {"at": rows.times if rows.issued is None else rows.issued}
    )
    for name, values in rows.values.items():
        spans = table[~np.isnan(values)].groupby(["series", "file"])["at"].agg(["min", "max"])
        spans = spans.reset_index().sort_values(["series", "min"])
        for one, other in pairwise(spans.itertuples()):
            shared = min(one.max, other.max) - other.min
            if one.series == other.series and shared > 0.5 * (max(one.max, other.max) - one.min):
                own = table.assign(time=rows.times, value=values).dropna()
                own = own[own["file"].isin([one.file, other.file])]
                if own.duplicated(["series", "at", "time", "value"]).mean() < 0.25:
                    first, second = (rows.places.files[each.file] for each in (one, other))
                    raise InputError(
                        f"{first} and {second} both forecast '{name}' for the same times, so "
                        "they would be mixed. Make each a source with a name, as in weather: "
                        f"[{{name: a, path: {first}}}, {{name: b, path: {second}}}], or "
                        f"--weather a={first} --weather b={second}.",
                        ("path",),
                    )


def _with_ids_of(power: Gridded, rows: Observations, findings: Findings) -> Observations:
    ids = matched_ids(rows.ids, power.ids)
    for old, new in zip(rows.ids, ids, strict=True):
        if names.fold(old) != names.fold(new):
            findings.note(f"series are matched to the power by their number: '{old}' is '{new}'.")
            break
    return replace(rows, ids=[*ids, *(name for name in power.ids if name not in ids)])


def _check_fit(rows: Observations, power: Gridded, findings: Findings) -> None:
    name = rows.name
    if not rows.timed or not rows.values:
        raise InputError(f"{name} needs a time and a column of numbers. Check it.", ("path",))
    if bool(rows.zone) != bool(power.grid.zone):
        lacking = "dataset.timezone (--timezone)" if rows.zone else "dataset.weather.timezone"
        raise AmbiguousFileError(
            f"only one of {name} and the power file says which zone its times are in. "
            f"Set {lacking} for the other.",
            "timezone",
            [{POWER_FILE_KEY: {"timezone": "UTC"}}] if rows.zone else ["UTC"],
        )
    if shared := [column for column in rows.values if column in power.values]:
        raise AmbiguousFileError(
            f"{name} and the power file both have {quoted_list(shared)}. Rename one under "
            f"'columns', as in {{forecast_{shared[0]}: {shared[0]}}}.",
            "columns",
            [{"columns": {f"forecast_{column}": column for column in shared}}],
        )
    if rows.ids != [""] and power.ids == [""]:
        column = findings.settings["id"]
        raise AmbiguousFileError(
            f"{name} has the series {quoted_list(rows.ids)}, but the power file has no ids. "
            "Keep the rows of one series with 'where', or set dataset.id.",
            "where",
            [
                {"where": {column: own}, "id": NONE}
                for own in rows.ids[:4]
                if isinstance(column, str)
            ],
        )


def _mean_over_sites(rows: Observations) -> Observations:
    pairs = np.column_stack([np.asarray(rows.issued), rows.times])
    _, first, groups = np.unique(pairs, axis=0, return_index=True, return_inverse=True)
    values = {
        name: mean_by(groups.ravel(), len(first), column, name in rows.directions)
        for name, column in rows.values.items()
    }
    return replace(rows[first], columns=values, file_rows=np.arange(len(first)))


def _runs_on_grid(rows: Observations, grid: Grid) -> dict[str, WeatherRuns]:
    """Interpolate each run linearly onto the grid, never between two runs."""
    issued, spans = np.asarray(rows.issued), np.diff(rows.times)
    same = issued[1:] == issued[:-1]
    longest = max(_LONGEST_INTERPOLATION, np.median(spans[same]) if same.any() else 0)
    spans = np.append(np.where(same & (spans <= longest), spans, 1), 1)[: len(rows)]
    first, after = (-((grid.start - at) // grid.step) for at in (rows.times, rows.times + spans))
    counts = after - first
    limits.check_limit(rows.name, counts.sum(), limits.MAX_GRID_ROWS, "forecasts on the grid")
    source = np.repeat(np.arange(len(rows)), counts)
    places = np.arange(len(source)) + np.repeat(first - (np.cumsum(counts) - counts), counts)
    valid = grid.start + places * grid.step
    share = (valid - rows.times[source]) / spans[source]
    runs = {}
    for name, values in rows.values.items():
        change = np.diff(values, append=np.nan)[source]
        if name in rows.directions:
            between = (values[source] + share * shortest_turn(change)) % 360
        else:
            between = values[source] + share * change
        runs[name] = WeatherRuns.collect(
            valid, issued[source], np.where(share > 0, between, values[source])
        )
    return runs
