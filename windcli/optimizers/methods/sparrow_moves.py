"""How sparrows move, with one objective or several."""

import math
from typing import ClassVar

import numpy as np
from pydantic import Field

from windcli.core.arrays import Floats, Indexes
from windcli.core.loops import compiled
from windcli.optimizers.base import BaseRun, Optimizer
from windcli.optimizers.draws import Singles, normal, stream, uniform


class SparrowRules(Optimizer):
    """The flock's make-up."""

    smallest_population: ClassVar[int] = 5

    producers: float = Field(0.2, gt=0, le=0.5, description="Share of the flock that searches.")
    scouts: float = Field(0.2, gt=0, le=1, description="Share of the flock that senses danger.")
    safety: float = Field(0.8, ge=0, le=1, description="The safety threshold ST.")


class SparrowMoves:
    """The three moves, which fill `trials`: a row for each sparrow, then one for each scout.

    `flock` is sorted, best first. `leaders` has one row for all, or one for each that moves.
    """

    def __init__(self, rules: SparrowRules, run: BaseRun, iterations: float) -> None:
        size = rules.population
        producers, scouts = rules.share(rules.producers), rules.share(rules.scouts)
        self.trials = np.empty((size + scouts, run.dimensions))
        self.produced, self.followed, self.scouted = np.split(self.trials, [producers, size])
        self._lottery = np.arange(size)
        self.chosen = self._lottery[:scouts]
        """The rows of the flock that scouted last."""

        self._safety, self._iterations = rules.safety, iterations
        self._uniforms = stream(run.rng, uniform, 2, size)
        self._normals = stream(run.rng, normal, size)
        self._coins = stream(run.rng, uniform, size // 2, run.dimensions)
        self._scatter = stream(run.rng, normal, scouts, run.dimensions)

    def produce(self, flock: Floats) -> Floats:
        draws, normals = next(self._uniforms), next(self._normals)
        _produce(self.produced, flock, self._safety, self._iterations, draws, normals)
        return self.produced

    def follow(self, flock: Floats, leaders: Floats) -> None:
        _follow(self.followed, flock, leaders, next(self._coins), next(self._normals))

    def scout(self, flock: Floats, leaders: Floats, values: Floats, best_value: float) -> None:
        """Move random sparrows toward their leader, except those as good as `best_value`."""
        draws, normals = next(self._uniforms), next(self._scatter)
        _scout(self.scouted, flock, self._lottery, leaders, values, best_value, draws, normals)


@compiled
def _produce(
    moved: Floats, flock: Floats, safety: float, iterations: float, draws: Singles, normals: Singles
) -> None:
    safe = draws[1, 0] < safety
    for i in range(len(moved)):
        factor = math.exp(-(i + 1) / (draws[0, i] * iterations)) if safe else 1.0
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
            scale = 1 / (i + 1) ** 2
            for j in range(dimensions):
                exponent = (flock[size - 1, j] - flock[i, j]) * scale
                moved[row, j] = normals[i] * math.exp(min(exponent, 50.0))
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
    lottery: Indexes,
    leaders: Floats,
    values: Floats,
    best_value: float,
    draws: Singles,
    normals: Singles,
) -> None:
    for row in range(len(moved)):
        # One step of a Fisher-Yates shuffle, so that no sparrow scouts twice.
        ticket = row + int(draws[0, row] * (len(flock) - row))
        lottery[row], lottery[ticket] = lottery[ticket], lottery[row]
        i = lottery[row]
        if values[i] > best_value:
            leader = leaders[min(row, len(leaders) - 1)]
            for j in range(flock.shape[1]):
                moved[row, j] = leader[j] + normals[row, j] * abs(flock[i, j] - leader[j])
        else:
            factor = (2 * draws[1, row] - 1) / (values[i] - values[-1] + 1e-50)
            for j in range(flock.shape[1]):
                moved[row, j] = flock[i, j] + factor * abs(flock[i, j] - flock[-1, j])
