"""Each file of forecasts as a long table, before it meets the others and the measured power."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd

from windcli.core.errors import InputError
from windcli.datasets.cells.table import Cells, Places
from windcli.datasets.clock import Edge
from windcli.datasets.files.formats import read_cells
from windcli.datasets.files.unpacking import find_files
from windcli.datasets.findings import Findings
from windcli.datasets.names import fold, is_forecast, power_rank, unit_in, words
from windcli.datasets.settings import NONE, FileSettings, as_tuple, is_frame
from windcli.workflows.scoring.columns import Columns, is_own_table, read_columns
from windcli.workflows.scoring.horizons import Step, find_step, with_horizons
from windcli.workflows.scoring.long_table import check_rows, split_names, stacked
from windcli.workflows.scoring.request import ScoreRequest

_DEFAULTS = {"case": "all", "repeat": 1, "look_ahead": "", "actual": np.nan}
_PLAIN_WORDS = r"value|values|mean|median|p 50|yhat|y|pred|[kmg]?wh?"


@dataclass
class ForecastFile:
    table: pd.DataFrame
    """The forecasts, indexed by their row in `places`.

    They have no origins if neither the file nor a flag gives any. If the file is known to be
    `stamped`, each time here is the end of its period.
    """

    measured: pd.DataFrame
    """`case`, `time` and `actual` of every row, with a forecast or without."""

    steps: dict[str, Step]
    units: dict[str, str]
    """By method, the unit that the file states."""

    actual_unit: str
    own: bool
    places: Places
    findings: Findings
    request: ScoreRequest
    """The part of the request that is about this file."""

    stamped: Edge | None
    timeless: bool
    has_issue_times: bool
    """Whether its origins are moments that it states, and not the stamps of earlier rows."""

    @property
    def name(self) -> str:
        return self.places.name

    @property
    def stem(self) -> str:
        return Path(self.places.files[0]).name.partition(".")[0].strip("<>") or "forecasts"

    @property
    def methods(self) -> list[str]:
        return list(self.table["method"].unique())


def read_forecast_files(request: ScoreRequest) -> list[ForecastFile]:
    """Read the files, and return windcli's own tables first and then those with origins."""
    found = ([path] if is_frame(path) else find_files([path]) for path in request.file.path)
    paths = list(dict.fromkeys(str(path) for own in found for path in own))
    joined = len(paths) > 1 or bool(request.actuals)
    opened = [_open(request, (path,), joined) for path in paths]
    if joined:
        _check_named_columns(request, [cells for cells, _, _ in opened])
    files = [_read(*own, joined) for own in opened]
    if len(files) > 1:
        files = [
            _read(*_open(request, tuple(paths[at] for at in places), joined), joined)
            if len(places) > 1
            else files[places[0]]
            for places in _consecutive_files(files)
        ]
    files.sort(key=lambda file: (not file.own, "origin" not in file.table))
    if len(files) > 1:
        _label_apart(files)
    return files


def _open(
    request: ScoreRequest, paths: tuple[str, ...], joined: bool
) -> tuple[Cells, Findings, ScoreRequest]:
    """Read a file, and return it with the part of the request that is about it."""
    settings = request.file.model_copy(update={"path": paths})
    if not joined:
        return *read_cells(settings), request
    plain = FileSettings(path=paths, timezone=settings.timezone)
    if _may_be_own(paths[0]) and is_own_table((found := read_cells(plain))[0]):
        return *found, replace(request, file=plain, actual=None, origin=None, horizon=None)
    cells, findings = read_cells(settings)
    named = {key: getattr(settings, key) for key in ("time", "id")}
    absent = {
        key: FileSettings.model_fields[key].default
        for key, names in named.items()
        if not has_columns(cells, as_tuple(names))
    }
    actual, origin = (
        name if has_columns(cells, as_tuple(name)) else None
        for name in (request.actual, request.origin)
    )
    file = settings.model_copy(update=absent)
    return cells, findings, replace(request, file=file, actual=actual, origin=origin)


def _check_named_columns(request: ScoreRequest, tables: list[Cells]) -> None:
    """Refuse a column flag that fits no file. It applies to just the files that have the column."""
    named: dict[str, str | tuple[str, ...] | None] = {"origin": request.origin}
    if not request.actuals:
        named |= {"time": request.file.time, "id": request.file.id, "actual": request.actual}
    for names in map(as_tuple, named.values()):
        if not any(has_columns(cells, names) for cells in tables):
            for name in names:
                tables[-1].find(name)


def _may_be_own(path: str) -> bool:
    if is_frame(path):
        return True
    with Path(path).open("rb") as file:
        return file.read(20).removeprefix(b"\xef\xbb\xbf").startswith((b"case,method,", b"PAR1"))


def has_columns(cells: Cells, names: tuple[str, ...]) -> bool:
    known = {NONE, *map(fold, cells.columns)}
    return all(fold(name) in known or name.isdecimal() for name in names)


