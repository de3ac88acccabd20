"""The Gaussian kernel's loops, with one row of the inputs in each lane.

Rows and centres come as factors whose product is the exponent over `2 ** DOUBLINGS`.
"""

from typing import Any

from windcli.core.arrays import Floats
from windcli.core.compiling import kernel, step
from windcli.core.lanes import fma, if_less, loader, store, total, zeros_like

LANES = 32
DOUBLINGS = 7
load = loader(LANES)
# Below this exponent the kernel is lost in the rounding of 1.
_LEAST = -40.0 / 2**DOUBLINGS


@step
def _kernel_less_one(rows: Floats, block: int, centres: Floats, centre: int) -> Any:
    """Return the kernel less 1 by Taylor's series and `exp(2x) - 1 = e (e + 2)`, good to 1e-15."""
    x = load(rows, (block, 0)) * centres[centre, 0]
    for factor in range(1, centres.shape[1]):
        x = fma(load(rows, (block, factor)), centres[centre, factor], x)
    x = if_less(x, _LEAST, _LEAST, x)
    x = if_less(0.0, x, 0.0, x)
    e = fma(fma(fma(x, 1 / 5040, 1 / 720), x, 1 / 120), x, 1 / 24)
    e = fma(fma(fma(e, x, 1 / 6), x, 1 / 2), x, 1.0) * x
    for _ in range(DOUBLINGS):
        e = e * (e + 2.0)
    return e


@kernel
def weighted_sums(rows: Floats, centres: Floats, weights: Floats, sums: Floats) -> None:
    """Fill `sums` with each row's kernel values, less one, times the weights."""
    for block in range(len(rows)):
        result = zeros_like(load(sums, block))
        for centre in range(len(centres)):
            result = fma(_kernel_less_one(rows, block, centres, centre), weights[centre], result)
        store(sums, block, result)


@kernel
def fill_triangle(rows: Floats, centres: Floats, triangle: Floats) -> None:
    """Fill the rows' own kernel matrix less 1: each block of rows against all up to its last."""
    at = 0
    for block in range(len(rows)):
        for centre in range(min((block + 1) * LANES, len(centres))):
            store(triangle, at, _kernel_less_one(rows, block, centres, centre))
            at += 1


@kernel
def triangle_product(triangle: Floats, vector: Floats, product: Floats) -> None:
    """Multiply the symmetric matrix by a vector. Both vectors are (blocks, LANES), zero-padded."""
    at, flat, flat_product = 0, vector.reshape(-1), product.reshape(-1)
    for block in range(len(vector)):
        own = load(vector, block)
        result = zeros_like(own)
        for centre in range(min((block + 1) * LANES, len(triangle) - at)):
            values = load(triangle, at + centre)
            result = fma(values, flat[centre], result)
            if centre < block * LANES:
                flat_product[centre] += total(values * own)
        store(product, block, result)
        at += (block + 1) * LANES
