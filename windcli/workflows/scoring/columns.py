"""The columns of a file of forecasts, by their roles."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from windcli.core.arrays import Floats
from windcli.core.errors import InputError
from windcli.core.text import from_spreadsheet_text
from windcli.datasets.cells.numbers import is_missing, looks_like_number, read_numbers
from windcli.datasets.cells.table import Cells, as_mask, distinct, is_text
from windcli.datasets.cells.time_spelling import split_time
from windcli.datasets.clock import Edge
from windcli.datasets.findings import Findings, quoted_list
from windcli.datasets.names import fold, is_issue_time, is_row_label
from windcli.datasets.settings import NONE, as_tuple
from windcli.datasets.times.edges import find_edge
from windcli.datasets.times.finding import find_time, time_kinds
from windcli.datasets.times.stamps import read_stamps
from windcli.forecasting.costs import SIDES
from windcli.forecasting.wrappers.sources import WITHOUT
from windcli.metrics.paths import PATH_METRICS
from windcli.results.forecast_table import COST_COLUMNS, KEYS, PERIOD_COLUMNS
from windcli.workflows.scoring.request import ScoreRequest
from windcli.workflows.scoring.times import read_times

_USUAL_NAMES = {
    "time": ("time", "ds"),
    "actual": ("actual", "actuals", "observed", "measured", "y", "power", "y_true", "obs"),
    "origin": ("origin", "cutoff"),
    "case": ("case", "unique_id"),
}
_METHOD_NAMES = ("model", "model_name", "algorithm", "vendor", "provider")
_TEXTS = ("case", "method", "look_ahead")
_NUMBERS = ("actual", "repeat", "horizon", "origin_power", "capacity")
_OWN_COLUMNS = {*KEYS, "origin", "time", "forecast"}
_OWN_TEXTS = ("unit", "source", "members")
_OWN_NUMBERS = ("lead", "level", "bid", *COST_COLUMNS, *PATH_METRICS)
_OWN_BOOKKEEPING = (
    "local_time",
    "model_id",
    "fit_id",
    "bid_level",
    "weather_issued",
    "issued",
    *PERIOD_COLUMNS,
)


@dataclass(frozen=True)
class Columns:
    keys: pd.DataFrame
    """The columns whose role is known, under the forecast table's names. Its index is the row."""

    others: pd.DataFrame
    """The remaining columns of numbers. A value that is no possible power is infinite."""

    actual_name: str | None
    in_runs: bool
    """Whether the origins are times of issue, as in a vendor's file."""

    stamped: Edge | None
    """Whether the times start or end their periods, if the file or a flag says."""

    timeless: bool
    """Whether `time` holds the rows' labels or positions, as no column has times or row numbers."""


def is_own_table(cells: Cells) -> bool:
    """Return whether windcli wrote the table, as a forecast table or as the log of `predict`."""
    return cells.columns.keys() >= _OWN_COLUMNS


def read_columns(cells: Cells, request: ScoreRequest, joined: bool, findings: Findings) -> Columns:
    """Give each column its role. `joined` says that other files may give the actual values."""
    sources, file = _sources(cells, request, joined), request.file
    if issued := _issue_column(cells, request, sources, joined):
        sources["origin"] = issued
    times = _time_columns(cells, request, sources, findings)
    sources.pop("time", None)
    if (
        "method" in sources
        and not _holds_names(cells, sources["method"])
        and not is_own_table(cells)
    ):
        del sources["method"]
    if is_own_table(cells) and _lost_offsets(cells):
        findings.note("its times have lost their offset, and 'local_time' shows that they are UTC.")
        file = file.model_copy(update={"timezone": "UTC"})
    if times and "method" not in sources and (labels := _method_column(cells, times)):
        sources["method"] = labels
    passed = [*times, *sources.values(), *_bookkeeping(cells)]
    rest = [name for name in cells.columns if name not in passed]
    numeric = {role: sources[role] for role in (*_NUMBERS, *_OWN_NUMBERS) if role in sources}
    numbers = read_numbers(cells, [*numeric.values(), *rest], file.decimal, file.missing, findings)
    _check_numbers(cells, [name for name in numeric.values() if name not in numbers])
    if joined and fold(numeric.get("actual", "")).startswith("power") and not request.actual:
        # If the file has no other numbers, `power` is a vendor's name for its forecast.
        rest += [] if numbers.keys() & set(rest) else [numeric.pop("actual")]
    keys = pd.DataFrame({role: numbers[name] for role, name in numeric.items()}, range(len(cells)))
    for role in (role for role in (*_TEXTS, *_OWN_TEXTS) if role in sources):
        keys[role] = _texts(cells, sources[role])
    series = keys.groupby([name for name in KEYS if name in keys] or keys.index * 0, dropna=False)
    codes = series.ngroup().to_numpy()
    if times:
        keys = keys.join(read_times(cells, times, sources.get("origin"), codes, file, findings))
    else:
        labelled = joined and rest[1:] and are_row_labels(rest[0], numbers.get(rest[0]))
        keys["time"] = numbers[rest.pop(0)].astype(np.int64) if labelled else series.cumcount() + 1
        findings.note("there are no times, so the rows are taken as evenly spaced, in file order.")
        if "origin" in sources:
            origins = read_times(cells, [sources["origin"]], None, codes, file, findings)
            keys["origin"] = origins["time"]
    keys = keys.assign(**_own_moments(cells))
    if text := [name for name in rest if name not in numbers]:
        findings.count("columns of text", len(text), f"not used: {quoted_list(text, 4)}")
    others = {
        from_spreadsheet_text(name): _with_failures(cells, name, numbers[name], file.missing)
        for name in rest
        if name in numbers
    }
    for name in rest:
        findings.counts.pop(f"sentinels in '{name}'", None)
        findings.counts.pop(f"cells of '{name}' that are no number", None)
    if issued and not joined and not _mostly_earlier(keys["origin"], keys["time"]):
        # These are no origins, but something like the time at which the file was made.
        return read_columns(cells, replace(request, origin=NONE), joined, findings)
    stamped = _edge(cells, times, request, findings) if keys["time"].dtype.kind == "M" else None
    actual = numeric.get("actual")
    return Columns(keys, pd.DataFrame(others), actual, bool(issued), stamped, not times)


