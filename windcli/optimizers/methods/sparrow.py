"""Sparrow search."""

from typing import ClassVar

import numpy as np

from windcli.core.arrays import Floats, Indexes
from windcli.core.loops import compiled
from windcli.optimizers.base import BaseRun, Proposals, Run
from windcli.optimizers.chaos import chaotic_population, logistic, tent
from windcli.optimizers.methods.sparrow_moves import SparrowMoves, SparrowRules


class Sparrow(SparrowRules):
    """Sparrow search (Xue and Shen 2020), after its authors' code.

    Reconstructed: scouts are a share of the flock, where the code fixes 20; the leader is the
    best producer; and followers and scouts are evaluated as one batch.
    """

    title: ClassVar[str] = "Sparrow"

    def propose(self, run: Run) -> Proposals:
        iterations = run.budget / (self.population + self.share(self.scouts))
        moves = SparrowMoves(self, run, iterations)
        first = self.first_population(run)
        values = yield first
        order = values.argsort(kind="stable")
        flock, values = first[order], values[order]
        while True:
            produced = yield moves.produce(flock)
            moves.follow(flock, moves.trials[produced.argmin(), None])
            moves.scout(flock, run.best[None], values, run.best_value)
            others = yield moves.trials[len(produced) :]
            flock, values = _settle(flock, values, moves.trials, produced, others, moves.chosen)


@compiled
def _settle(
    flock: Floats, values: Floats, trials: Floats, produced: Floats, others: Floats, chosen: Indexes
) -> tuple[Floats, Floats]:
    """Let each sparrow keep the better of its memory and its trial, and return the sorted flock."""
    size = len(flock)
    rows = np.arange(size)
    for scout, i in enumerate(chosen):
        rows[i] = size + scout
    order, settled, settled_values = np.arange(size), np.empty_like(flock), np.empty_like(values)
    for i, row in enumerate(rows):
        value = produced[row] if row < len(produced) else others[row - len(produced)]
        if value >= values[i]:
            value, rows[i] = values[i], -1
        rank = i
        while rank and value < settled_values[rank - 1]:
            order[rank], settled_values[rank] = order[rank - 1], settled_values[rank - 1]
            rank -= 1
        order[rank], settled_values[rank] = i, value
    for rank, i in enumerate(order):
        source = flock[i] if rows[i] < 0 else trials[rows[i]]
        for j in range(len(source)):
            settled[rank, j] = source[j]
    return settled, settled_values


class SparrowTent(Sparrow):
    """Sparrow search with a first population from the Tent map.

    Reconstructed: Zhang et al. (2024) only name the variant, so the start is its one change.
    """

    title: ClassVar[str] = "Tent-Sparrow"

    def first_population(self, run: BaseRun) -> Floats:
        return chaotic_population(tent, run, self.population)


class SparrowLogistic(Sparrow):
    """Sparrow search with a first population from the logistic map.

    Reconstructed: Zhang et al. (2024) only name the variant, so the start is its one change.
    """

    title: ClassVar[str] = "Logistic-Sparrow"

    def first_population(self, run: BaseRun) -> Floats:
        return chaotic_population(logistic, run, self.population)
