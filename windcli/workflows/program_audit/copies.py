"""Copies of the data with other numbers in some cells, and all else as it was."""

import codecs
import io
import re
import zipfile
from collections.abc import Callable, Iterator
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from windcli.core.arrays import Floats
from windcli.core.errors import InputError
from windcli.datasets.cells.numbers import read_numbers
from windcli.datasets.files import columnar
from windcli.datasets.files.encodings import to_utf8
from windcli.datasets.files.formats import read_cells
from windcli.datasets.files.records import is_json
from windcli.datasets.files.separators import aligns_with_tabs, space_pattern
from windcli.datasets.files.unpacking import PACKERS, unpack
from windcli.datasets.files.wrapping import first_lines
from windcli.datasets.findings import Findings
from windcli.workflows.program_audit.changes import Change, changed_values, decimals
from windcli.workflows.program_audit.data import AuditData, Values

Writer = Callable[[Values], bytes]

_NUMBER_IN_CELL = re.compile(r"[-+−]?[.,]?\d(?:[\d.,'’]|\s(?=\d{3}))*(?:[eE][-+]?\d+)?")  # noqa: RUF001
_OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"


def file_writer(data: AuditData, path: Path, scratch: Path) -> Writer:
    """Return a function that gives the file's bytes for other values. It is tried once."""
    parts = list(unpack(path, Findings()))
    if len(parts) > 1:
        raise _unchangeable(data, "it holds several files")
    name, content = parts[0]
    if content.startswith(columnar.MARKS):
        inner = _columnar_writer(data, content)
    elif content.startswith(b"PK"):
        inner = _xlsx_writer(data, content)
    elif content.startswith(_OLD_WORKBOOK):
        inner = _xls_writer(data, content)
    else:
        inner = _text_writer(data, content)
    original = path.read_bytes()

    def write(values: Values) -> bytes:
        return _packed_like(original, name.partition("/")[2], inner(values))

    _check(data, write, scratch / path.name)
    return write


def _unchangeable(data: AuditData, reason: str) -> InputError:
    return InputError(
        f"windcli cannot change the values in a copy of {data.name}, as {reason}. Give the program "
        "one plain table, as CSV, xlsx or Parquet."
    )


def _check(data: AuditData, write: Writer, path: Path) -> None:
    """Read a changed copy back, since a value in the wrong cell would void the experiment."""
    values = changed_values(data, Change(-1, "shuffled", tuple(data.measured)))
    path.write_bytes(write(values))
    cells = read_cells(data.settings.model_copy(update={"path": (str(path),)}))[0]
    path.unlink()
    if list(cells.columns) == list(data.cells.columns) and len(cells) == len(data.cells):
        mark = data.findings.settings.get("decimal")
        found = read_numbers(cells, list(values), mark, data.settings.missing, Findings())
        if all(np.allclose(found.get(n, np.inf), values[n], equal_nan=True) for n in values):
            return
    raise _unchangeable(data, "its layout is too unusual")


def _packed_like(original: bytes, member: str, content: bytes) -> bytes:
    if member:
        with zipfile.ZipFile(sink := io.BytesIO(), "w") as archive:
            archive.writestr(member, content)
        return sink.getvalue()
    packer = next((name for mark, name in PACKERS.items() if original.startswith(mark)), None)
    return import_module(packer).compress(content) if packer else content


def _edits(data: AuditData, values: Values) -> Iterator[tuple[int, int, int, float]]:
    """Yield the table, the line and the column of each changed cell, from 0, and its number."""
    places = data.cells.places
    for column, name in enumerate(data.cells.columns):
        if name in values:
            rows = np.flatnonzero(np.isfinite(values[name]) & (values[name] != data.values[name]))
            cells = (places.file_numbers[rows], places.lines[rows] - 1, values[name][rows])
            for table, line, number in zip(*(part.tolist() for part in cells), strict=True):
                yield table, line, column, number


def _text_writer(data: AuditData, content: bytes) -> Writer:
    utf8, encoding, _ = to_utf8(content, data.name, data.settings.encoding)
    if is_json(utf8):
        raise _unchangeable(data, "it is JSON")
    # A codec that is told the byte order keeps the mark, as a character of the first line.
    encoding = codecs.lookup(encoding).name.removesuffix("-sig")
    if encoding in ("utf-16", "utf-32"):
        encoding += "-le" if content.startswith(b"\xff\xfe") else "-be"
    pieces = re.split(r"(\r\r\n|\r\n|\r|\n)", content.decode(encoding))
    cell = _cell_pattern(data.findings.settings["separator"], first_lines(utf8))
    mark = data.findings.settings.get("decimal") or "."
    places = [decimals(data.values.get(name, np.empty(0))) for name in data.cells.columns]

    def write(values: Values) -> bytes:
        new, lines = list(pieces), dict[int, dict[int, str]]()
        for _, line, column, number in _edits(data, values):
            text = repr(number) if places[column] is None else f"{number:.{places[column]}f}"
            lines.setdefault(2 * line, {})[column] = text.replace(".", mark)
        for at, texts in lines.items():
            for column, old in reversed(list(enumerate(cell.finditer(new[at])))):
                if column in texts and (found := _NUMBER_IN_CELL.search(new[at], *old.span())):
                    new[at] = new[at][: found.start()] + texts[column] + new[at][found.end() :]
        return "".join(new).encode(encoding)

    return write


