"""African vultures from a Tent start."""

from windcli.core.arrays import Floats
from windcli.optimizers.avoa import Avoa
from windcli.optimizers.base import BaseRun
from windcli.optimizers.chaos import chaotic_population, tent


class Tavoa(Avoa):
    """AVOA with a first population from the Tent map (Zhang et al. 2024).

    Reconstructed: what is in AVOA, and one orbit for each coordinate, kept alive by noise.
    """

    def first_population(self, run: BaseRun) -> Floats:
        return chaotic_population(tent, run, self.population)
