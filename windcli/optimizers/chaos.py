"""Chaotic maps on the unit interval, and first populations drawn from them."""

from collections.abc import Callable

import numpy as np

from windcli.core.arrays import Floats
from windcli.core.loops import compiled
from windcli.optimizers.base import BaseRun

ChaoticMap = Callable[[Floats, Floats], None]
"""Takes a state and rows of uniform numbers, and overwrites each row with the next state."""


@compiled
def tent(state: Floats, rows: Floats) -> None:
    """Iterate the Tent map. It loses a bit each step and would end at 0, so noise refills it."""
    for j, z in enumerate(state):
        for i in range(len(rows)):
            rows[i, j] = z = (2 * min(z, 1 - z) + 1e-9 * rows[i, j]) % 1


@compiled
def logistic(state: Floats, rows: Floats) -> None:
    """Iterate the logistic map, and start it afresh where it would stand still from then on."""
    for j, z in enumerate(state):
        for i in range(len(rows)):
            z = 4 * z * (1 - z)
            rows[i, j] = z = rows[i, j] if z in (0.0, 0.75, 1.0) else z


def orbit(chaotic_map: ChaoticMap, state: Floats, count: int, rng: np.random.Generator) -> Floats:
    """Return the `count` states that follow `state`, as (count, dimensions)."""
    rows = rng.random((count, len(state)))
    chaotic_map(state, rows)
    return rows


def chaotic_population(chaotic_map: ChaoticMap, run: BaseRun, count: int) -> Floats:
    """Return a population from a chaotic map, as (count, dimensions).

    Each coordinate has an orbit of its own. A shared one would fill only the box's diagonal.
    """
    return run.from_unit(orbit(chaotic_map, run.rng.random(run.dimensions), count, run.rng))
