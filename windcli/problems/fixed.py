"""F14 to F23, each in its own dimension. Each takes (count, dimensions) and returns (count,)."""

import numpy as np

from windcli.core.arrays import Floats

_HOLE_AXIS = np.array([-32.0, -16, 0, 16, 32])
_HOLE_DEPTHS = np.arange(1.0, 26).reshape(5, 5)

_KOWALIK_RATES = np.array(
    [0.1957, 0.1947, 0.1735, 0.16, 0.0844, 0.0627, 0.0456, 0.0342, 0.0323, 0.0235, 0.0246]
)
_KOWALIK_DOSES = 1 / np.array([0.25, 0.5, 1, 2, 4, 6, 8, 10, 12, 14, 16])

_HARTMANN_DEPTHS = np.array([1, 1.2, 3, 3.2])
_HARTMANN_3_WEIGHTS = np.array([[3, 10, 30], [0.1, 10, 35], [3, 10, 30], [0.1, 10, 35]])
_HARTMANN_3_CENTRES = np.array(
    [
        [0.3689, 0.117, 0.2673],
        [0.4699, 0.4387, 0.747],
        [0.1091, 0.8732, 0.5547],
        [0.03815, 0.5743, 0.8828],
    ]
)
_HARTMANN_6_WEIGHTS = np.array(
    [
        [10, 3, 17, 3.5, 1.7, 8],
        [0.05, 10, 17, 0.1, 8, 14],
        [3, 3.5, 1.7, 10, 17, 8],
        [17, 8, 0.05, 10, 0.1, 14],
    ]
)
# A widely copied suite has 0.1415 for 0.1451, which raises the minimum to -3.321995.
_HARTMANN_6_CENTRES = np.array(
    [
        [0.1312, 0.1696, 0.5569, 0.0124, 0.8283, 0.5886],
        [0.2329, 0.4135, 0.8307, 0.3736, 0.1004, 0.9991],
        [0.2348, 0.1451, 0.3522, 0.2883, 0.3047, 0.665],
        [0.4047, 0.8828, 0.8732, 0.5743, 0.1091, 0.0381],
    ]
)

_SHEKEL_CENTRES = np.array(
    [
        [4, 4, 4, 4],
        [1, 1, 1, 1],
        [8, 8, 8, 8],
        [6, 6, 6, 6],
        [3, 7, 3, 7],
        [2, 9, 2, 9],
        [5, 5, 3, 3],
        [8, 1, 8, 1],
        [6, 2, 6, 2],
        [7, 3.6, 7, 3.6],
    ]
)
_SHEKEL_WIDTHS = np.array([0.1, 0.2, 0.2, 0.4, 0.4, 0.6, 0.3, 0.7, 0.5, 0.5])


def foxholes(x: Floats) -> Floats:
    squares = (x[:, :, None] - _HOLE_AXIS) ** 2
    sixth = squares * squares * squares
    holes = 1 / (_HOLE_DEPTHS + sixth[:, 0, None, :] + sixth[:, 1, :, None])
    return 1 / (1 / 500 + holes.reshape(len(x), 25).sum(axis=1))


def kowalik(x: Floats) -> Floats:
    a, b, c, d = x.T[:, :, None]
    dose = _KOWALIK_DOSES
    # The denominator is exactly 0 at some corners of the box.
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        misfit = _KOWALIK_RATES - a * (dose * (dose + b)) / (dose * (dose + c) + d)
        return np.vecdot(misfit, misfit)


def six_hump_camel(x: Floats) -> Floats:
    a, b = x.T
    aa, bb = a * a, b * b
    return (4 - 2.1 * aa + aa * aa / 3) * aa + a * b + 4 * (bb - 1) * bb


def branin(x: Floats) -> Floats:
    a, b = x.T
    valley = b - 5.1 / (4 * np.pi**2) * a * a + 5 / np.pi * a - 6
    return valley * valley + 10 * (1 - 1 / (8 * np.pi)) * np.cos(a) + 10


def goldstein_price(x: Floats) -> Floats:
    """Return the usual polynomial, written in the two sums that it depends on."""
    u, v = x[:, 0] + x[:, 1], 2 * x[:, 0] - 3 * x[:, 1]
    first = 1 + (u + 1) ** 2 * (19 - 14 * u + 3 * u * u)
    return first * (30 + v * v * (18 - 16 * v + 3 * v * v))


def hartmann_3(x: Floats) -> Floats:
    return _hartmann(x, _HARTMANN_3_WEIGHTS, _HARTMANN_3_CENTRES)


def hartmann_6(x: Floats) -> Floats:
    return _hartmann(x, _HARTMANN_6_WEIGHTS, _HARTMANN_6_CENTRES)


def _hartmann(x: Floats, weights: Floats, centres: Floats) -> Floats:
    distances = np.vecdot((x[:, None, :] - centres) ** 2, weights)
    return -np.vecdot(np.exp(-distances), _HARTMANN_DEPTHS)


def shekel(x: Floats, wells: int) -> Floats:
    offsets = x[:, None, :] - _SHEKEL_CENTRES[:wells]
    return -(1 / (np.vecdot(offsets, offsets) + _SHEKEL_WIDTHS[:wells])).sum(axis=1)