def _bookkeeping(cells: Cells) -> list[str]:
    """Return the columns of windcli's own table that are not scored."""
    spares = [name for name in cells.columns if name.startswith(WITHOUT)]
    return [*_OWN_BOOKKEEPING, *spares] if is_own_table(cells) else []


def are_row_labels(name: str, values: Floats | None) -> bool:
    """Return whether a column holds the labels that pandas or R gave the rows of a table."""
    if values is None or not is_row_label(name):
        return False
    return bool((values % 1 == 0).all() and len(np.unique(values)) == len(values))


def _edge(cells: Cells, times: list[str], request: ScoreRequest, findings: Findings) -> Edge | None:
    if not is_own_table(cells):
        given = "start" if request.period_start else request.file.stamps
        stamps = read_stamps(cells, times, request.file.time_format, Findings())
        return find_edge(cells, times, stamps, given, findings)
    if "period_end" not in cells.columns or not cells.sample("period_end"):
        return None
    row = int(as_mask(cells.columns["period_end"].is_valid()).argmax())
    time, end = (cells.text(name, row)[:16] for name in ("time", "period_end"))
    return "end" if time == end else "start"


def _lost_offsets(cells: Cells) -> bool:
    """Return whether a spreadsheet has cut `+00:00` from the times of a log."""
    if "local_time" not in cells.columns:
        return False
    time, local = (cells.text(name, 0).lower() for name in ("time", "local_time"))
    time_parts, local_parts = split_time(time), split_time(local)
    differs = local_parts.offset is not None or time_parts.clock != local_parts.clock
    return time_parts.offset is None and bool(local) and differs


def _holds_names(cells: Cells, column: str) -> bool:
    """Return whether a column such as `vendor` or `model` holds a few labels, not forecasts."""
    sample = cells.sample(column)
    if not all(map(looks_like_number, sample)):
        return True
    return all(map(str.isdecimal, sample)) and len(set(sample)) <= min(10, len(sample) / 3)


def _check_numbers(cells: Cells, unread: list[str]) -> None:
    for name in unread:
        raise InputError(
            f"{cells.places.name}: '{name}' is no column of numbers: it holds "
            f"{quoted_list(cells.sample(name, 3))}. Correct or rename it."
        )


def _own_moments(cells: Cells) -> dict[str, pd.Series]:
    """Return `weather_issued`, and the `length` of each period, where windcli has written them."""
    names = [name for name in ("weather_issued", *PERIOD_COLUMNS) if name in cells.columns]
    found = {name: _moments(cells, name) for name in names if cells.sample(name)}
    if found.keys() >= set(PERIOD_COLUMNS):
        found["length"] = found.pop("period_end") - found.pop("period_start")
    return found if is_own_table(cells) else {}


def _moments(cells: Cells, column: str) -> pd.Series:
    runs = read_stamps(cells, [column], None, Findings())
    stamps = pd.Series(runs.times.view("datetime64[us]"))
    return stamps.dt.tz_localize("UTC") if runs.in_utc.any() else stamps


