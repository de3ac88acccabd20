"""A log's cells as text, in the form that windcli or a spreadsheet saved them in."""

import codecs
import csv
import io
import os
import re
import shutil
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path
from typing import Any, BinaryIO, Self

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv as arrow_csv

from windcli.core.errors import InputError
from windcli.core.files import replacing

FIRST_COLUMNS = ["case", "method", "repeat", "horizon", "origin", "time"]
MODEL, FIT = "model_id", "fit_id"
LEFT_ALONE = "It is left as it is; repair it, or choose another --log."
_NUMBERS = re.compile(r"actual|forecast|origin_power|capacity|lower|upper|level|bid|q\d.*")
_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*(e[-+]?\d+)?|inf|nan)|", re.IGNORECASE)
_SAMPLE_ROWS, _BLOCK_BYTES = 100, 1 << 20

Row = dict[str, str]
Moment = datetime | int


@dataclass(frozen=True)
class LogText:
    """What must be known to go on with a log. No earlier row is ever parsed and written again."""

    path: Path
    columns: list[str] = field(default_factory=list)
    separator: str = ","
    newline: str = "\n"
    utf8: bool = True
    """In any other code page, the bytes beyond ASCII are handed on as they are."""

    decimal: str = "."
    cases: frozenset[str] = frozenset()
    models: frozenset[tuple[str, str]] = frozenset()
    """Each label with the identifier of its model."""

    rows: list[Row] = field(default_factory=list)
    """Those from the origins that were asked for."""

    def spelled(self, rows: list[Row]) -> list[Row]:
        """Return new rows in this log's manner."""
        if not (self.utf8 or all(cell.isascii() for row in rows for cell in row.values())):
            raise InputError(
                f"{self.path} is not in UTF-8, which these rows need. Save it as CSV UTF-8."
            )
        numbers = set(filter(_NUMBERS.fullmatch, rows[0] if rows else ()))
        return [
            row | {name: row[name].replace(",", ".").replace(".", self.decimal) for name in numbers}
            for row in rows
        ]

    def write(self, added: list[Row], dropped: Collection[Row] = ()) -> None:
        """Replace the file in one step, so that a kill or a reader finds the old or the new."""
        columns = list(dict.fromkeys([*self.columns, *(name for row in added for name in row)]))
        with replacing(self.path) as temporary, temporary.open("rb+") as file:
            if not self.columns:
                file.write(self._text([columns]))
            else:
                with self.path.open("rb") as old:
                    if dropped or columns != self.columns:
                        file.writelines(self._changed(old, columns[len(self.columns) :], dropped))
                    else:
                        shutil.copyfileobj(old, file, _BLOCK_BYTES)
                        old.seek(-1, io.SEEK_END)
                        file.write(b"" if old.read() in b"\r\n" else self.newline.encode())
                shutil.copymode(self.path, temporary)
            file.write(self._text([row.get(name, "") for name in columns] for row in added))

    def _changed(
        self, old: BinaryIO, names: list[str], dropped: Collection[Row]
    ) -> Iterator[bytes]:
        """Yield the old records with more columns, and without the `dropped` rows."""
        gone = {tuple(row.values()) for row in dropped}
        origins = {row["origin"].encode() for row in dropped}
        records, end = _records(old, self.newline), self.newline.encode()
        yield next(records) + (self._text([["", *names]]) if names else end)
        end = self.separator.encode() * len(names) + end
        for record in (own for own in records if own.strip(self.separator.encode())):
            for origin in origins:
                if origin in record and tuple(_cells(record, self.separator)) in gone:
                    break
            else:
                yield record + end

    def _text(self, rows: Iterable[list[str]]) -> bytes:
        text = io.StringIO()
        csv.writer(text, delimiter=self.separator, lineterminator=self.newline).writerows(rows)
        return text.getvalue().encode(errors="surrogateescape")

    @classmethod
    def read(
        cls, path: Path, wanted: Callable[[str], bool], dull: Callable[[bytes], bool] | None = None
    ) -> Self:
        """Read a log block by block, and keep the rows whose origin is `wanted`.

        Between the first block and the last, those that are `dull` are not parsed.
        """
        try:
            with path.open("rb") as file:
                start = file.read(_BLOCK_BYTES).removeprefix(codecs.BOM_UTF8)
                if not start.strip():
                    return cls(path)
                file.seek(0)
                log = cls._with_header(path, start)
                return log._scanned(log._batches(file, dull), wanted)
        except FileNotFoundError:
            return cls(path)
        except OSError as error:
            raise InputError(
                f"cannot read {path}: {error.strerror}. Choose another --log."
            ) from None
        except (csv.Error, pa.ArrowInvalid):
            raise _no_log(path, "it is not CSV text") from None

    @classmethod
    def _with_header(cls, path: Path, start: bytes) -> Self:
        line = start.splitlines(keepends=True)[0]
        header = line.rstrip(b"\r\n")
        separator = max(",;\t", key=_decoded(header).count)
        columns = _cells(header, separator)
        if not {*FIRST_COLUMNS, "forecast"} <= set(columns) or len(set(columns)) < len(columns):
            raise _no_log(path, "it lacks the columns of a forecast table")
        return cls(path, columns, separator, line[len(header) :].decode() or "\n")

    def _scanned(self, batches: Iterable[pa.Table], wanted: Callable[[str], bool]) -> Self:
        cases: set[str] = set()
        models: set[tuple[str, str]] = set()
        rows, utf8, first, last = [], True, None, None
        for batch in batches:
            batch = batch.filter(pc.greater(pc.binary_length(batch["origin"]), 0))
            if not len(batch):
                continue
            origins = [
                own for own in pc.unique(batch["origin"]).to_pylist() if wanted(_decoded(own))
            ]
            if origins:
                rows += self._rows(batch.filter(pc.is_in(batch["origin"], pa.array(origins))))
            cases.update(map(_decoded, pc.unique(batch["case"]).to_pylist()))
            if MODEL in self.columns:
                pairs = pc.binary_join_element_wise(batch["method"], batch[MODEL], b"\0")
                models.update(
                    _decoded(p).rpartition("\0")[::2] for p in pc.unique(pairs).to_pylist()
                )
            utf8 = utf8 and _is_utf8(batch)
            first, last = batch if first is None else first, batch
        sample = rows
        if first is not None and last is not None:
            sample = (
                self._rows(first[:_SAMPLE_ROWS])
                + self._rows(last[max(0, len(last) - _SAMPLE_ROWS) :])
                + rows
            )
        found = replace(self, utf8=utf8, cases=frozenset(cases), models=frozenset(models))
        return replace(found, decimal=self._decimal_mark(sample), rows=rows)

    def _batches(self, file: BinaryIO, dull: Callable[[bytes], bool] | None) -> Iterator[pa.Table]:
        size, start = os.fstat(file.fileno()).st_size, 0
        while block := file.read(_BLOCK_BYTES) + file.readline():
            # Within quotes, a line break belongs to its cell.
            pieces, quotes = [block], block.count(b'"') if b'"' in block else 0
            while quotes % 2 and (line := file.readline()):
                pieces.append(line)
                quotes += line.count(b'"')
            block = b"".join(pieces)
            if not (dull and start and file.tell() < size and block.isascii() and dull(block)):
                yield self._parsed(block, start)[0 if start else 1 :]
            start = file.tell()

    def _parsed(self, block: bytes, start: int) -> pa.Table:
        """Parse a block of the log into columns of bytes, so that any code page passes."""
        ragged = []

        def on_ragged(row: Any) -> str:
            # A spreadsheet may add rows of bare separators.
            if row.text.strip(self.separator + " "):
                ragged.append(row)
            return "error" if ragged else "skip"

        names = [name if name.isascii() else ascii(name) for name in self.columns]
        reading = arrow_csv.ReadOptions(
            use_threads=False, block_size=len(block) + 1, column_names=names
        )
        parsing = arrow_csv.ParseOptions(
            delimiter=self.separator, newlines_in_values=True, invalid_row_handler=on_ragged
        )
        types = arrow_csv.ConvertOptions(column_types=dict.fromkeys(names, pa.binary()))
        try:
            return arrow_csv.read_csv(pa.BufferReader(block), reading, parsing, types)
        except pa.ArrowInvalid:
            if not ragged:
                raise
            with self.path.open("rb") as file:
                row = file.read(start).count(b"\n") + ragged[0].number
            raise _no_log(self.path, f"row {row} has {ragged[0].actual_columns} cells") from None

    def _rows(self, batch: pa.Table) -> list[Row]:
        cells = zip(*(map(_decoded, column.to_pylist()) for column in batch.columns), strict=True)
        return [dict(zip(self.columns, row, strict=True)) for row in cells]

    def _decimal_mark(self, rows: list[Row]) -> str:
        """Return the decimal mark of a sample of rows, which a spreadsheet may have changed."""
        marks = set()
        for name in filter(_NUMBERS.fullmatch, self.columns):
            for cell in {row[name] for row in rows}:
                if not _NUMBER.fullmatch(cell):
                    raise InputError(
                        f"{self.path} has '{cell}' as its '{name}', which is no plain number. A "
                        f"spreadsheet may have changed it. {LEFT_ALONE}"
                    )
                marks |= set(cell) & set(".,")
        if len(marks) > 1:
            raise InputError(f"{self.path} has numbers with points and with commas. {LEFT_ALONE}")
        return marks.pop() if marks else "."


