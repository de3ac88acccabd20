"""Grey wolf optimizer."""

from typing import ClassVar

import numpy as np

from windcli.core.arrays import Floats
from windcli.core.loops import compiled
from windcli.optimizers.base import Optimizer, Proposals, Run
from windcli.optimizers.draws import Singles, stream, uniform
from windcli.optimizers.selection import elect


class Gwo(Optimizer):
    """Grey wolf optimizer (Mirjalili, Mirjalili and Lewis 2014). It has no constants.

    Reconstructed: alpha, beta and delta are the best three points so far with different values.
    """

    smallest_population: ClassVar[int] = 3

    def propose(self, run: Run) -> Proposals:
        wolves = self.first_population(run)
        values = yield wolves
        leaders, leader_values = wolves[:3].copy(), np.full(3, np.inf)
        for draws in stream(run.rng, uniform, 3, 2, *wolves.shape):
            elect(leaders, leader_values, wolves, values)
            _encircle(wolves, leaders, 2 * (1 - run.progress), draws)
            values = yield wolves


@compiled
def _encircle(wolves: Floats, leaders: Floats, a: float, draws: Singles) -> None:
    """Move each wolf to the mean over the leaders L of L - A |C L - x| (Equations 3.3 to 3.7)."""
    for i in range(len(wolves)):
        for j in range(wolves.shape[1]):
            x, total = wolves[i, j], 0.0
            for k in range(3):
                reach, weight = 2 * a * draws[k, 0, i, j] - a, 2.0 * draws[k, 1, i, j]
                total += leaders[k, j] - reach * abs(weight * leaders[k, j] - x)
            wolves[i, j] = total / 3
