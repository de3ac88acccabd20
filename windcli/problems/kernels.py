"""The test functions' compiled loops. Importing this loads Numba."""

import math

import numpy as np

from windcli.core.arrays import Floats
from windcli.core.compiling import kernel, step

# Taylor's series of sin(pi r) / r in r^2. Up to |r| = 1/2 the terms left out are below 1e-17.
_SERIES = tuple((-1) ** k * math.pi ** (2 * k + 1) / math.factorial(2 * k + 1) for k in range(11))


@step
def _sines_squared(x: Floats) -> Floats:
    numbers, c = x.ravel(), _SERIES
    squares = np.empty(len(numbers))
    for i in range(len(numbers)):
        r = numbers[i] - np.rint(numbers[i])
        s = r * r
        q = s * s
        # Two short chains, which the processor works on side by side.
        even = c[0] + q * (c[2] + q * (c[4] + q * (c[6] + q * (c[8] + q * c[10]))))
        odd = c[1] + q * (c[3] + q * (c[5] + q * (c[7] + q * c[9])))
        squares[i] = s * (even + s * odd) ** 2
    return squares


@kernel
def sine_squared(x: Floats) -> Floats:
    """Return sin(pi x)^2. NumPy's sine of doubles is not vectorised on most processors."""
    return _sines_squared(x).reshape(x.shape)


@kernel
def rastrigin(x: Floats) -> Floats:
    """Return the sum of x^2 + 10 - 10 cos(2 pi x), whose last two terms are 20 sin(pi x)^2."""
    count, dimensions = x.shape
    numbers, terms = x.ravel(), _sines_squared(x)
    for i in range(len(terms)):
        terms[i] = numbers[i] * numbers[i] + 20 * terms[i]
    # Through the constant, so that values near the optimum round to 0 as they do in the papers.
    constant, totals, rows = 10.0 * dimensions, np.zeros(count), terms.reshape(x.shape)
    for i in range(count):
        total = 0.0
        for j in range(dimensions):
            total += rows[i, j]
        totals[i] = (total - constant) + constant
    return totals
