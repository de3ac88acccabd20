"""Text tables: CSV, TSV, and columns set apart by spaces."""

import csv
import io
import re
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv as arrow_csv

from windcli.core.errors import InputError
from windcli.datasets.cells.table import Cells, Column, as_mask, text_column
from windcli.datasets.files.body import assemble
from windcli.datasets.files.layout import (
    SAMPLE_ROWS,
    Layout,
    NoTableError,
    Row,
    body_of,
    find_layout,
    kind_of,
)
from windcli.datasets.files.sections import (
    MOST_DIVISIONS,
    read_sections,
    table_above,
    tables_below,
    with_title_dates,
)
from windcli.datasets.files.separators import (
    SEPARATORS,
    aligns_with_tabs,
    find_separator,
    space_pattern,
    split_lines,
)
from windcli.datasets.files.wrapping import first_lines, unwrap
from windcli.datasets.findings import Findings
from windcli.datasets.limits import MAX_COLUMNS, check_limit


def read_delimited(
    content: bytes, name: str, separator: str | None, findings: Findings
) -> list[Cells]:
    """Return the tables in a text file whose `content` is in UTF-8."""
    if b"\r" in content:
        content = content.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    content = content.rstrip(b"\x00\x1a")
    lines = first_lines(content)
    _check_text(lines, name)
    content, lines = unwrap(content, lines, findings)
    reason = "given" if separator else "it gives even columns of values"
    separator = {"tab": "\t", "space": " "}.get(separator or "", separator) or find_separator(lines)
    findings.decide("separator", {"\t": "tab", " ": "space"}.get(separator, separator), reason)
    spaced = separator == " "
    if spaced:
        pattern, separator = space_pattern(lines), "\t"
        lines = ["\t".join(pattern.findall(line)) for line in content.decode().split("\n")]
        content, lines = "\n".join(lines).encode(), lines[:SAMPLE_ROWS]
    elif separator == "\t" and (spaced := aligns_with_tabs(lines)):
        content = re.sub(rb"(?m)^\t+|\t+(?=\t|$)", b"", content)
        lines = first_lines(content)
    return with_title_dates(
        _TextReader(name, separator, spaced, findings).tables(content, lines), findings
    )


@dataclass(frozen=True)
class _TextReader:
    name: str
    separator: str
    spaced: bool
    findings: Findings

    def tables(
        self, content: bytes, lines: list[str], above: int = 0, depth: int = 0
    ) -> list[Cells]:
        """Return the tables in `content`, which begins `above` lines into its file.

        `lines` are its first lines.
        """
        name, separator = self.name, self.separator
        rows, starts = split_lines(lines, separator)
        layout = find_layout(rows, name)
        divisible = depth < MOST_DIVISIONS
        if divisible and (end := table_above(rows, layout)):
            # If the rows above are no readable table, they are metadata.
            with suppress(InputError):
                return self._parts(content, [starts[end]], layout, above, depth)
        skipped = starts[layout.first]
        named = max((at + 1 for at, cell in enumerate(layout.header) if cell), default=0)
        width = max(named, len(body_of(rows)[0]))
        if _has_row_names(rows, layout):
            layout = replace(layout, header=["", *layout.header])
        start = sum(len(line.encode()) + 1 for line in lines[:skipped])
        quotes = content.find(b'"', start) >= 0
        columns, odd = _read_columns(pa.py_buffer(content)[start:], separator, width, quotes, name)
        size = len(columns[0])

        def row_at(at: int) -> Row:
            return odd.get(at) or [column[at].as_py() or "" for column in columns]

        joined = quotes and skipped + size < content.count(b"\n") + (content[-1:] != b"\n")
        if divisible and (below := tables_below(columns, layout, row_at)):
            breaks = np.cumsum(_line_breaks(columns))
            cuts = [skipped + at + int(breaks[at - 1]) for at in below]
            return self._parts(content, cuts, layout, above, depth)
        above += skipped
        if layout.header and max(layout.kinds) >= len(layout.header):
            raise _too_wide(name, above + 1, len(layout.header))
        if joined:
            _check_quotes(columns, separator, name, above)
        _check_odd_rows(odd, width, layout, name, above, self.spaced, self.findings)
        numbers: Any = np.arange(above + 1, above + 1 + size, dtype=np.int32)
        return [assemble(columns, numbers, layout, name, self.findings)]

    def _parts(
        self, content: bytes, cuts: list[int], layout: Layout, above: int, depth: int
    ) -> list[Cells]:
        lines = content.split(b"\n")

        def read(start: int, stop: int | None) -> list[Cells]:
            part = b"\n".join(lines[start:stop])
            return self.tables(part, first_lines(part), above + start, depth + 1)

        return read_sections(cuts, read, layout.title)


