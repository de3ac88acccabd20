"""Chaotic particle swarm optimization."""

import numpy as np
from pydantic import Field

from windcli.core.arrays import Floats
from windcli.optimizers.base import Proposals, Run
from windcli.optimizers.chaos import logistic, orbit
from windcli.optimizers.methods.pso import Pso
from windcli.optimizers.selection import keep_better


class Cpso(Pso):
    """PSO with an inertia that follows fitness, and a chaotic search from the best particle.

    Reconstructed in full: Wang et al. (2019) say only that it is PSO with a chaotic search.
    """

    chaotic_trials: int = Field(20, ge=1, description="The most chaotic trials per iteration.")

    def propose(self, run: Run) -> Proposals:
        swarm = self.first_population(run)
        values = yield swarm
        memory, memory_values = swarm.copy(), values.copy()
        fly = self.flight(run, swarm, memory)
        while True:
            fly(self._inertia(values))
            values = yield swarm
            yield from self._search_chaotically(run, swarm, values)
            keep_better(memory, memory_values, swarm, values)

    def _inertia(self, values: Floats) -> Floats:
        """Return each particle's inertia: least for the best, greatest from the mean value on."""
        finite = np.isfinite(values)
        lag = np.ones(len(values))
        if finite.any():
            excess = values[finite] / 2 - values[finite].min() / 2
            mean = (excess / len(excess)).sum()
            lag[finite] = np.minimum(excess, mean) / mean if mean > 0 else 0
        return self.min_inertia + (self.max_inertia - self.min_inertia) * lag

    def _search_chaotically(self, run: Run, swarm: Floats, values: Floats) -> Proposals:
        """Try chaotic points, and let the first that beats the best particle replace it."""
        best = values.argmin()
        states = orbit(logistic, run.to_unit(swarm[best]), self.chaotic_trials, run.rng)
        for trial in run.from_unit(states)[:, None]:
            value = (yield trial)[0]
            if value < values[best]:
                swarm[best], values[best] = trial[0], value
                return
