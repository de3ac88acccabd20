"""Workbooks: xlsx, xls and ods."""

import io
import re
import zipfile
from datetime import datetime, time, timedelta
from typing import Any

import numpy as np
from python_calamine import CalamineError, CalamineWorkbook

from windcli.core.errors import InputError, suggest
from windcli.datasets.cells.table import Cells, cell_text, text_column
from windcli.datasets.files.body import assemble
from windcli.datasets.files.layout import SAMPLE_ROWS, NoTableError, Row, body_of, find_layout
from windcli.datasets.files.sections import (
    MOST_DIVISIONS,
    read_sections,
    table_above,
    tables_below,
    with_title_dates,
)
from windcli.datasets.files.several_tables import alike
from windcli.datasets.files.unpacking import DAMAGE
from windcli.datasets.findings import AmbiguousFileError, Choice, Findings, quoted_list
from windcli.datasets.limits import MAX_SHEET_CELLS, check_limit
from windcli.datasets.names import fold

ALL = "all"


def read_sheets(
    content: bytes, name: str, wanted: tuple[str, ...], findings: Findings
) -> list[Cells]:
    try:
        _check_extent(content, name)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        every = wanted == (ALL,) and ALL not in book.sheet_names
        titles = [] if every else [_find(book.sheet_names, each, name) for each in wanted]
        sheets = {title: book.get_sheet_by_name(title) for title in titles or book.sheet_names}
    except InputError:
        raise
    except (CalamineError, *DAMAGE) as error:
        raise InputError(
            f"cannot open {name}: {error}. It is damaged or locked; save it again.", ("path",)
        ) from None
    if not titles:
        titles = _with_tables(sheets) if every else [_choose(sheets, name)]
        others = len(sheets) - len(titles)
        findings.count("other sheets", others, f"skipped; {quoted_list(titles)} is read")
    if wanted:
        findings.decide("sheet", tuple(titles) if titles[1:] else titles[0], "given")
    elif len(sheets) > 1:
        findings.decide("sheet", titles[0], "the only one with a long table")
    several = every or len(titles) > 1
    tables: list[Cells] = []
    for title in dict.fromkeys(titles):
        label = f"{name}/{title}" if several else name
        try:
            tables += with_title_dates(_tables(_rows(sheets[title]), label, findings), findings)
        except NoTableError:
            if not every or (not tables and title == titles[-1]):
                raise
            findings.count("sheets without a table", 1, f"skipped; first {title!r}")
    return tables


def _tables(
    rows: list[Row], name: str, findings: Findings, above: int = 0, depth: int = 0
) -> list[Cells]:
    layout = find_layout(rows[:SAMPLE_ROWS], name)
    body = rows[layout.first :]
    columns = list(map(text_column, zip(*body, strict=True)))
    below = [layout.first + at for at in tables_below(columns, layout, body.__getitem__)]
    cuts = [end] if (end := table_above(rows, layout)) else below
    if cuts and depth < MOST_DIVISIONS:
        return read_sections(
            cuts,
            lambda start, stop: _tables(rows[start:stop], name, findings, above + start, depth + 1),
            layout.title,
        )
    lines = np.arange(layout.first, len(rows)) + above + 1
    return [assemble(columns, lines, layout, name, findings)]


def _check_extent(content: bytes, name: str) -> None:
    """Refuse a huge sheet.

    It is loaded as a full rectangle, so one stray cell far out would fill the memory.
    """
    if not content.startswith(b"PK"):
        return
    archive = zipfile.ZipFile(io.BytesIO(content))
    for member in archive.namelist():
        if member.startswith("xl/worksheets/"):
            with archive.open(member) as file:
                corner = re.search(rb'dimension ref="\w+:([A-Z]+)(\d+)"', file.read(4000))
            if corner:
                width = sum(26**at * (letter - 64) for at, letter in enumerate(corner[1][::-1]))
                check_limit(name, width * int(corner[2]), MAX_SHEET_CELLS, "cells in a sheet")


def _find(titles: list[str], wanted: str, name: str) -> str:
    if alike := [title for title in titles if fold(title) == fold(wanted)]:
        return alike[0]
    if wanted.isdecimal() and 1 <= int(wanted) <= len(titles):
        return titles[int(wanted) - 1]
    raise InputError(f"{name} has no sheet '{wanted}'. {suggest(wanted, titles)}", ("sheet",))


def _with_tables(sheets: dict[str, Any]) -> list[str]:
    found = [
        t for t, sheet in sheets.items() if sheet.height and body_of(_rows(sheet, SAMPLE_ROWS))
    ]
    return found or list(sheets)[:1]


def _choose(sheets: dict[str, Any], name: str) -> str:
    if len(sheets) == 1:
        return next(iter(sheets))
    heights = {title: sheets[title].height for title in _with_tables(sheets)}
    tallest = max(heights, key=lambda title: heights[title])
    headers = {title: _header(sheets[title]) for title in heights}
    # The sheet of a month that has just begun is short, but it has the header of the others.
    kin = {t: [o for o in headers if headers[t] and alike(headers[t], headers[o])] for t in headers}
    same = kin[tallest]
    tables = [t for t, h in heights.items() if h > min(heights[tallest] / 5, 100) or t in same]
    if len(tables) > 1:
        several: list[Choice] = [{"sheet": ALL}] if any(own[1:] for own in kin.values()) else []
        raise AmbiguousFileError(
            f"{name} has tables on the sheets {quoted_list(tables)}. Set 'sheet' to one, to a "
            f"list, or to {ALL}.",
            "sheet",
            [*several, *sorted(tables, key=lambda title: -len(kin[title]))],
        )
    return tallest


def _header(sheet: Any) -> frozenset[str]:
    try:
        header = find_layout(_rows(sheet, SAMPLE_ROWS), "").header
    except InputError:
        header = []
    return frozenset(map(fold, filter(None, header)))


def _rows(sheet: Any, most: int | None = None) -> list[Row]:
    return [list(map(_text, row)) for row in sheet.to_python(skip_empty_area=False, nrows=most)]


def _text(value: Any) -> str:
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() else cell_text(value)
    if isinstance(value, time):
        value = datetime.combine(datetime.min, value) - datetime.min
    # A workbook stores times as fractions of a day, which are off by up to a millisecond.
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    if isinstance(value, datetime) and value.microsecond > 990_000:
        return str(value.replace(microsecond=0) + timedelta(seconds=1))
    return str(value)