def _line_breaks(columns: list[Column]) -> Any:
    """Count the line breaks inside the cells of each row."""
    return sum(np.asarray(pc.count_substring(column, "\n").fill_null(0)) for column in columns)


def _check_text(lines: list[str], name: str) -> None:
    start = "".join(lines[:20]).lstrip()
    if not any(line.strip() for line in lines):
        raise NoTableError(f"{name} is empty. Export it again.", ("path",))
    if re.search(r"[\x01-\x08\x0e-\x19]", start[:2000]) or re.match(r"<[!?a-zA-Z]|%PDF", start):
        raise InputError(
            f"{name} is no table that windcli reads. Save it as CSV, xlsx, JSON or Parquet.",
            ("path",),
        )
    widest = max(line.count(mark) for line in lines for mark in SEPARATORS)
    check_limit(name, widest // 2, MAX_COLUMNS, "columns")


def _has_row_names(rows: list[Row], layout: Layout) -> bool:
    """Return whether rows start with a number that has no header, as from R's `write.table`."""
    body = [row for row in rows[layout.first :] if row]
    return bool(layout.header) and all(
        len(row) == len(layout.header) + 1 and row[0] == str(number)
        for number, row in enumerate(body[:-1] or body, 1)
    )


def _read_columns(
    body: Any, separator: str, width: int, quotes: bool, name: str
) -> tuple[list[Column], dict[int, Row]]:
    """Return the columns as text, and the rows with another number of cells by their index."""
    uneven: dict[int, str] = {}

    def set_aside(row: Any) -> str:
        uneven[row.number - 1] = row.text
        return "skip"

    labels = list(map(str, range(width)))
    try:
        table = arrow_csv.read_csv(
            pa.BufferReader(body),
            arrow_csv.ReadOptions(column_names=labels, use_threads=False, block_size=1 << 22),
            arrow_csv.ParseOptions(
                delimiter=separator,
                newlines_in_values=quotes,
                ignore_empty_lines=False,
                invalid_row_handler=set_aside,
            ),
            arrow_csv.ConvertOptions(
                column_types=dict.fromkeys(labels, pa.string()),
                null_values=[""],
                strings_can_be_null=True,
                check_utf8=False,
            ),
        )
        odd = {
            at: next(csv.reader(io.StringIO(text), delimiter=separator), [])
            for at, text in uneven.items()
        }
    except (pa.ArrowInvalid, csv.Error):
        raise InputError(
            f"{name} has a cell that does not end. Look for a quote that is not closed.", ("path",)
        ) from None
    columns = table.columns
    if odd:
        even = np.delete(np.arange(len(table) + len(odd)), list(odd))
        order = np.argsort(np.concatenate([even, list(odd)]), kind="stable")
        for at, column in enumerate(columns):
            extra = text_column(row[at] if at < len(row) else "" for row in odd.values())
            columns[at] = pa.chunked_array(column.chunks + extra.chunks).take(order)
    return columns, odd


def _check_quotes(columns: list[Column], separator: str, name: str, skipped: int) -> None:
    swallowed_row = rf"\n([^\n]*{re.escape(separator)}){{{min(len(columns) - 1, 5)}}}"
    for column in columns:
        if (found := as_mask(pc.match_substring_regex(column, swallowed_row))).any():
            raise InputError(
                f"{name}, line {skipped + found.argmax() + 1}: a quote is not closed, and hides "
                "the rows after it. Close or remove it.",
                ("path",),
            )


def _check_odd_rows(
    odd: dict[int, Row],
    width: int,
    layout: Layout,
    name: str,
    skipped: int,
    spaced: bool,
    findings: Findings,
) -> None:
    lead = min(at for at, kind in layout.kinds.items() if kind != "text")
    for at, row in odd.items():
        if lead >= len(row) or kind_of(row[lead]) != layout.kinds[lead]:
            continue
        line = skipped + at + 1
        if any(cell.strip() for cell in row[width:]):
            raise _too_wide(name, line, width)
        if len(row) < width and spaced and len(row) > lead + 1:
            raise InputError(
                f"{name}, line {line}: a cell is empty, and the blanks do not show which. "
                "Write NaN in it, or export with commas.",
                ("separator",),
            )
        treatment = f"the last cells are missing; first on line {line}"
        findings.count("rows with too few cells", len(row) < width, treatment)


def _too_wide(name: str, line: int, width: int) -> InputError:
    return InputError(
        f"{name}, line {line}: there are more cells than the {width} columns. A number or a text "
        "may hold the separator: put it in quotes, or export with another separator.",
        ("separator",),
    )
