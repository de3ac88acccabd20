"""Tables whose columns have types: Parquet and Arrow."""

from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from windcli.core.errors import InputError
from windcli.datasets import limits
from windcli.datasets.cells.table import Cells, Column, Places, unique_names
from windcli.datasets.names import says_minutes

MARKS = (b"PAR1", b"ARROW1")


def read_columnar(content: bytes, name: str) -> Cells:
    try:
        table = _parquet(content, name) if content.startswith(b"PAR1") else _arrow(content)
        limits.check_limit(name, table.num_columns, limits.MAX_COLUMNS, "columns")
        names = unique_names([label.strip() for label in table.column_names])
        columns = dict(zip(names, map(_plain, table.columns, names), strict=True))
    except (pa.ArrowException, OSError, UnicodeError) as error:
        raise InputError(
            f"cannot open {name}: {error} It is damaged; get it again.", ("path",)
        ) from None
    numbers = np.arange(len(table) if columns else 0) + 1
    return Cells(columns, Places.in_file(name, numbers, word="row"))


def _parquet(content: bytes, name: str) -> Any:
    from pyarrow.parquet import ParquetFile

    file = ParquetFile(pa.BufferReader(content))
    rows, width = file.metadata.num_rows, file.metadata.num_columns
    limits.check_limit(name, width, limits.MAX_COLUMNS, "columns")
    limits.check_limit(name, rows * width, limits.MAX_VALUES, "values")
    return file.read(use_threads=False)


def _arrow(content: bytes) -> Any:
    table = pa.ipc.open_file(pa.BufferReader(content)).read_all()
    table.validate(full=True)
    return table


def _plain(column: Column, name: str) -> Column:
    """Keep numbers and timestamps. Durations become hours or minutes, and the rest text."""
    kinds = (pa.types.is_integer, pa.types.is_floating, pa.types.is_timestamp)
    if any(is_kind(column.type) for is_kind in kinds):
        return column
    if pa.types.is_decimal(column.type) or pa.types.is_boolean(column.type):
        return column.cast(pa.float64())
    if pa.types.is_duration(column.type):
        seconds = column.cast(pa.duration("s"), safe=False).cast(pa.int64())
        return pc.divide(seconds.cast(pa.float64(), safe=False), 60 if says_minutes(name) else 3600)
    try:
        return column.cast(pa.string())
    except pa.ArrowException:
        return pa.chunked_array([pa.nulls(len(column), pa.string())])
