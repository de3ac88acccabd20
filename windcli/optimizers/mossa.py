"""Sparrow search for several objectives."""

import numpy as np

from windcli.optimizers.base import Proposals
from windcli.optimizers.generations import Generation
from windcli.optimizers.pareto_driver import FrontOptimizer, FrontRun
from windcli.optimizers.sparrow import SparrowMoves, SparrowRules


class Mossa(SparrowRules, FrontOptimizer):
    """Sparrow search with Pareto sorting and an archive (Zhang et al. 2024).

    Reconstructed: ranks follow the Pareto order, leaders come from the archive, scouts always
    fly toward a leader, and the best of parents and offspring survive.
    """

    def propose_front(self, run: FrontRun) -> Proposals:
        size = self.population
        moves = SparrowMoves(self, run, iterations=run.budget / size)
        first = self.first_population(run)
        flock = Generation(first, (yield first))
        while True:
            trials = np.empty_like(flock.x)
            moves.produce(flock.x, trials)
            moves.follow(flock.x, trials, run.archive.leaders(size - moves.producers, run.rng))
            chosen, leaders = moves.choose_scouts(), run.archive.leaders(moves.scouts, run.rng)
            trials[chosen] = moves.scout(flock.x, chosen, leaders, np.zeros(size), -np.inf)
            flock.admit(trials, (yield trials))
