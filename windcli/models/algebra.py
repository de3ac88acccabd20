"""Ridge least squares, and products whose rounding does not depend on the other rows."""

from collections.abc import Iterator

import numpy as np

from windcli.core.arrays import Floats
from windcli.core.errors import InputError

_CHUNK_VALUES = 250_000


def chunks(rows: int, columns: int) -> Iterator[slice]:
    """Yield slices of rows that, with this many columns, stay in the processor's cache."""
    size = max(64, _CHUNK_VALUES // max(columns, 1))
    return (slice(start, start + size) for start in range(0, rows, size))


def row_products(rows: Floats, weights: Floats) -> Floats:
    """Return `rows @ weights`, computed a row at a time.

    In one large product, BLAS would round a row differently depending on its position.
    """
    return (np.ascontiguousarray(rows)[:, None, :] @ np.ascontiguousarray(weights))[:, 0]


def solve_ridge(features: Floats, target: Floats, ridge: float) -> Floats:
    """Return the weights that minimise `|features @ weights - target|^2 + ridge |weights|^2`."""
    gram = features.T @ features
    gram[np.diag_indices_from(gram)] += ridge
    try:
        return np.asarray(np.linalg.solve(gram, features.T @ target), dtype=float)
    except np.linalg.LinAlgError:
        raise InputError(
            f"some inputs repeat others, and a ridge of {ridge:g} is too weak to settle their "
            "weights. Raise model.ridge."
        ) from None
