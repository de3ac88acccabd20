"""F1 to F13, which exist in any dimension. Each takes (count, dimensions) and returns (count,)."""

import numpy as np

from windcli.core.arrays import Floats


def sphere(x: Floats) -> Floats:
    return np.vecdot(x, x)


def schwefel_2_22(x: Floats) -> Floats:
    size = np.abs(x)
    # The product leaves the range of doubles from about 300 dimensions on.
    with np.errstate(over="ignore", invalid="ignore"):
        return size.sum(axis=1) + size.prod(axis=1)


def schwefel_1_2(x: Floats) -> Floats:
    return sphere(x.cumsum(axis=1))


def schwefel_2_21(x: Floats) -> Floats:
    return np.abs(x).max(axis=1)


def rosenbrock(x: Floats) -> Floats:
    head = x[:, :-1]
    return 100 * sphere(x[:, 1:] - head * head) + sphere(head - 1)


def step(x: Floats) -> Floats:
    return sphere(np.floor(x + 0.5))


def quartic(x: Floats) -> Floats:
    squares = x * x
    return np.vecdot(squares * np.arange(1.0, x.shape[1] + 1), squares)


def schwefel_2_26(x: Floats) -> Floats:
    return -np.vecdot(x, np.sin(np.sqrt(np.abs(x))))


def rastrigin(x: Floats) -> Floats:
    cosines = _cosine_squared(np.pi * x)
    # The constant comes last, so that values near the optimum round to 0 as they do in the papers.
    return np.vecdot(x, x) - 20.0 * np.add.reduce(cosines, axis=1) + 20.0 * x.shape[1]


def ackley(x: Floats) -> Floats:
    dimensions = x.shape[1]
    mean_cosine = 2 * _cosine_squared(np.pi * x).sum(axis=1) / dimensions - 1
    return -20 * np.exp(-0.2 * np.sqrt(sphere(x) / dimensions)) - np.exp(mean_cosine) + 20 + np.e


def griewank(x: Floats) -> Floats:
    cosines = 2 * _cosine_squared(x * (0.5 / np.sqrt(np.arange(1.0, x.shape[1] + 1)))) - 1
    return sphere(x) / 4000 - cosines.prod(axis=1) + 1


def penalised_1(x: Floats) -> Floats:
    offset = (x + 1) / 4
    ripple, squares = 10 * _sine_squared(np.pi * offset), offset * offset
    inner = ripple[:, 0] + np.vecdot(squares[:, :-1], 1 + ripple[:, 1:]) + squares[:, -1]
    return np.pi / x.shape[1] * inner + _penalty(x, beyond=10)


def penalised_2(x: Floats) -> Floats:
    ripple, squares = _sine_squared(3 * np.pi * x), (x - 1) ** 2
    last = squares[:, -1] * (1 + _sine_squared(2 * np.pi * x[:, -1]))
    inner = ripple[:, 0] + np.vecdot(squares[:, :-1], 1 + ripple[:, 1:]) + last
    return 0.1 * inner + _penalty(x, beyond=5)


def _penalty(x: Floats, beyond: float) -> Floats:
    return 100 * sphere(np.maximum(np.abs(x) - beyond, 0) ** 2)


def _cosine_squared(angles: Floats) -> Floats:
    """Overwrites `angles`. NumPy vectorises the tangent of doubles, but not the sine or cosine."""
    result = np.tan(angles, out=angles)
    result *= result
    result += 1.0
    return np.divide(1.0, result, out=result)


def _sine_squared(angles: Floats) -> Floats:
    squares = np.tan(angles) ** 2
    return squares / (1 + squares)
