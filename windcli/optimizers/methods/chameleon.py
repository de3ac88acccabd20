"""Chameleon swarm algorithm."""

import math
from typing import ClassVar

import numpy as np
from pydantic import Field

from windcli.core.arrays import Floats
from windcli.core.settings import Settings
from windcli.optimizers.base import BaseRun, Optimizer, Proposals, Run
from windcli.optimizers.selection import keep_better


class ChameleonRules(Settings):
    """How chameleons move, with one objective or several."""

    perception: float = Field(
        0.1, ge=0, le=1, description="Chance of a jump around the best point."
    )
    acceleration: float = Field(2590, gt=0, description="The tongue's greatest acceleration.")
    first_speed: float = Field(0.1, ge=0, description="First velocity, as a share of the position.")

    def hunt(
        self, run: BaseRun, swarm: Floats, velocity: Floats, memory: Floats, best: Floats
    ) -> tuple[Floats, Floats]:
        """Return the next positions and velocities. `best` is one point, or one per chameleon."""
        rng, size, tau = run.rng, len(swarm), run.progress
        iteration, iterations = run.used / size, run.budget / size
        own = 2 * math.exp(-2 * tau**2)
        # 2 / (1 + exp((T / 2 - t) / 100)), in a form that cannot overflow.
        social = 1 + math.tanh((iteration - iterations / 2) / 200)
        reach = 2 * math.exp(-((4 * tau) ** 3))
        draws = rng.random((5, size, 1))

        others = memory[rng.integers(size, size=size)]
        moved = swarm + own * draws[0] * (others - swarm) + social * draws[1] * (best - swarm)
        jumps = reach * run.uniform(size) * np.sign(rng.random(swarm.shape) - 0.5)
        moved = np.where(draws[2] < self.perception, best + jumps, moved)

        faster = (1 - tau) ** math.sqrt(tau) * velocity
        faster += own * draws[3] * (memory - moved) + social * draws[4] * (best - moved)
        if iteration > 1:
            moved += (faster**2 - velocity**2) / (2 * self.acceleration * (1 - 1 / iteration))
        return moved, faster


class Chameleon(ChameleonRules, Optimizer):
    """Chameleon swarm (Braik 2021), after its author's code, which leaves the rotation out.

    Reconstructed: the first iteration skips the tongue's move, where the code divides by zero.
    """

    title: ClassVar[str] = "Chameleon"

    def propose(self, run: Run) -> Proposals:
        swarm = self.first_population(run)
        memory_values = yield swarm
        memory, velocity = swarm.copy(), self.first_speed * swarm
        while True:
            swarm, velocity = self.hunt(run, swarm, velocity, memory, run.best)
            keep_better(memory, memory_values, swarm, (yield swarm))