def _read(cells: Cells, findings: Findings, request: ScoreRequest, joined: bool) -> ForecastFile:
    places, own = cells.places, is_own_table(cells)
    columns = _without_repeats(read_columns(cells, request, joined, findings), findings)
    names = list(columns.others)
    wanted = [name for name in split_names(request.methods, names) if name in names]
    table = stacked(columns, wanted, request.level, places.name, findings)
    if table.empty:
        raise InputError(f"{places.name} has no row with a time and a forecast. Fill them in.")
    table = table.assign(**{name: value for name, value in _DEFAULTS.items() if name not in table})
    if request.capacity:
        table["capacity"] = request.capacity
    parts, steps = [], {}
    for case, rows in table.groupby("case", sort=False):
        if columns.stamped == "start":
            length = rows["length"].max() if own else find_step(rows[["time"]], places)
            rows = rows.assign(time=rows["time"] + length)
        rows = _pooled(rows, findings) if joined or columns.in_runs else rows
        step = steps[str(case)] = find_step(rows, places)
        states = "origin" in rows or "horizon" in rows
        if states or request.horizon or not joined:
            stated = None if joined and states else request.horizon
            rows = with_horizons(rows, stated, step, places, findings)
        check_rows(rows, places)
        parts.append(rows)
    table = pd.concat(parts)

    def unit(name: str | None) -> str:
        return unit_in(f"{name} {cells.units.get(name, '')}".replace("_", " ")) if name else ""

    units = {
        m: unit("forecast" if "method" in columns.keys else m) for m in table["method"].unique()
    }
    if "unit" in table:
        units = table.groupby("method")["unit"].first().to_dict()
    keys = columns.keys.assign(**{n: v for n, v in _DEFAULTS.items() if n not in columns.keys})
    actual_unit = unit(columns.actual_name) or ("unit" in table and table["unit"].iloc[0]) or ""
    measured = keys[["case", "time", "actual"]]
    if columns.stamped == "start":
        measured = measured_by_ends(measured, steps)
    return ForecastFile(
        table, measured, steps, units, actual_unit, own, places, findings, request,
        columns.stamped, columns.timeless, "origin" in columns.keys and not own,
    )  # fmt: skip


def measured_by_ends(measured: pd.DataFrame, steps: dict[str, Step]) -> pd.DataFrame:
    return measured.assign(time=measured["time"] + pd.to_timedelta(measured["case"].map(steps)))


def _without_repeats(columns: Columns, findings: Findings) -> Columns:
    whole = pd.concat([columns.keys, columns.others], axis=1, ignore_index=True)
    if columns.others.empty or (kept := ~whole.duplicated().to_numpy()).all():
        return columns
    findings.count("rows that repeat another exactly", (~kept).sum(), "merged")
    return replace(columns, keys=columns.keys[kept], others=columns.others[kept])


def _pooled(rows: pd.DataFrame, findings: Findings) -> pd.DataFrame:
    """Drop rows that are not after their origin, and pool the leads if there are several."""
    if "origin" not in rows or "horizon" in rows or rows["origin"].dtype != rows["time"].dtype:
        return rows
    past = rows["time"] <= rows["origin"]
    if past.all():
        return rows
    findings.count("rows that are not after their origin", past.sum(), "no forecasts; left out")
    rows = rows[~past]
    return rows if (rows["time"] - rows["origin"]).nunique() == 1 else rows.assign(horizon=np.nan)


def _consecutive_files(files: list[ForecastFile]) -> Iterator[list[int]]:
    """Yield groups of files that are parts of one: the same methods, for successive periods."""
    kinds: dict[tuple[str, ...], list[int]] = {}
    for at, file in enumerate(files):
        key = "origin" if "origin" in file.table else "time"
        kinds.setdefault((key, str(file.table[key].dtype), *sorted(file.methods)), []).append(at)
    for (key, *_), places in kinds.items():
        spans = sorted((files[at].table[key].min(), files[at].table[key].max()) for at in places)
        apart = all(first[1] < second[0] for first, second in pairwise(spans))
        yield from [places] if apart else ([at] for at in places)


def _label_apart(files: list[ForecastFile]) -> None:
    """Make the methods' labels unique. A lone `forecast` or `MW` column takes its file's name."""
    taken: set[str] = set()
    for file in files:
        bands = file.table.get("band_of")
        methods = file.methods if bands is None else file.table["method"][bands.isna()].unique()
        new = {}
        for method in methods:
            plain = not file.own and len(methods) == 1 and _says_nothing(method)
            label = file.stem if plain else method
            new[method] = f"{label} ({file.stem})" if label in taken and not plain else label
            if new[method] in taken:
                new[method] = f"{label} ({len(taken) + 1})"
            taken.add(new[method])
        relabel(file, new)


def _says_nothing(name: str) -> bool:
    return all(
        is_forecast(word)
        or power_rank(word) > 0
        or word == "wind"
        or re.fullmatch(_PLAIN_WORDS, word)
        for word in words(name).replace("p 50", "mean").split()
    )


def relabel(file: ForecastFile, new: dict[str, str]) -> None:
    """Rename a file's methods in place, together with their further bands."""
    table, new = file.table, {old: label for old, label in new.items() if old != label}
    if not new:
        return
    if "band_of" in table:
        for method, base in table[["method", "band_of"]].dropna().drop_duplicates().to_numpy():
            new[method] = new.get(base, base) + method.removeprefix(base)
        table = table.assign(band_of=table["band_of"].replace(new))
    file.table = table.assign(method=table["method"].replace(new))
    file.units = {new.get(method, method): unit for method, unit in file.units.items()}