def moment(text: str, log: Path) -> Moment:
    """Any ISO spelling will do. A spreadsheet's own, as in 03/04/2021, has two readings."""
    try:
        return int(text) if text.isdecimal() else datetime.fromisoformat(text)
    except ValueError:
        raise InputError(
            f"{log} has the time '{text}', which is not written as in 2021-03-04 23:00. A "
            f"spreadsheet may have changed it. {LEFT_ALONE}"
        ) from None


def number(cell: str) -> float:
    return float(cell.replace(",", ".") or "nan")


def _no_log(path: Path, reason: str) -> InputError:
    return InputError(f"{path} is no log of forecasts: {reason}. {LEFT_ALONE}")


def _decoded(content: bytes) -> str:
    return content.decode(errors="surrogateescape")


def _cells(record: bytes, separator: str) -> list[str]:
    return next(csv.reader([_decoded(record)], delimiter=separator), [])


def _records(file: BinaryIO, newline: str) -> Iterator[bytes]:
    """Yield each row without its line break. Within quotes, a break belongs to its cell."""
    record = b""
    for line in file.read().splitlines(keepends=True) if newline == "\r" else file:
        record += line
        if not record.count(b'"') % 2:
            if record := record.rstrip(b"\r\n"):
                yield record
            record = b""
    if record:
        raise _no_log(Path(file.name), "a quotation mark is never closed")


def _is_utf8(batch: pa.Table) -> bool:
    try:
        for column in batch.columns:
            column.cast(pa.string())
    except pa.ArrowInvalid:
        return False
    return True
