"""Particle swarm optimization."""

from collections.abc import Callable

import numpy as np
from pydantic import Field

from windcli.core.arrays import Floats
from windcli.core.loops import compiled
from windcli.optimizers.base import Optimizer, Proposals, Run
from windcli.optimizers.draws import Singles, stream, uniform
from windcli.optimizers.selection import keep_better


class Pso(Optimizer):
    """Particle swarm with an inertia that falls linearly.

    Reconstructed: this is the textbook form, since the papers' parameter tables are lost.
    """

    max_inertia: float = Field(0.9, ge=0, description="The greatest inertia weight.")
    min_inertia: float = Field(0.4, ge=0, description="The least inertia weight.")
    cognitive: float = Field(2, ge=0, description="The pull c1 toward a particle's own best.")
    social: float = Field(2, ge=0, description="The pull c2 toward the swarm's best.")
    speed_limit: float = Field(0.1, gt=0, description="The longest step, as a share of the range.")

    def propose(self, run: Run) -> Proposals:
        swarm = self.first_population(run)
        memory_values = yield swarm
        memory, inertia = swarm.copy(), np.empty(self.population)
        fly = self.flight(run, swarm, memory)
        while True:
            inertia.fill(self.max_inertia - (self.max_inertia - self.min_inertia) * run.progress)
            fly(inertia)
            keep_better(memory, memory_values, swarm, (yield swarm))

    def flight(self, run: Run, swarm: Floats, memory: Floats) -> Callable[[Floats], None]:
        """Return a function of each particle's inertia, which moves `swarm` one step in place."""
        velocity, limit = np.zeros_like(swarm), self.speed_limit * (run.upper - run.lower)
        draws = stream(run.rng, uniform, 2, *swarm.shape)
        pulls = float(self.cognitive), float(self.social)
        return lambda inertia: _fly(
            swarm, velocity, memory, run.best, inertia, *pulls, limit, next(draws)
        )


@compiled
def _fly(
    swarm: Floats,
    velocity: Floats,
    memory: Floats,
    best: Floats,
    inertia: Floats,
    cognitive: float,
    social: float,
    limit: Floats,
    draws: Singles,
) -> None:
    for i, weight in enumerate(inertia):
        for j in range(swarm.shape[1]):
            x = swarm[i, j]
            speed = weight * velocity[i, j] + cognitive * draws[0, i, j] * (memory[i, j] - x)
            speed += social * draws[1, i, j] * (best[j] - x)
            velocity[i, j] = speed = min(max(speed, -limit[j]), limit[j])
            swarm[i, j] = x + speed
