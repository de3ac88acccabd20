"""Work on many rows: in bounded memory, and with rounding that does not depend on the batch."""

from collections.abc import Iterator

import numpy as np

from windcli.core.arrays import Floats

_CHUNK_VALUES = 250_000


def chunks(rows: int, columns: int) -> Iterator[slice]:
    """Runs of rows that, with this many columns, stay in the processor's cache."""
    size = max(64, _CHUNK_VALUES // max(columns, 1))
    return (slice(start, start + size) for start in range(0, rows, size))


def row_products(rows: Floats, weights: Floats) -> Floats:
    """`rows @ weights`, a row at a time: BLAS rounds a row by its place in a larger product."""
    return (np.ascontiguousarray(rows)[:, None, :] @ np.ascontiguousarray(weights))[:, 0]