def _cell_pattern(separator: str, lines: list[str]) -> re.Pattern[str]:
    if separator == "space":
        return space_pattern([line.rstrip("\r") for line in lines])
    if separator == "tab" and aligns_with_tabs(lines):
        return re.compile(r"[^\t]+")
    mark = re.escape("\t" if separator == "tab" else separator)
    return re.compile(rf'(?:^|(?<={mark}))(?:"(?:[^"]|"")*")?[^{mark}]*')


def _sheets(data: AuditData, titles: list[str]) -> list[str]:
    """Return the sheet of each of the data's tables."""
    only = data.findings.settings.get("sheet", titles[0])
    return [
        next((title for title in titles if table.endswith(f"/{title}")), only)
        for table in data.cells.places.files
    ]


def _spelled_like(old: Any, number: float, data: AuditData) -> float | str:
    """Return the number as text if the workbook stores the old value as text."""
    mark = data.findings.settings.get("decimal") or "."
    return f"{number:.15g}".replace(".", mark) if isinstance(old, str) else number


def _xlsx_writer(data: AuditData, content: bytes) -> Writer:
    import openpyxl

    if "xl/workbook.xml" not in zipfile.ZipFile(io.BytesIO(content)).namelist():
        raise _unchangeable(data, "it is a workbook, but neither xlsx nor xls")
    # Formulas give way to their stored results, as nothing would compute them again.
    book = openpyxl.load_workbook(io.BytesIO(content), data_only=True)
    sheets = [book[title] for title in _sheets(data, book.sheetnames)]

    def write(values: Values) -> bytes:
        edited = []
        for table, line, column, number in _edits(data, values):
            cell = sheets[table].cell(line + 1, column + 1)
            edited.append((cell, cell.value))
            cell.value = _spelled_like(cell.value, number, data)
        book.save(sink := io.BytesIO())
        for cell, old in edited:
            cell.value = old
        return sink.getvalue()

    return write


def _xls_writer(data: AuditData, content: bytes) -> Writer:
    import xlwt
    from python_calamine import CalamineWorkbook

    source = CalamineWorkbook.from_filelike(io.BytesIO(content))
    rows = {t: source.get_sheet_by_name(t).to_python(False) for t in source.sheet_names}
    titles = _sheets(data, list(rows))
    formats = {"datetime": "yyyy-mm-dd hh:mm:ss", "date": "yyyy-mm-dd", "time": "hh:mm:ss"}
    styles = {kind: xlwt.easyxf(num_format_str=form) for kind, form in formats.items()}

    def write(values: Values) -> bytes:
        edits = {(titles[t], line, column): n for t, line, column, n in _edits(data, values)}
        book = xlwt.Workbook()
        for title, lines in rows.items():
            sheet = book.add_sheet(title)
            for line, cells in enumerate(lines):
                for column, old in enumerate(cells):
                    new = edits.get((title, line, column))
                    value = old if new is None else _spelled_like(old, new, data)
                    style = styles.get(type(value).__name__, xlwt.Style.default_style)
                    sheet.write(line, column, value, style)
        book.save(sink := io.BytesIO())
        return sink.getvalue()

    return write


def _columnar_writer(data: AuditData, content: bytes) -> Writer:
    from pyarrow import feather, parquet

    is_parquet = content.startswith(b"PAR1")
    original = (parquet if is_parquet else feather).read_table(pa.BufferReader(content))

    def write(values: Values) -> bytes:
        table, sink = original, pa.BufferOutputStream()
        for at, name in enumerate(data.cells.columns):
            if name in values and values[name] is not data.values[name]:
                new = _typed_like(table[at].to_pandas(), values[name], data.values[name])
                table = table.set_column(at, table.field(at), pa.array(new, table.field(at).type))
        (parquet.write_table if is_parquet else feather.write_feather)(table, sink)
        return sink.getvalue().to_pybytes()

    return write


def changed_frame(data: AuditData, frame: pd.DataFrame, values: Values) -> pd.DataFrame:
    """Return a copy of the frame from which `data` was read, with other values."""
    copy, columns = frame.copy(), list(data.cells.columns)
    # The columns in front are those of the index.
    for at, name in enumerate(columns[len(columns) - frame.shape[1] :]):
        if name in values and values[name] is not data.values[name]:
            copy.isetitem(at, _typed_like(frame.iloc[:, at], values[name], data.values[name]))
    return copy


def _typed_like(column: pd.Series, new: Floats, old: Floats) -> pd.Series:
    rows, copy = np.isfinite(new) & (new != old), column.copy()
    numbers = pd.Series(new[rows])
    if column.dtype.kind in "iu":
        limits = np.iinfo(getattr(column.dtype, "numpy_dtype", column.dtype))
        numbers = numbers.clip(limits.min, limits.max)
    if rows.any():
        copy.iloc[np.flatnonzero(rows)] = (
            numbers.map(type(column[rows].tolist()[0])).astype(column.dtype).array
        )
    return copy
