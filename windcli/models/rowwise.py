"""Products whose rounding does not depend on the batch."""

import numpy as np

from windcli.core.arrays import Floats


def row_products(rows: Floats, weights: Floats) -> Floats:
    """`rows @ weights`, a row at a time: BLAS rounds a row by its place in a larger product."""
    return (np.ascontiguousarray(rows)[:, None, :] @ np.ascontiguousarray(weights))[:, 0]
