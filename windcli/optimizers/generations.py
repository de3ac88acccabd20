"""What the four methods for several objectives share. Zhang et al. (2024) leave most of it open."""

import numpy as np
from pydantic import Field

from windcli.core.arrays import Floats, Indexes
from windcli.optimizers.archive import pareto_order
from windcli.optimizers.batches import confine
from windcli.optimizers.genetics import cross, mutate
from windcli.optimizers.pareto_driver import FrontOptimizer, FrontRun


class Generation:
    """A population in Pareto order: by front, then by falling crowding distance."""

    def __init__(self, x: Floats, values: Floats) -> None:
        order = pareto_order(values, len(x))
        self.x, self.values = x[order], values[order]

    def admit(self, offspring: Floats, values: Floats) -> Indexes:
        """Keep the best of parents and offspring, and return their rows, counting parents first."""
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
        confine(offspring, run.lower, run.upper, run.archive.x[0])
        mates = run.archive.leaders(len(offspring), run.rng)
        crossed = cross(run.rng, offspring, mates, self.crossover, self.distribution_index)[0]
        return mutate(run, crossed, self.mutation, self.distribution_index)
