"""The data as a program gets it: the file's own rows and columns, each row with its step."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import timedelta

import numpy as np
import pandas as pd

from windcli.core.arrays import Floats, Indexes
from windcli.core.errors import InputError, suggest
from windcli.datasets import names
from windcli.datasets.cells.numbers import read_numbers
from windcli.datasets.cells.table import Cells, Places
from windcli.datasets.columns.ids import read_ids
from windcli.datasets.files.formats import read_cells
from windcli.datasets.findings import Findings
from windcli.datasets.observations import Observations, read_observations
from windcli.datasets.settings import NONE, DatasetSettings, as_tuple

Values = Mapping[str, Floats]
"""Columns by their names in the file, with a number or NaN for each of its rows."""

TOTAL = "total"
_OF_A_STUDY = ("weather", "resample", "available", "exclude", "start", "end", "days", "clean")
_FEWEST_ROWS = 50
_LONGEST_LAG = 48
_MOST_LAGGED = 12
_CALENDAR = re.compile(
    r"((is|sin|cos) )?(hour|hr|minute|day|month|year|week|weekday|weekend|season|quarter|holiday"
    r"|doy|dow|hod|dayofyear|dayofweek|(day|hour|time) of (day|week|year))( (sin|cos))?"
)


@dataclass(frozen=True)
class AuditData:
    cells: Cells
    settings: DatasetSettings
    findings: Findings
    steps: Indexes
    """For each row, the steps since the first time. A row without a time has -1."""

    start: int
    step: timedelta | None
    zone: str | None
    ids: list[str]
    series: Indexes
    values: Values
    powers: list[str]
    future: list[str]
    """The columns that are taken on trust as known ahead, such as weather forecasts."""

    shifted: dict[str, tuple[str, int]]
    """The columns that repeat another one, with its name and the steps by which they lag."""

    measured: list[str]
    """The columns that are unknown until their row's time. The power comes first."""

    @property
    def name(self) -> str:
        return self.cells.places.name

    @property
    def unit(self) -> str:
        return self.findings.settings.get("unit") or ""

    def steps_of(self, times: pd.Series) -> Floats:
        """Return the steps of moments, with NaN where there is none."""
        moments = times.dt.tz_localize(None) if times.dt.tz else times
        return np.rint((moments - pd.Timestamp(self.start, unit="us")) / self.step).to_numpy()

    def label(self, step: int) -> str:
        if not self.step:
            return f"row {step + 1}"
        moment = pd.Timestamp(self.start, unit="us") + step * self.step
        return f"{moment:%Y-%m-%d %H:%M}{' UTC' * bool(self.zone)}"

    def targets(self, values: Values) -> dict[str, pd.Series]:
        """Return by step what a program may forecast: each power, their sum, or a wind speed."""
        found = {}
        speeds = [name for name in self.measured if names.is_wind_speed(name)][:3]
        for column in dict.fromkeys([*self.powers, *speeds]):
            for number, name in enumerate(self.ids):
                if (
                    self.settings.series not in (("total",), ("each",))
                    and name not in self.settings.series
                ):
                    continue
                rows = (self.series == number) & (self.steps >= 0)
                own = pd.Series(values[column][rows]).groupby(self.steps[rows]).first()
                found[f"{column} of {name}" if self.ids[1:] else column] = own
        powers = [own for name, own in found.items() if name.startswith(tuple(self.powers))]
        total = {TOTAL: pd.concat(powers, axis=1, sort=True).sum(axis=1, skipna=False)}
        return (total if powers[1:] else {}) | found


