"""The Gaussian kernel, and the models that forecast with a weighted sum of it."""

from collections.abc import Callable

import numpy as np
from pydantic import Field

from windcli.core.arrays import Floats
from windcli.core.state import State
from windcli.models.algebra import chunks
from windcli.models.base import Model

# Smaller kernel values change no sum, and their products are subnormal numbers, which are slow.
_LEAST_EXPONENT = -60.0


class GaussianModel(Model):
    """Forecasts `bias + sum of weight_i exp(-|x - centre_i|^2 / (2 sigma2))`."""

    sigma2: float | None = Field(
        None,
        ge=1e-6,
        description="The kernel's squared width. "
        "Default: three times the total variance of the scaled inputs.",
    )

    def width(self, inputs: Floats) -> float:
        return self.sigma2 or 3 * total_variance(inputs)

    def predict(self, state: State, inputs: Floats) -> Floats:
        from windcli.models.gaussian_kernels import LANES, weighted_sums

        weights, result = np.ascontiguousarray(state["weights"], float), np.empty(len(inputs))
        for chunk in chunks(*inputs.shape):
            rows, centres = _compiled_factors(inputs[chunk], state["centres"], state["sigma2"])
            sums = np.empty((len(rows), LANES))
            weighted_sums(rows, centres, weights, sums)
            result[chunk] = sums.ravel()[: len(inputs[chunk])]
        return result + (weights.sum() + state["bias"])


def gaussian_state(centres: Floats, sigma2: float, weights: Floats, bias: float) -> State:
    return {"centres": centres, "sigma2": sigma2, "weights": weights, "bias": float(bias)}


def total_variance(inputs: Floats) -> float:
    """Return half the mean squared distance between rows, or 1 if they are all the same."""
    variance = float(inputs.var(axis=0).sum())
    return variance if variance > 1e-12 else 1.0


def kernel(inputs: Floats, centres: Floats, sigma2: float) -> Floats:
    """Return the kernel's values as (rows, centres)."""
    exponents = _row_factors(inputs) @ _centre_factors(centres, sigma2)
    return np.exp(exponents.clip(_LEAST_EXPONENT, 0, out=exponents), out=exponents)


def kernel_product(inputs: Floats, sigma2: float) -> Callable[[Floats], Floats]:
    """Return a function that multiplies a vector by the rows' own kernel matrix.

    It keeps only one triangle of that matrix.
    """
    from windcli.core.compiling import aligned_zeros
    from windcli.models.gaussian_kernels import LANES, fill_triangle, triangle_product

    rows, centres = _compiled_factors(inputs, inputs, sigma2)
    blocks, count = len(rows), len(inputs)
    triangle = aligned_zeros((LANES * blocks * (blocks - 1) // 2 + count, LANES), float)
    fill_triangle(rows, centres, triangle)

    def times(vector: Floats) -> Floats:
        filled, product = np.zeros((2, blocks, LANES))
        filled.ravel()[:count] = vector
        triangle_product(triangle, filled, product)
        return np.asarray(product.ravel()[:count] + vector.sum())

    return times


def _compiled_factors(inputs: Floats, centres: Floats, sigma2: float) -> tuple[Floats, Floats]:
    """Return the rows' factors as (blocks, factors, LANES), and the centres' as a matrix."""
    from windcli.models.gaussian_kernels import DOUBLINGS, LANES

    rows = np.pad(_row_factors(inputs), ((0, -len(inputs) % LANES), (0, 0)))
    blocks = rows.reshape(-1, LANES, rows.shape[1]).mT
    scaled = _centre_factors(centres, sigma2 * 2**DOUBLINGS).T
    return np.ascontiguousarray(blocks), np.ascontiguousarray(scaled)


def _row_factors(inputs: Floats) -> Floats:
    """Return the factors whose product with `_centre_factors` is the kernel's exponent.

    That exponent is `(x.z - |x|^2 / 2 - |z|^2 / 2) / sigma2`.
    """
    inputs = np.ascontiguousarray(inputs)
    return np.column_stack([inputs, -0.5 * np.vecdot(inputs, inputs), np.ones(len(inputs))])


def _centre_factors(centres: Floats, sigma2: float) -> Floats:
    factors = _row_factors(centres)
    factors[:, -2:] = factors[:, :-3:-1]
    return np.ascontiguousarray(factors.T) / sigma2
