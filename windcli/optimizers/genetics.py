"""The two operators of a genetic algorithm on real numbers.

The larger a distribution index, the nearer a child stays to its parent.
"""

import numpy as np

from windcli.core.arrays import Floats
from windcli.optimizers.base import BaseRun


def cross(
    rng: np.random.Generator, parents: Floats, mates: Floats, chance: float, index: float
) -> tuple[Floats, Floats]:
    """Return two children of each pair, by simulated binary crossover (Deb and Agrawal 1995).

    A pair crosses with `chance`, and then in half of its coordinates.
    """
    draw, side, picked = rng.random((3, *parents.shape))
    spread = np.where(draw <= 0.5, 2 * draw, 1 / (2 - 2 * draw)) ** (1 / (index + 1))
    total, gap = parents + mates, np.copysign(spread, side - 0.5) * (parents - mates)
    crossing = (rng.random((len(parents), 1)) < chance) & (picked < 0.5)
    return (
        np.where(crossing, (total + gap) / 2, parents),
        np.where(crossing, (total - gap) / 2, mates),
    )


def mutate(run: BaseRun, points: Floats, chance: float, index: float) -> Floats:
    """Apply polynomial mutation (Deb and Goyal 1996) to each coordinate with `chance`, in place."""
    rows, columns = np.nonzero(run.rng.random(points.shape) < chance)
    draw = run.rng.random(len(rows))
    step = np.copysign(1 - (2 * np.minimum(draw, 1 - draw)) ** (1 / (index + 1)), draw - 0.5)
    points[rows, columns] += step * (run.upper - run.lower)[columns]
    return points
