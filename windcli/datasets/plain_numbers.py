"""The fast way to numbers, for columns with one decimal mark and no other decoration."""

from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from windcli.core.arrays import Floats
from windcli.datasets.files.cells import Column, is_text

_SAMPLE = 1000
_USUAL_GAPS = ["NA", "N/A", "n/a", "#N/A", "-", "null", "NULL", "None"]
# A point in a column of decimal commas marks thousands, and must fail here.
_COMMA_TO_POINT = bytes.maketrans(b",.", b".x")


def plain_numbers(column: Column) -> tuple[Floats, str | None] | None:
    """The numbers with their decimal mark, or None if the column needs a closer look."""
    if pa.types.is_timestamp(column.type):
        return None
    if not is_text(column):
        return np.asarray(column.cast(pa.float64(), safe=False)), None
    sample = pa.chunked_array([chunk[:_SAMPLE] for chunk in column.chunks], pa.string())
    for mark in ".,":
        decimals = rf"^-?(\d+[{mark}](\d\d?|\d{{4,}})|0[{mark}]\d+)$"
        if pc.any(pc.match_substring_regex(sample, decimals)).as_py():
            values, end = np.empty(len(column)), 0
            try:
                for chunk in column.chunks:
                    values[end : end + len(chunk)] = _floats(chunk, mark)
                    end += len(chunk)
            except pa.ArrowInvalid:
                return None
            return values, mark
    return None


def _floats(texts: Any, mark: str) -> Floats:
    if mark == "," and texts.null_count < len(texts):
        known, offsets, data = texts.buffers()
        buffers = [known, offsets, pa.py_buffer(data.to_pybytes().translate(_COMMA_TO_POINT))]
        texts = pa.Array.from_buffers(pa.string(), len(texts), buffers, offset=texts.offset)
    try:
        return np.asarray(texts.cast(pa.float64()))
    except pa.ArrowInvalid:
        gaps = pc.is_in(texts, pa.array(_USUAL_GAPS))
        return np.asarray(pc.if_else(gaps, None, texts).cast(pa.float64()))