def read_data(settings: DatasetSettings, future: Sequence[str]) -> AuditData:
    """Read the program's data. `future` names the columns known ahead, or else their names do."""
    for key in (key for key in _OF_A_STUDY if key in settings.model_fields_set):
        raise InputError(
            f"the program gets the file as it is, so '{key}' has no meaning here. Drop it.", (key,)
        )
    rows, findings = read_observations(settings)
    cells = read_cells(settings)[0]
    times = _times_of_rows(cells, rows)
    distinct = np.unique(rows.times)
    if len(distinct) < _FEWEST_ROWS:
        raise InputError(f"{rows.name} has too few rows to audit. Give {_FEWEST_ROWS} or more.")
    step = int(pd.Series(np.diff(distinct)).mode()[0])
    steps = np.nan_to_num(np.rint((times - distinct[0]) / step), nan=-1).astype(np.int64)
    time, id_columns = (
        [name for name in as_tuple(findings.settings.get(key)) if name in cells.columns]
        for key in ("time", "id")
    )
    ids, series = read_ids(cells, id_columns)
    for name in set(settings.series) - {"total", "each", *ids}:
        raise InputError(f"{rows.name} has no series '{name}'. {suggest(name, ids)}", ("series",))
    others = [name for name in cells.columns if name not in (*time, *id_columns)]
    values = read_numbers(cells, others, settings.decimal, settings.missing, Findings())
    powers = list(as_tuple(findings.settings["power"]))
    rest = [n for n in values if n not in powers and not _is_calendar(n, values[n], steps)]
    shifted = _shifted_columns(values, rest, powers, series, steps)
    rest = [name for name in rest if name not in shifted]
    known = [name for name in rest if names.is_forecast(name)]
    if future:
        known = cells.find_all([name for name in future if name != NONE], "future")
    if both := [name for name in known if name in powers]:
        raise InputError(f"'{both[0]}' is the power, which is never known ahead.", ("future",))
    return AuditData(
        cells, settings, findings, steps, int(distinct[0]),
        timedelta(microseconds=step) if rows.timed else None, rows.zone, ids, series, values,
        powers, known, shifted, [*powers, *(name for name in rest if name not in known)],
    )  # fmt: skip


def _times_of_rows(cells: Cells, rows: Observations) -> Floats:
    def keys(places: Places) -> Indexes:
        return (places.file_numbers.astype(np.int64) << 32) + places.lines

    times = pd.Series(rows.times).groupby(keys(rows.places[rows.file_rows.astype(np.int64)]))
    if (times.min() != times.max()).any():
        raise InputError(
            f"{rows.name} has several times in one row, and windcli cannot change such a file. "
            "Give the program a table with one time in each row; 'inspect --export' writes one."
        )
    return times.first().reindex(keys(cells.places)).to_numpy(float)


def _is_calendar(name: str, values: Floats, steps: Indexes) -> bool:
    """Return whether a column is always known: it is constant, counts rows, or names a date."""
    known = np.isfinite(values)
    moves = np.diff(values[known])
    counts = (moves == 1).all() or not np.ptp((values - steps)[known]) if len(moves) else True
    return bool(counts or not moves.any() or _CALENDAR.fullmatch(names.words(name)))


def _shifted_columns(
    values: Values, rest: list[str], powers: list[str], series: Indexes, steps: Indexes
) -> dict[str, tuple[str, int]]:
    """Find the lags and leads that a prepared table of inputs holds as columns of their own."""
    sample = np.unique(np.linspace(0, len(steps) - 1, 200).astype(int))
    lags = np.array([lag for lag in range(_LONGEST_LAG, -_LONGEST_LAG - 1, -1) if lag])
    earlier = rows_before(series, steps, sample, lags[:, None])
    found: dict[str, tuple[str, int]] = {}
    for source in [*powers, *rest][:_MOST_LAGGED]:
        theirs = np.append(values[source], np.nan)[earlier]
        for name in rest:
            own = values[name][sample]
            alike = (theirs == own).sum(axis=1) > 0.9 * np.isfinite(theirs + own).sum(axis=1)
            fitting = lags[alike & ((lags > 0) | (source in powers))]
            if len(fitting) != 1 or len(np.unique(own)) < 20:
                continue
            before, lag = found.get(name, ("", 0))
            if before not in powers and (source in powers or fitting[0] > lag):
                found[name] = source, int(fitting[0])
    return found


def rows_before(series: Indexes, steps: Indexes, rows: Indexes, lags: Indexes | int) -> Indexes:
    """Return the rows of the same series that lie `lags` steps before `rows`, or -1 for none."""
    keys = (series.astype(np.int64) << 40) + steps
    known, first = np.unique(keys, return_index=True)
    wanted = keys[rows] - lags
    at = np.searchsorted(known, wanted).clip(max=len(known) - 1)
    return np.where(known[at] == wanted, first[at], -1)
