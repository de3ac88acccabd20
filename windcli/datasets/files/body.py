"""The rows below the header, without those that hold no data."""

import numpy as np
import pyarrow.compute as pc

from windcli.core.arrays import Indexes
from windcli.core.errors import InputError
from windcli.datasets.cells.table import Cells, Column, Places, as_mask, unique_names
from windcli.datasets.files.layout import Kind, Layout, Row, kind_of
from windcli.datasets.files.titles import stated_zones, unknown_zone
from windcli.datasets.findings import Findings

_FOOTER_ROWS = 50
_MOST_UNNAMED = 1000
_QUERY_COLUMNS = ("column_1", "result", "table", "_start", "_stop")
"""What InfluxDB adds about the query."""


def assemble(
    columns: list[Column], lines: Indexes, layout: Layout, name: str, findings: Findings
) -> Cells:
    """Build the table from the first row of data on, without blank, comment and footer rows."""
    header = (layout.header + [""] * len(columns))[: len(columns)]
    if header.count("") > max(_MOST_UNNAMED, 10 * len(lines)):
        raise InputError(
            f"{name} has {len(columns):,} columns, most without a name, in {len(lines):,} rows. "
            "Write one row for each time, or check its 'separator'.",
            ("path",),
        )
    labels = unique_names(header)
    findings.reasons["header"] = "the row of names above the data" if layout.header else "none"
    findings.count("title and unit rows", layout.skipped, "skipped")
    for old, new in zip(header, labels, strict=True):
        if old and old != new:
            findings.note(f"'{old}' names more than one column; a later one is '{new}'.")
    blank = np.zeros(len(lines), dtype=bool)
    if all(column.null_count for column in columns):
        blank = np.logical_and.reduce([as_mask(column.is_null()) for column in columns])
    lead = min(layout.kinds)
    remark = as_mask(pc.starts_with(columns[0], "#")) & (layout.kinds.get(0) != "text")
    remark &= ~as_mask(pc.ends_with(columns[0], "#N/A")) if remark.any() else False
    if header[lead]:
        remark |= as_mask(pc.equal(columns[lead], header[lead]))
    end = len(lines)
    for row in range(end - 1, max(0, end - _FOOTER_ROWS), -1):
        cells = [column[row].as_py() or "" for column in columns]
        if not (blank[row] or _is_footer(cells, columns, layout.kinds)):
            break
        end = row
    trailing = lines > lines[end - 1]
    # In a single column, an empty line is a missing value.
    dropped = blank & (len(columns) > 1)
    findings.count("empty rows", (dropped & ~trailing).sum(), "skipped")
    findings.count("comment and footer rows", ((remark | trailing) & ~blank).sum(), "skipped")
    units = dict(zip(labels, layout.units, strict=False))
    named = dict(zip(labels, columns, strict=True))
    if {"result", "table", "_time"} <= set(named):
        named = {label: own for label, own in named.items() if label not in _QUERY_COLUMNS}
    if zone := unknown_zone(layout.title):
        findings.note(f"the zone {zone!r} in the title is not applied. Set 'timezone' to it.")
    places = Places.in_file(name, lines, stated_zones(layout.title))
    table = Cells(named, places, units, layout.title)
    return table[~(dropped | remark | trailing)]


def _is_footer(row: Row, columns: list[Column], kinds: dict[int, Kind]) -> bool:
    filled = [at for at, cell in enumerate(row) if cell.strip()]
    if not filled:
        return True
    first = filled[0]
    if kind_of(row[first]) != "text":
        return False
    if len(filled) == 1 or kinds.get(first) not in ("text", "number"):
        return True
    if kinds[first] == "text" and 2 * len(filled) > len(kinds):
        return False
    # A text that comes again is an id, as in 1, 2, spare, 1, 2, spare.
    return bool(pc.sum(pc.equal(columns[first], row[first])).as_py() == 1)
