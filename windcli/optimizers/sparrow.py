"""Sparrow search."""

from typing import ClassVar

import numpy as np
from pydantic import Field

from windcli.core.arrays import Floats, Indexes
from windcli.optimizers.base import Optimizer, Proposals, Run


class Sparrow(Optimizer):
    """Sparrow search (Xue and Shen 2020), after its authors' code.

    Reconstructed: scouts are a share of the flock, where the code fixes 20, and the leader is
    the best producer.
    """

    title: ClassVar[str] = "Sparrow"
    smallest_population: ClassVar[int] = 5

    producers: float = Field(0.2, gt=0, le=0.5, description="Share of the flock that searches.")
    scouts: float = Field(0.2, gt=0, le=1, description="Share of the flock that senses danger.")
    safety: float = Field(0.8, ge=0, le=1, description="The safety threshold ST.")

    def propose(self, run: Run) -> Proposals:
        size = self.population
        producers = max(1, int(self.producers * size + 0.5))
        scouts = max(1, int(self.scouts * size + 0.5))
        iterations = run.budget / (size + scouts)
        flock = run.uniform(size)
        values = yield flock
        while True:
            order = np.argsort(values, kind="stable")
            flock, values = flock[order], values[order]
            produced = self._produce(run, flock[:producers], iterations)
            produced_values = yield produced
            followed = self._follow(run, flock, producers, produced[produced_values.argmin()])
            trial_values = np.concatenate([produced_values, (yield followed)])
            trials = np.concatenate([produced, followed])
            chosen = run.rng.permutation(size)[:scouts]
            scouted = self._scout(run, flock, values, chosen)
            trial_values[chosen] = yield scouted
            trials[chosen] = scouted
            better = trial_values < values
            flock[better], values[better] = trials[better], trial_values[better]

    def _produce(self, run: Run, producers: Floats, iterations: float) -> Floats:
        shape = (len(producers), 1)
        if run.rng.random() >= self.safety:
            return producers + run.rng.standard_normal(shape)
        ranks = np.arange(1, len(producers) + 1)[:, None]
        return producers * np.exp(-ranks / ((1 - run.rng.random(shape)) * iterations))

    def _follow(self, run: Run, flock: Floats, producers: int, leader: Floats) -> Floats:
        followers = flock[producers:]
        ranks = np.arange(producers + 1, len(flock) + 1)[:, None]
        exponent = np.minimum((flock[-1] - followers) / ranks**2, 50)
        starving = run.rng.standard_normal(ranks.shape) * np.exp(exponent)
        signs = np.where(run.rng.random(followers.shape) < 0.5, -1.0, 1.0)
        feeding = leader + (signs * np.abs(followers - leader)).mean(axis=1, keepdims=True)
        return np.where(ranks > len(flock) / 2, starving, feeding)

    def _scout(self, run: Run, flock: Floats, values: Floats, chosen: Indexes) -> Floats:
        scouts, own = flock[chosen], values[chosen, None]
        inward = run.best + run.rng.standard_normal(scouts.shape) * np.abs(scouts - run.best)
        with np.errstate(all="ignore"):
            away = np.abs(scouts - flock[-1]) / (own - values[-1] + 1e-50)
            outward = scouts + run.rng.uniform(-1, 1, own.shape) * away
        return np.where(own > run.best_value, inward, np.where(np.isnan(outward), scouts, outward))
