"""Chaotic maps on the unit interval, and first populations drawn from them."""

from collections.abc import Callable

import numpy as np

from windcli.core.arrays import Floats
from windcli.optimizers.base import BaseRun

ChaoticMap = Callable[[Floats, np.random.Generator], Floats]


def tent(state: Floats, rng: np.random.Generator) -> Floats:
    """The Tent map. It loses one bit a step and would end at 0, so a little noise refills it."""
    return (2 * np.minimum(state, 1 - state) + 1e-9 * rng.random(state.shape)) % 1


def logistic(state: Floats, rng: np.random.Generator) -> Floats:
    """The logistic map, started afresh where it would stand still from then on."""
    state = 4 * state * (1 - state)
    trapped = (state == 0) | (state == 0.75) | (state == 1)
    if trapped.any():
        state[trapped] = rng.random(np.count_nonzero(trapped))
    return state


def orbit(step: ChaoticMap, state: Floats, count: int, rng: np.random.Generator) -> Floats:
    """The `count` states that follow `state`, one in each row."""
    states = np.empty((count, len(state)))
    for index in range(count):
        states[index] = state = step(state, rng)
    return states


def chaotic_population(step: ChaoticMap, run: BaseRun, count: int) -> Floats:
    """Each coordinate has an orbit of its own; a shared one would fill only the box's diagonal."""
    return run.from_unit(orbit(step, run.rng.random(run.dimensions), count, run.rng))
