"""CSV files that are quick to write, and safe to open in a spreadsheet."""

import re
from collections.abc import Collection, Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from windcli.core.text import from_spreadsheet_text, spreadsheet_text

_CELLS_AT_ONCE = 8_000_000
_CELLS_IN_CACHE = 50_000
_FEW_VALUES = 1000
"""Without a hint, pandas sets up a hash table as large as the column."""


def write_csv(table: pd.DataFrame, path: Path) -> None:
    """Write a table as `to_csv(index=False)` does, with every digit and with no formulas."""
    with path.open("wb") as file:
        file.writelines(csv_pieces(table))


def csv_pieces(table: pd.DataFrame) -> Iterator[bytes]:
    """Yield the content of `write_csv` piece by piece."""
    step = max(_CELLS_AT_ONCE // max(table.shape[1], 1), 1)
    yield (",".join(map(_field, table.columns)) + "\n").encode()
    for start in range(0, len(table), step):
        yield from _lines(table.iloc[start : start + step])


def read_csv(path: Path, texts: Collection[str] = ()) -> pd.DataFrame:
    """Read what `write_csv` wrote. The columns in `texts` stay text, also as `010` or `NA`."""
    table = pd.read_csv(
        path,
        dtype=dict.fromkeys(texts, str),
        keep_default_na=False,
        na_values=[""],
    )
    for name in table.columns.intersection(list(texts)):
        table[name] = table[name].fillna("").map(from_spreadsheet_text)
    return table.rename(columns=from_spreadsheet_text)


def _lines(table: pd.DataFrame) -> Iterator[pa.Buffer]:
    """Yield the rows as bytes.

    Times, labels and actual values repeat a lot, so each distinct value is formatted once, together
    with the comma or line break after it. Picking those texts in order gives the file.
    """
    texts: list[pa.Array] = []
    places, count = np.empty(table.shape[::-1], np.int32), 0
    for (_, column), own, end in zip(table.items(), places, _ends(table), strict=True):
        codes, values = pd.factorize(column, size_hint=_FEW_VALUES)
        # A missing value has the code -1, and so gets the bare end.
        texts += [pa.array([end]), pc.binary_join_element_wise(_formatted(values), end, "")]
        own[:] = codes + (count + 1)
        count += len(values) + 1
    cells = pa.concat_arrays(texts)
    step = max(_CELLS_IN_CACHE // len(places), 1)
    for start in range(0, len(table), step):
        picked = cells.take(places[:, start : start + step].T.ravel())
        _, offsets, characters = picked.buffers()
        yield characters[: np.frombuffer(offsets, np.int32)[len(picked)]]


def _ends(table: pd.DataFrame) -> str:
    return "," * (table.shape[1] - 1) + "\n"


def _formatted(values: pd.Index) -> pa.Array:
    if values.dtype.kind == "f":
        numbers = np.asarray(values)
        # Arrow writes 2.0 as 2, which would be read back as an integer.
        whole = (numbers == np.floor(numbers)) & (np.abs(numbers) < 1e10)
        ends = pc.if_else(whole, ".0", "")
        return pc.binary_join_element_wise(pa.array(numbers).cast(pa.string()), ends, "")
    if values.dtype.kind == "M" and (values == values.floor("s", ambiguous="NaT")).all():
        naive = values.tz_convert(None) if values.tz else values
        stamps = pa.array(naive.as_unit("s")).cast(pa.string())
        return pc.binary_join_element_wise(stamps, "+00:00" if values.tz else "", "")
    return pa.array([_field(value) for value in values], pa.string())


def _field(value: object) -> str:
    text = spreadsheet_text(value) if isinstance(value, str) else str(value)
    return '"' + text.replace('"', '""') + '"' if re.search(r'[,;"\t\r\n]', text) else text