def _sources(cells: Cells, request: ScoreRequest, joined: bool) -> dict[str, str]:
    """Return the file's column for each role that it has."""
    case = (*as_tuple(request.file.id), None)[0]
    given = {"actual": request.actual, "origin": request.origin, "case": case}
    sources = {role: cells.find(name) for role, name in given.items() if name and name != NONE}
    for side, role in zip(SIDES, COST_COLUMNS, strict=True):
        cost = request.costs and getattr(request.costs, side)
        if isinstance(cost, str) and fold(cost) in map(fold, cells.columns):
            sources[role] = cells.find(cost)
    # A unit does not hide a name, as in `Actual (kW)`.
    by_name = {fold(name).partition(" (")[0]: name for name in reversed(cells.columns)}
    own = (*_OWN_TEXTS, *_OWN_NUMBERS) * is_own_table(cells)
    for role in ("time", "origin", *_TEXTS, *_NUMBERS, *own):
        usual = [by_name[name] for name in _USUAL_NAMES.get(role, (role,)) if name in by_name]
        if free := [name for name in usual if name not in sources.values()]:
            sources.setdefault(role, free[0])
    if "actual" not in sources and not joined:
        raise InputError(
            f"{cells.places.name} has no column 'actual'. Give the file with the measured power "
            "as --actuals, or name its column with --actual: one of "
            f"{quoted_list(list(cells.columns))}."
        )
    return sources


def _issue_column(
    cells: Cells, request: ScoreRequest, sources: dict[str, str], joined: bool
) -> str:
    """Return a second column of times named like `issued`, if nothing else gives the origins."""
    stated = not joined and (request.horizon or "horizon" in sources)
    if stated or "origin" in sources or request.origin == NONE:
        return ""
    moments = [name for name, kind in time_kinds(cells).items() if kind != "clock"]
    issues = [*filter(is_issue_time, moments)]
    return issues[0] if 0 < len(issues) < len(moments) else ""


def _mostly_earlier(origins: pd.Series, times: pd.Series) -> bool:
    return origins.dtype != times.dtype or (origins < times).mean() > 0.5


def _method_column(cells: Cells, times: list[str]) -> str:
    """Return a column such as `model` that names stacked methods, which repeated times show."""
    for name in cells.columns:
        named = fold(name) in _METHOD_NAMES and _holds_names(cells, name)
        if named and len(distinct(cells.columns[name])[0]) > 1:
            stamps = pd.DataFrame({time: distinct(cells.columns[time])[1] for time in times})
            return name if stamps.duplicated().mean() > 0.25 else ""
    return ""


def _time_columns(
    cells: Cells, request: ScoreRequest, sources: dict[str, str], findings: Findings
) -> list[str]:
    if request.file.time:
        return [cells.find(name) for name in request.file.time if name != NONE]
    if is_own_table(cells):
        return ["time"]
    kinds = time_kinds(cells)
    # Beside a column of dates, `time` may be the time of day alone.
    if "time" in sources and kinds.get(sources["time"]) != "clock":
        return [sources["time"]]
    others = {name for role, name in sources.items() if role != "time"}
    free = {name: kind for name, kind in kinds.items() if name not in others}
    return find_time(cells, free, findings, "%" in (request.file.time_format or ""))


def _texts(cells: Cells, name: str) -> pd.Series:
    texts, codes = distinct(cells.columns[name])
    labels = pd.Series([from_spreadsheet_text(text) for text in texts.to_pylist()], dtype="str")
    return labels.take(codes).reset_index(drop=True)


def _with_failures(cells: Cells, name: str, values: Floats, missing: Sequence[str]) -> Floats:
    """Make cells like `inf`, 99999 and `ERROR` infinite.

    Reading took them for gaps, but a method that wrote them has failed.
    """
    gaps, column = np.flatnonzero(np.isnan(values)), cells.columns[name]
    if len(gaps) == column.null_count:
        return values
    stated = [float(text) for text in missing if re.fullmatch(r"[-+]?(\d+(\.\d+)?|inf)", text)]
    if is_text(column):
        texts, codes = distinct(column.take(gaps))
        written = [_as_failure(text, missing) for text in texts.to_pylist()]
        raw = np.array(written)[codes]
    else:
        raw = np.asarray(column.take(gaps), dtype=float)
    values = values.copy()
    values[gaps[~np.isnan(raw) & ~np.isin(raw, stated)]] = np.inf
    return values


def _as_failure(text: str, missing: Sequence[str]) -> float:
    """Return the number that a cell spells, NaN for a gap, and infinite for any other text."""
    if text.lower() in map(str.lower, missing):
        return np.nan
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return np.nan if is_missing(text) else np.inf
