"""What the four methods for several objectives share. Zhang et al. (2024) leave most of it open."""

import numpy as np
from pydantic import Field

from windcli.core.arrays import Floats, Indexes
from windcli.optimizers.archive import pareto_order
from windcli.optimizers.batches import confine
from windcli.optimizers.pareto_driver import FrontOptimizer, FrontRun


class Generation:
    """A population in Pareto order: by front, then by falling crowding distance."""

    def __init__(self, x: Floats, values: Floats) -> None:
        order = pareto_order(values, len(x))
        self.x, self.values = x[order], values[order]

    def admit(self, offspring: Floats, values: Floats) -> Indexes:
        """Keep the best of parents and offspring. Returns their rows, counting parents first."""
        values = np.vstack([self.values, values])
        survivors = pareto_order(values, len(self.x))
        self.x, self.values = np.vstack([self.x, offspring])[survivors], values[survivors]
        return survivors


class Breeding(FrontOptimizer):
    """Simulated binary crossover with a leader, then polynomial mutation.

    The two probabilities are the paper's. The operators and their index are reconstructed.
    """

    crossover: float = Field(0.9, ge=0, le=1, description="Chance of crossing with a leader.")
    mutation: float = Field(0.03, ge=0, le=1, description="Chance that a coordinate mutates.")
    distribution_index: float = Field(
        20, ge=0, description="The larger, the nearer crossover and mutation stay to a parent."
    )

    def breed(self, run: FrontRun, offspring: Floats) -> Floats:
        rng, power = run.rng, 1 / (self.distribution_index + 1)
        confine(offspring, run.lower, run.upper, run.archive.x[0])
        mates = run.archive.leaders(len(offspring), rng)
        draw, side, picked = rng.random((3, *offspring.shape))
        spread = np.where(draw <= 0.5, 2 * draw, 1 / (2 - 2 * draw)) ** power
        crossed = (offspring + mates + np.copysign(spread, side - 0.5) * (offspring - mates)) / 2
        crossing = (rng.random((len(offspring), 1)) < self.crossover) & (picked < 0.5)
        offspring = np.where(crossing, crossed, offspring)

        rows, columns = np.nonzero(rng.random(offspring.shape) < self.mutation)
        draw = rng.random(len(rows))
        step = np.copysign(1 - (2 * np.minimum(draw, 1 - draw)) ** power, draw - 0.5)
        offspring[rows, columns] += step * (run.upper - run.lower)[columns]
        return offspring
