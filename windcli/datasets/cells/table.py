"""A table before its cells have a meaning."""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from windcli.core.arrays import Indexes, Mask
from windcli.core.errors import InputError, suggest
from windcli.datasets.names import fits, fold

Column = Any
"""A chunked Arrow array: text with null for an empty cell, or whatever type Parquet stored."""

PADDING = " \x00\t\"'\u00a0\u202f\u200b\u3000\ufeff"
FILE_COLUMN = "file"


@dataclass(frozen=True)
class Places:
    """The file and the line that each row came from, for messages."""

    files: tuple[str, ...]
    file_numbers: Indexes
    lines: Indexes
    zones: tuple[tuple[str, ...], ...] = ()
    """For each file, the time zones that it states above its table."""

    word: str = "line"

    @classmethod
    def in_file(
        cls, name: str, lines: Indexes, zones: tuple[str, ...] = (), word: str = "line"
    ) -> Self:
        numbers: Any = np.zeros(len(lines), dtype=np.int8)
        return cls((name,), numbers, lines.astype(np.int32, copy=False), (zones,), word)

    @property
    def name(self) -> str:
        others = len(set(self.files)) - 1
        return f"{self.files[0]} and {others} more" if others else self.files[0]

    def __getitem__(self, rows: Mask | Indexes) -> Self:
        return replace(self, file_numbers=self.file_numbers[rows], lines=self.lines[rows])

    def of(self, row: Any) -> str:
        """Return a row's file and line, as in `farm.csv, line 12`."""
        return f"{self.files[self.file_numbers[row]]}, {self.word} {self.lines[row]}"


@dataclass(frozen=True)
class Cells:
    """A table as it was read: named columns of text, or of the types that the file stores."""

    columns: dict[str, Column]
    places: Places
    units: dict[str, str] = field(default_factory=dict)
    """What a row under the header says about each column."""

    title: Sequence[Sequence[str]] = ()
    """The rows above the header."""

    ranges: bool = False
    """Whether the times of day were ranges in the header, of which the starts are kept."""

    def __len__(self) -> int:
        return len(self.places.lines)

    def __getitem__(self, rows: Mask) -> Self:
        if rows.all():
            return self
        kept = pa.array(rows)
        columns = {name: column.filter(kept) for name, column in self.columns.items()}
        return replace(self, columns=columns, places=self.places[rows])

    def head(self, rows: int) -> Self:
        return self[np.arange(len(self)) < rows]

    def find(self, wanted: str, *key: str) -> str:
        """Return the column with this name, whatever its case and spaces, or this number from 1."""
        names = list(self.columns)
        if wanted in names:
            return wanted
        if alike := [name for name in names if fold(name) == fold(wanted)]:
            return alike[0]
        if wanted.isdecimal() and 1 <= int(wanted) <= len(names):
            return names[int(wanted) - 1]
        hint = suggest(wanted, names)
        raise InputError(f"{self.places.name} has no column '{wanted}'. {hint}", key)

    def is_pattern(self, wanted: str) -> bool:
        return bool({"*", "?"} & set(wanted)) and fold(wanted) not in map(fold, self.columns)

    def find_all(self, wanted: Sequence[str], key: str) -> list[str]:
        """Return the columns for names, numbers and patterns such as `wp*`."""
        found: list[str] = []
        for each in wanted:
            fitting = [name for name in self.columns if fits(each, name)]
            found += fitting if fitting and self.is_pattern(each) else [self.find(each, key)]
        return list(dict.fromkeys(found))

    def text(self, name: str, row: Any) -> str:
        value = self.columns[name][int(row)].as_py()
        return "" if value is None else str(value)[:80]

    def sample(self, name: str, size: int = 60) -> list[str]:
        """Return up to `size` filled cells from all over a column."""
        column = self.columns[name].drop_null()
        rows = np.unique(np.linspace(0, len(column) - 1, min(size, len(column))).astype(int))
        # Indexing spares the copy of the whole column that `take` makes of a chunked array.
        texts = (str(column[row].as_py()).strip(PADDING) for row in rows.tolist())
        return [text for text in texts if text]


def is_text(column: Column) -> bool:
    return bool(pa.types.is_string(column.type))


def cell_text(value: Any) -> str:
    # A fourth decimal shows that the point in 1.234 marks no thousands.
    return f"{value}0" if isinstance(value, float) and str(value)[-4:-3] == "." else str(value)


def text_column(texts: Any) -> Column:
    return pa.chunked_array([pa.array([text or None for text in texts], pa.string())])


def distinct(column: Column) -> tuple[Any, Indexes]:
    """Return a column's distinct texts, trimmed and in their order, and each row's index."""
    chunks = pc.dictionary_encode(column, null_encoding="encode").chunks
    if not chunks:
        return pa.array([], pa.string()), np.zeros(0, dtype=np.int64)
    texts = pc.utf8_trim(chunks[-1].dictionary.cast(pa.string()).fill_null(""), PADDING)
    return texts, np.concatenate([chunk.indices.to_numpy() for chunk in chunks])


def joined_columns(columns: Sequence[Column], separator: str) -> Column:
    texts = (pc.utf8_trim(column.cast(pa.string()), PADDING) for column in columns)
    return pc.binary_join_element_wise(*texts, separator)


def as_mask(flags: Any) -> Mask:
    return np.array(flags.fill_null(False), dtype=bool)


def unique_names(names: list[str]) -> list[str]:
    """Make the names unique: an empty one becomes `column_3`, and a second `x` becomes `x_2`."""
    taken: dict[str, str] = {}
    for number, name in enumerate(names, 1):
        base = candidate = unicodedata.normalize("NFC", name) or f"column_{number}"
        copy = 1
        while fold(candidate) in taken:
            copy += 1
            candidate = f"{base}_{copy}"
        taken[fold(candidate)] = candidate
    return list(taken.values())
