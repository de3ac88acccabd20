"""Which rows of a sheet or text file are the header, the data, and neither."""

import re
from collections import Counter
from dataclasses import dataclass
from functools import lru_cache
from itertools import zip_longest
from typing import Literal

from windcli.core.errors import InputError
from windcli.datasets import names
from windcli.datasets.cells.numbers import is_missing, looks_like_number
from windcli.datasets.cells.table import PADDING
from windcli.datasets.cells.time_spelling import date_readings, looks_like_time, split_time
from windcli.datasets.limits import MAX_COLUMNS, check_limit

SAMPLE_ROWS = 300
Kind = Literal["empty", "number", "time", "text"]
Row = list[str]

_UNIT = re.compile(
    r"[\[(].*[\])]|[kmg]?(w|wh|var?|v|a)|m/s|km/h|m s-1|[°º].?|deg\w*.?.?|%|-|rpm|hz|[hk]?pa|m?bar"
    r"|[ck]|m|s|kg/m.+|ts|rn|avg|smp|std|min|max|utc|units?|[ymdhs:/. -]{8,}",
    re.IGNORECASE,
)


ANNOTATIONS = ("#group", "#datatype", "#default")
"""The rows above the header of InfluxDB's CSV."""


class NoTableError(InputError):
    """A file, a sheet or a part of one has no rows of numbers."""


@lru_cache(maxsize=4096)
def kind_of(cell: str) -> Kind:
    """Return whether a cell is empty, a number, a time or other text."""
    cell = cell.strip(PADDING)
    if is_missing(cell):
        return "empty"
    if looks_like_time(cell):
        return "time"
    return "number" if looks_like_number(cell) else "text"


@dataclass(frozen=True)
class Layout:
    """Where a table's header and data are, and what stands above them."""

    header: Row
    units: Row
    first: int
    """The index of the first row of data."""

    kinds: dict[int, Kind]
    """What each column that is in use mostly holds."""

    skipped: int
    title: list[Row]


def body_of(rows: list[Row]) -> list[Row]:
    """Return some rows that are most likely data: late ones, of the commonest width."""
    filled = [row for row in rows if any(cell.strip() for cell in row)]
    valued = [row for row in filled if any(kind_of(x) in ("number", "time") for x in row[19::-1])]
    late = valued[len(valued) // 2 :][-30:]
    widths = Counter(map(len, late))
    width = max(widths, key=lambda width: (widths[width], width), default=0)
    return [row for row in late if len(row) == width]


def find_layout(rows: list[Row], name: str) -> Layout:
    """Find the header, the units and the first row of data among the first `rows` of a file."""
    check_limit(name, max(map(len, rows), default=0), MAX_COLUMNS, "columns")
    kinds: dict[int, Kind] = {}
    for place, cells in enumerate(zip(*body_of(rows), strict=True)):
        if found := Counter(kind for kind in map(kind_of, cells) if kind != "empty"):
            kinds[place] = max(found, key=lambda kind: (found[kind], kind != "text"))
    _check_days_are_rows(rows, kinds, name)
    first = _first_data_row(rows, kinds)
    if first is None:
        raise NoTableError(
            f"{name} has no rows of numbers in its first {SAMPLE_ROWS} lines. "
            "Check that it is the right file, and its 'separator' or 'sheet'.",
            ("path",),
        )
    above = [[" ".join(c.strip(PADDING).splitlines()) for c in row] for row in rows[:first]]
    full = [row for row in above if _could_be_header(row, kinds) and row[0] not in ANNOTATIONS]
    named = [row for row in full if not is_units(row)] or full[:1]
    width = max(kinds) + 1
    header = max(reversed(named), key=lambda row: _header_score(row[:width]), default=[])
    at = above.index(header) if header else 0
    upper = above[at - 1] if at else []
    below = above[at + 1 :] if header else []
    units = next(filter(is_units, below), [])
    skipped = sum(map(any, above)) - bool(header)
    labels = [re.sub(r"^[#%]\s+|^#(?=\w)", "", cell) for cell in header]
    if any(names.is_time(top) and not own for top, own in zip(upper, header, strict=False)):
        labels = _joined_header(upper, labels)
    title = [row for row in above if any(row) and row is not header]
    return Layout(labels, units, first, kinds, skipped, title)


def _check_days_are_rows(rows: list[Row], kinds: dict[int, Kind], name: str) -> None:
    def is_date(cell: str) -> bool:
        return kind_of(cell) == "time" and any(date_readings(split_time(cell.lower()).date))

    if any(is_date(cell) for row in body_of(rows)[:3] for cell in row[:20]):
        return
    for row in rows[:30]:
        days = [
            at for at, cell in enumerate(row[:20]) if kinds.get(at) == "number" and is_date(cell)
        ]
        if len(days) > 1 and days[1] == days[0] + 1 and row[days[0]] != row[days[1]]:
            raise NoTableError(
                f"{name} has a column for each day, from {row[days[0]]!r} on, and windcli does not "
                "read that layout. Transpose the table, so that each day is a row.",
                ("path",),
            )


def _joined_header(upper: Row, lower: Row) -> Row:
    """Join a header of two rows into one. A group's name stands above its first column."""
    labels, group = [], ""
    for top, own in zip_longest(upper, lower, fillvalue=""):
        group = top or group
        unclear = lower.count(own) > 1 or _UNIT.fullmatch(own)
        labels.append(top if not own else f"{group} {own}" if unclear else own)
    return labels


def _is_data(row: Row, kinds: dict[int, Kind]) -> bool:
    found = {at: kind_of(row[at]) for at, kind in kinds.items() if kind != "text" and at < len(row)}
    times = [found.get(at) for at, kind in kinds.items() if kind == "time"]
    if times:
        return times[0] == "time"
    tally = Counter(found.values())
    return tally["number"] > tally["text"] and next(iter(found.values())) != "text"


def _first_data_row(rows: list[Row], kinds: dict[int, Kind]) -> int | None:
    for at, row in enumerate(rows):
        if not _is_data(row, kinds):
            continue
        # A date or a number by itself above the header is a title.
        alone = sum(map(bool, row)) == 1 < len(kinds)
        next_others = [later for later in rows[at + 1 : at + 5] if not _is_data(later, kinds)]
        # A site's facts may stand above the header as a small table of their own.
        known = max((_header_score(earlier)[0] for earlier in rows[:at]), default=0)
        if not any(alone or _header_score(later)[0] > known for later in next_others):
            return at
    return None


def _could_be_header(row: Row, kinds: dict[int, Kind]) -> bool:
    filled = [at for at in kinds if at < len(row) and row[at]]
    if filled == [min(kinds)] and len(kinds) > 1:
        return False
    return 2 * len(filled) >= len(kinds) and any(kind_of(row[at]) == "text" for at in filled)


def is_units(row: Row) -> bool:
    filled = list(filter(None, row))
    return 2 * sum(bool(_UNIT.fullmatch(cell)) for cell in filled) >= max(1, len(filled)) and not (
        any(names.is_time(cell) and not _UNIT.fullmatch(cell) for cell in filled)
    )


def _header_score(row: Row) -> tuple[int, int]:
    known = sum(
        names.is_time(cell) or names.is_weather(cell) or names.power_rank(cell) > 0 for cell in row
    )
    return (known if known > 1 else 0), sum(map(bool, row))
