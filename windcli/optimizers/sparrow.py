"""Sparrow search."""

import math
from typing import ClassVar

import numpy as np
from pydantic import Field

from windcli.core.arrays import Floats, Indexes
from windcli.optimizers.base import BaseRun, Optimizer, Proposals, Run
from windcli.optimizers.compiled import compiled
from windcli.optimizers.draws import Singles, normal, stream, uniform
from windcli.optimizers.selection import keep_better


class SparrowRules(Optimizer):
    """The flock's make-up, with one objective or several."""

    smallest_population: ClassVar[int] = 5

    producers: float = Field(0.2, gt=0, le=0.5, description="Share of the flock that searches.")
    scouts: float = Field(0.2, gt=0, le=1, description="Share of the flock that senses danger.")
    safety: float = Field(0.8, ge=0, le=1, description="The safety threshold ST.")


class Sparrow(SparrowRules):
    """Sparrow search (Xue and Shen 2020), after its authors' code.

    Reconstructed: scouts are a share of the flock, where the code fixes 20, and the leader is
    the best producer.
    """

    title: ClassVar[str] = "Sparrow"

    def propose(self, run: Run) -> Proposals:
        size, scouts = self.population, self.share(self.scouts)
        moves = SparrowMoves(self, run, iterations=run.budget / (size + scouts))
        flock = self.first_population(run)
        values = yield flock
        while True:
            order = values.argsort(kind="stable")
            flock, values = flock.take(order, axis=0), values[order]
            trials = np.empty_like(flock)
            produced = yield moves.produce(flock, trials)
            followed = yield moves.follow(flock, trials, trials[produced.argmin(), None])
            trial_values = np.concatenate((produced, followed))
            chosen = moves.choose_scouts()
            scouted = moves.scout(flock, chosen, run.best[None], values, run.best_value)
            trial_values[chosen] = yield scouted
            trials[chosen] = scouted
            keep_better(flock, values, trials, trial_values)


class SparrowMoves:
    """The three moves in one run. `flock` is sorted, best first.

    `leaders` has one row for all, or one for each sparrow that moves.
    """

    def __init__(self, rules: SparrowRules, run: BaseRun, iterations: float) -> None:
        self._safety, self._iterations = rules.safety, iterations
        self.producers, self.scouts = rules.share(rules.producers), rules.share(rules.scouts)
        self._uniforms = stream(run.rng, uniform, rules.population)
        self._normals = stream(run.rng, normal, rules.population)
        self._coins = stream(run.rng, uniform, rules.population // 2, run.dimensions)
        self._scatter = stream(run.rng, normal, self.scouts, run.dimensions)

    def produce(self, flock: Floats, trials: Floats) -> Floats:
        """Fill and return the producers' rows of `trials`."""
        moved = trials[: self.producers]
        draws = next(self._uniforms), next(self._normals)
        _produce(moved, flock, self._safety, self._iterations, *draws)
        return moved

    def follow(self, flock: Floats, trials: Floats, leaders: Floats) -> Floats:
        """Fill and return the other rows of `trials`."""
        moved = trials[self.producers :]
        _follow(moved, flock, leaders, next(self._coins), next(self._normals))
        return moved

    def choose_scouts(self) -> Indexes:
        return next(self._uniforms).argsort(kind="stable")[: self.scouts]

    def scout(
        self, flock: Floats, chosen: Indexes, leaders: Floats, values: Floats, best_value: float
    ) -> Floats:
        """A scout flies toward its leader, unless it is as good as `best_value`."""
        moved = np.empty((len(chosen), flock.shape[1]))
        draws = next(self._uniforms), next(self._scatter)
        _scout(moved, flock, chosen, leaders, values, best_value, *draws)
        return moved


@compiled
def _produce(
    moved: Floats, flock: Floats, safety: float, iterations: float, draws: Singles, normals: Singles
) -> None:
    safe = draws[-1] < safety
    for i in range(len(moved)):
        factor = math.exp(-(i + 1) / (draws[i] * iterations)) if safe else 1.0
        step = 0.0 if safe else normals[i]
        for j in range(flock.shape[1]):
            moved[i, j] = flock[i, j] * factor + step


@compiled
def _follow(
    moved: Floats, flock: Floats, leaders: Floats, coins: Singles, normals: Singles
) -> None:
    size, dimensions = flock.shape
    for row in range(len(moved)):
        i = size - len(moved) + row
        if i + 1 > size / 2:
            for j in range(dimensions):
                exponent = (flock[-1, j] - flock[i, j]) / (i + 1) ** 2
                moved[row, j] = normals[i] * math.exp(min(exponent, 50))
        else:
            leader, step = leaders[min(row, len(leaders) - 1)], 0.0
            for j in range(dimensions):
                step += math.copysign(flock[i, j] - leader[j], coins[i, j] - 0.5)
            for j in range(dimensions):
                moved[row, j] = leader[j] + step / dimensions


@compiled
def _scout(
    moved: Floats,
    flock: Floats,
    chosen: Indexes,
    leaders: Floats,
    values: Floats,
    best_value: float,
    draws: Singles,
    normals: Singles,
) -> None:
    for row, i in enumerate(chosen):
        if values[i] > best_value:
            leader = leaders[min(row, len(leaders) - 1)]
            for j in range(flock.shape[1]):
                moved[row, j] = leader[j] + normals[row, j] * abs(flock[i, j] - leader[j])
        else:
            factor = (2 * draws[row] - 1) / (values[i] - values[-1] + 1e-50)
            for j in range(flock.shape[1]):
                moved[row, j] = flock[i, j] + factor * abs(flock[i, j] - flock[-1, j])
