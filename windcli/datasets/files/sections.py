"""Where a text file or a sheet holds several tables, one below the other."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pyarrow.compute as pc

from windcli.core.arrays import Indexes
from windcli.datasets.cells.table import Cells, Column, as_mask
from windcli.datasets.files.layout import ANNOTATIONS, Layout, NoTableError, Row, is_units, kind_of
from windcli.datasets.files.titles import stated_date, stated_zones, with_date
from windcli.datasets.findings import Findings
from windcli.datasets.names import fold

MOST_DIVISIONS = 4
_FEWEST_ROWS = 6
_MOST_TITLE_ROWS = 30
_MOST_TEXT_ROWS = 20_000


def table_above(rows: list[Row], layout: Layout) -> int | None:
    """Return the row at which an earlier table ends, if the supposed title rows hold one."""
    run = 0
    for at, row in enumerate(rows[: layout.first]):
        if _values(row) >= 2:
            run += 1
        elif run >= _FEWEST_ROWS:
            return at
        else:
            run = 0
    return None


def _values(row: Sequence[str]) -> int:
    return sum(kind_of(cell) in ("number", "time") for cell in row[:50] if cell)


def tables_below(columns: list[Column], layout: Layout, row_at: Callable[[int], Row]) -> list[int]:
    """Return the rows of the body at which further tables begin, each with its titles."""
    if not layout.header or len(columns) < 2:
        return []
    starts, headers, differs, size = [], {-1}, False, len(columns[0])
    for at in _text_rows(columns, layout)[:_MOST_TEXT_ROWS].tolist():
        row = row_at(at)
        below = [row_at(later) for later in range(at + 1, min(at + 3, size))]
        if not _is_header(row, below) or (is_units(row) and at - 1 in headers):
            continue
        headers.add(at)
        start = at
        while start > max(0, at - _MOST_TITLE_ROWS) and not _is_data(row_at(start - 1), layout):
            start -= 1
        same = _names(row) == _names(layout.header)
        if start and (same or _stands_apart(row, below[0], start < at, columns, layout)):
            starts.append(start)
            titled = layout.title and any(_names(row_at(above)) for above in range(start, at))
            differs |= not same or bool(titled)
    # The same header again is just skipped, unless its title may give a date or a series.
    return sorted(set(starts)) if differs else []


def _text_rows(columns: list[Column], layout: Layout) -> Indexes:
    """Return the rows that have a word, and no digit at the start of any column of values."""
    first, *others = (columns[at] for at, kind in layout.kinds.items() if kind != "text")
    rows = np.flatnonzero(~_starts_with_digit(first))
    for column in others:
        rows = rows[~_starts_with_digit(column.take(rows))] if len(rows) else rows
    if not len(rows):
        return rows
    words = [as_mask(pc.match_substring_regex(c.take(rows), r"\pL")) for c in columns[:50]]
    return np.asarray(rows[np.sum(words, axis=0) >= 2])


def _starts_with_digit(column: Column) -> np.ndarray:
    found = []
    for chunk in column.chunks:
        _, offsets, data = chunk.buffers()
        if not (len(chunk) and data is not None and data.size):
            found.append(np.zeros(len(chunk), dtype=bool))
            continue
        edges = np.frombuffer(offsets, np.int32, len(chunk) + 1, 4 * chunk.offset)
        first = np.frombuffer(data, np.uint8).take(edges[:-1], mode="clip")
        found.append((first >= ord("0")) & (first <= ord("9")) & (np.diff(edges) > 0))
    return np.concatenate([np.zeros(0, dtype=bool), *found])


def _names(row: Sequence[str]) -> list[str]:
    return [fold(cell.strip().lstrip("#%")) for cell in row if cell.strip()]


def _is_header(row: Row, below: list[Row]) -> bool:
    labels = _names(row)
    if len(set(labels)) < max(2, 0.75 * len(labels)) or _values(row):
        return False
    data = below[1:] if below and is_units(below[0]) else below
    if not data or not _values(data[0]) or row[0] in ANNOTATIONS:
        return False
    return len(labels) >= len(_names(data[0])) - (not row[0].strip())


def _is_data(row: Row, layout: Layout) -> bool:
    return _values(row) >= 2 or (_values(row) == 1 and len(_names(row)) >= len(layout.kinds) > 2)


def _stands_apart(
    header: Row, first: Row, titled: bool, columns: list[Column], layout: Layout
) -> bool:
    """Return whether `header` starts a new table, and is no remark that fills every cell."""
    if titled or set(_names(header)) & set(_names(layout.header)):
        return True
    if is_units(header):
        return False
    lead = min(layout.kinds)
    if len(_names(header)) != len(_names(layout.header)) or lead >= len(first):
        return True
    return kind_of(first[lead]) != layout.kinds[lead] or first[lead] == columns[lead][0].as_py()


def read_sections(
    starts: Sequence[int], read: Callable[[int, int | None], list[Cells]], title: Sequence[Row]
) -> list[Cells]:
    """Read the tables that begin at `starts`, by calling `read(start, stop)` for each.

    A table that states no zone gets that of the first title.
    """
    tables: list[Cells] = []
    for start, stop in pairwise([0, *starts, None]):
        try:
            tables += read(start or 0, stop)
        except NoTableError:
            if not tables and stop is None:
                raise
    zones = stated_zones(title)
    return [
        replace(table, places=replace(table.places, zones=(table.places.zones[0] or zones,)))
        for table in tables
    ]


def with_title_dates(tables: list[Cells], findings: Findings) -> list[Cells]:
    """Give each table of a file the date in its title, or else in the last title above it."""
    day, result = None, []
    for table in tables:
        day = stated_date(table.title) or day
        result.append(with_date(table, day, findings))
    return result
