"""Tunicate swarm algorithm."""

import numpy as np
from pydantic import Field

from windcli.core.arrays import Floats
from windcli.core.loops import compiled
from windcli.optimizers.base import Optimizer, Proposals, Run


class Tsa(Optimizer):
    """Tunicate swarm algorithm (Kaur et al. 2020), as in its authors' code."""

    min_speed: float = Field(1, ge=1, description="Least speed of social interaction.")
    max_speed: float = Field(4, ge=1, description="Greatest speed of social interaction.")

    def propose(self, run: Run) -> Proposals:
        swarm = self.first_population(run)
        while True:
            yield swarm
            swarm = self.move(run, swarm, weight=1.0)

    def move(self, run: Run, swarm: Floats, weight: float) -> Floats:
        force = np.floor(self.min_speed + run.rng.random() * (self.max_speed - self.min_speed))
        draws = run.rng.random((4, *swarm.shape))
        jet = (draws[0] + draws[1] - 2 * draws[2]) / force
        moved = run.best + jet * np.abs(run.best - draws[3] * swarm)
        # The code divides by 2. The article's 2 + U shrinks the swarm toward the origin.
        _chain(moved, weight / 2)
        return moved


@compiled
def _chain(swarm: Floats, factor: float) -> None:
    """Mix each tunicate with the one before it, which has already moved."""
    for i in range(1, len(swarm)):
        for j in range(swarm.shape[1]):
            swarm[i, j] = factor * (swarm[i, j] + swarm[i - 1, j])
