"""Sparrow search from a logistic start."""

from typing import ClassVar

from windcli.core.arrays import Floats
from windcli.optimizers.base import BaseRun
from windcli.optimizers.chaos import chaotic_population, logistic
from windcli.optimizers.sparrow import Sparrow


class SparrowLogistic(Sparrow):
    """Sparrow search with a first population from the logistic map.

    Reconstructed: Zhang et al. (2024) only name the variant, so the start is its one change.
    """

    title: ClassVar[str] = "Logistic-Sparrow"

    def first_population(self, run: BaseRun) -> Floats:
        return chaotic_population(logistic, run, self.population)
