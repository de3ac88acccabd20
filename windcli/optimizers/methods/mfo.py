"""Moth-flame optimization."""

import math

import numpy as np
from pydantic import Field

from windcli.core.arrays import Floats, Indexes
from windcli.core.loops import compiled
from windcli.optimizers.base import Optimizer, Proposals, Run
from windcli.optimizers.draws import Singles, stream, uniform


class Mfo(Optimizer):
    """Moth-flame optimization (Mirjalili 2015), after its author's code.

    Reconstructed: moths join the flames at once, where the code is one iteration late.
    """

    spiral: float = Field(1, gt=0, le=10, description="The shape b of the logarithmic spiral.")

    def propose(self, run: Run) -> Proposals:
        size = self.population
        moths = self.first_population(run)
        values = yield moths
        # The flames stay in their rows; `ranking` lists those rows, best first.
        flames, ranking = moths.copy(), values.argsort(kind="stable")
        flame_values = values[ranking]
        for draws in stream(run.rng, uniform, *moths.shape):
            tau = run.progress
            place = 1 - (2 + tau) * draws
            height, wave = np.exp(self.spiral * place), np.cos(2 * math.pi * place)
            _circle(moths, flames, ranking, int(size - tau * (size - 1) + 0.5), height, wave)
            _light(flames, ranking, flame_values, moths, (yield moths))


@compiled
def _circle(
    moths: Floats, flames: Floats, ranking: Indexes, burning: int, height: Singles, wave: Singles
) -> None:
    """Move each moth along a spiral around its flame.

    The distance is to a moth's own flame, even when it circles the last that still burns.
    """
    for i in range(len(moths)):
        own, centre = ranking[i], ranking[min(i, burning - 1)]
        for j in range(moths.shape[1]):
            distance = abs(flames[own, j] - moths[i, j])
            moths[i, j] = distance * height[i, j] * wave[i, j] + flames[centre, j]


@compiled
def _light(
    flames: Floats, ranking: Indexes, flame_values: Floats, moths: Floats, values: Floats
) -> None:
    """Let each moth that beats the worst flame take its row, and sort it into the ranking."""
    for i, value in enumerate(values):
        if value < flame_values[-1]:
            row, rank = ranking[-1], len(ranking) - 1
            while rank and value < flame_values[rank - 1]:
                ranking[rank], flame_values[rank] = ranking[rank - 1], flame_values[rank - 1]
                rank -= 1
            ranking[rank], flame_values[rank] = row, value
            for j in range(moths.shape[1]):
                flames[row, j] = moths[i, j]
