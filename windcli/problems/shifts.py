"""Moving an optimum away from the centre of its box, where many methods look first."""

from collections.abc import Callable

import numpy as np

from windcli.core.arrays import Floats
from windcli.core.errors import InputError
from windcli.core.loops import compiled
from windcli.core.seeds import generator

Function = Callable[[Floats], Floats]
"""Takes points as (count, dimensions) and returns one value, or one row of values, for each."""

# All three are shares of a coordinate's range.
_SMALLEST_MOVE, _LARGEST_MOVE = 0.05, 0.2
_CLEARANCE = 0.05


def draw_shift(name: str, seed: int, lower: Floats, upper: Floats, optima: Floats) -> Floats:
    """Draw a move of each coordinate that keeps the rows of `optima` clear of the box's faces.

    The first row also ends clear of the centre.
    """
    rng, width = generator(seed, "shift", name), upper - lower
    places = (optima - lower) / width
    moves = np.zeros(len(lower))
    for index, place in enumerate(places.T):
        while not _is_clear(place, moves[index]):
            moves[index] = rng.uniform(-_LARGEST_MOVE, _LARGEST_MOVE)
    return moves * width


def _is_clear(places: Floats, move: float) -> bool:
    distances = np.abs(places + move - 0.5)
    inside = distances.max() <= 0.5 - _CLEARANCE
    return abs(move) >= _SMALLEST_MOVE and inside and distances[0] >= _CLEARANCE


def shifted(function: Function, shift: Floats, lower: Floats, upper: Floats) -> Function:
    """Return `f(clip(x - shift))`. Without the clip, F8 would fall below its minimum."""

    def evaluate(x: Floats) -> Floats:
        if x.shape[1:] != shift.shape:
            raise InputError(f"points of shape {x.shape} do not have {len(shift)} dimensions.")
        return function(_moved_back(x, shift, lower, upper))

    return evaluate


@compiled
def _moved_back(x: Floats, shift: Floats, lower: Floats, upper: Floats) -> Floats:
    moved = np.empty(x.shape)
    for i in range(len(x)):
        for j in range(len(shift)):
            moved[i, j] = min(max(x[i, j] - shift[j], lower[j]), upper[j])
    return moved
