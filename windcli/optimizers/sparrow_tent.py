"""Sparrow search from a Tent start."""

from typing import ClassVar

from windcli.core.arrays import Floats
from windcli.optimizers.base import BaseRun
from windcli.optimizers.chaos import chaotic_population, tent
from windcli.optimizers.sparrow import Sparrow


class SparrowTent(Sparrow):
    """Sparrow search with a first population from the Tent map.

    Reconstructed: Zhang et al. (2024) only name the variant, so the start is its one change.
    """

    title: ClassVar[str] = "Tent-Sparrow"

    def first_population(self, run: BaseRun) -> Floats:
        return chaotic_population(tent, run, self.population)
