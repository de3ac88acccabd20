"""F1 to F13, which exist in any dimension. Each takes (count, dimensions) and returns (count,)."""

from functools import cache
from types import ModuleType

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
    return _kernels().rastrigin(np.ascontiguousarray(x, float))


def ackley(x: Floats) -> Floats:
    dimensions = x.shape[1]
    mean_cosine = 1 - 2 * _sine_squared(x).sum(axis=1) / dimensions
    return -20 * np.exp(-0.2 * np.sqrt(sphere(x) / dimensions)) - np.exp(mean_cosine) + 20 + np.e


def griewank(x: Floats) -> Floats:
    cosines = 1 - 2 * _sine_squared(x * (0.5 / np.pi / np.sqrt(np.arange(1.0, x.shape[1] + 1))))
    return sphere(x) / 4000 - cosines.prod(axis=1) + 1


def penalised_1(x: Floats) -> Floats:
    offset = (x + 1) / 4
    ripple, squares = 10 * _sine_squared(offset), offset * offset
    inner = ripple[:, 0] + np.vecdot(squares[:, :-1], 1 + ripple[:, 1:]) + squares[:, -1]
    return np.pi / x.shape[1] * inner + _penalty(x, beyond=10)


def penalised_2(x: Floats) -> Floats:
    ripple, squares = _sine_squared(3 * x), (x - 1) ** 2
    last = squares[:, -1] * (1 + _sine_squared(2 * x[:, -1]))
    inner = ripple[:, 0] + np.vecdot(squares[:, :-1], 1 + ripple[:, 1:]) + last
    return 0.1 * inner + _penalty(x, beyond=5)


def _penalty(x: Floats, beyond: float) -> Floats:
    return 100 * sphere(np.maximum(np.abs(x) - beyond, 0) ** 2)


def _sine_squared(x: Floats) -> Floats:
    """Return sin(pi x)^2."""
    return _kernels().sine_squared(np.ascontiguousarray(x, float))


@cache
def _kernels() -> ModuleType:
    from windcli.problems import kernels

    return kernels
