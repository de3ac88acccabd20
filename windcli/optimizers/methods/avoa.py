"""African vultures optimization algorithm."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np
from pydantic import Field

from windcli.core.arrays import Floats
from windcli.core.loops import compiled
from windcli.core.settings import Settings
from windcli.optimizers.base import BaseRun, Optimizer, Proposals, Run
from windcli.optimizers.chaos import chaotic_population, tent
from windcli.optimizers.draws import Singles, levy, stream, uniform
from windcli.optimizers.selection import elect


class VultureRules(Settings):
    """How vultures move, with one objective or several."""

    follow_best: float = Field(0.8, ge=0, le=1, description="Chance L1 of the first leader.")
    explore: float = Field(0.6, ge=0, le=1, description="Chance P1 of exploring near the leader.")
    compete: float = Field(0.6, ge=0, le=1, description="Chance of a fight rather than a spiral.")
    gather: float = Field(0.4, ge=0, le=1, description="Chance of gathering, not a Levy flight.")
    disturbance: float = Field(2.5, gt=0, description="The exponent w in the hunger's noise.")
    levy_exponent: float = Field(1.5, ge=0.5, lt=2, description="The Levy flight's beta.")

    def flight(self, run: BaseRun, size: int) -> Callable[[Floats, Floats], Floats]:
        """Return a function of the vultures and their leaders, which moves the vultures once.

        The leaders are (2, 1, dimensions) if all follow the same pair, else (2, size, dimensions).
        """
        chances = (self.follow_best, self.explore, self.compete, self.gather)
        moods = stream(run.rng, uniform, 2)
        draws = stream(run.rng, uniform, size, 5)
        # Levy steps are costly, and under half of the moves use one. So they are drawn as a supply.
        flights = partial(levy, exponent=self.levy_exponent)
        supplies = stream(run.rng, flights, 8 * size, run.dimensions)
        steps = next(supplies)

        def fly(vultures: Floats, leaders: Floats) -> Floats:
            nonlocal steps
            if len(steps) < size:
                steps = next(supplies)
            (first, second), angle = next(moods).tolist(), math.pi / 2 * run.progress
            noise = math.sin(angle) ** self.disturbance + math.cos(angle) - 1
            hunger = (2 * first + 1) * (1 - run.progress) + (4 * second - 2) * noise
            moved = np.empty_like(vultures)
            box = run.lower, run.upper
            used = _fly(moved, vultures, leaders, hunger, chances, next(draws), steps, *box)
            steps = steps[used:]
            return moved

        return fly


class Avoa(VultureRules, Optimizer):
    """African vultures optimization (Abdollahzadeh et al. 2021), after its authors' code.

    Reconstructed: the leaders are the best two points so far with different values, where the
    code starts the second at the origin and never demotes the first.
    """

    def propose(self, run: Run) -> Proposals:
        fly = self.flight(run, self.population)
        vultures = self.first_population(run)
        values = yield vultures
        leaders, leader_values = vultures[:2, None].copy(), np.full(2, np.inf)
        while True:
            elect(leaders[:, 0], leader_values, vultures, values)
            vultures = fly(vultures, leaders)
            values = yield vultures


@compiled
def _fly(  # noqa: C901, one branch for each of the article's six moves
    moved: Floats,
    vultures: Floats,
    leaders: Floats,
    hunger: float,
    chances: tuple[float, float, float, float],
    draws: Singles,
    steps: Singles,
    lower: Floats,
    upper: Floats,
) -> int:
    """Fill `moved`, and return how many rows of `steps` that used."""
    follow_best, explore, compete, gather = chances
    coordinates, flights = range(vultures.shape[1]), 0
    for i in range(len(vultures)):
        x, pair = vultures[i], min(i, leaders.shape[1] - 1)
        f = hunger * (2 * draws[i, 0] - 1)
        r = leaders[0 if draws[i, 1] < follow_best else 1, pair]
        choice, u, v = draws[i, 2], draws[i, 3], draws[i, 4]
        if abs(f) >= 1 and choice < explore:
            for j in coordinates:
                moved[i, j] = r[j] - abs(2 * u * r[j] - x[j]) * f
        elif abs(f) >= 1:
            for j in coordinates:
                moved[i, j] = r[j] - f + u * ((upper[j] - lower[j]) * v + lower[j])
        elif abs(f) >= 0.5 and choice < compete:
            for j in coordinates:
                moved[i, j] = abs(2 * u * r[j] - x[j]) * (f + v) - (r[j] - x[j])
        elif abs(f) >= 0.5:
            # u cos x + v sin x, as one wave.
            height, phase = math.hypot(u, v) / (2 * math.pi), math.atan2(u, v)
            for j in coordinates:
                moved[i, j] = r[j] - r[j] * x[j] * height * math.sin(x[j] + phase)
        elif choice < gather:
            for j in coordinates:
                a, b, square = leaders[0, pair, j], leaders[1, pair, j], x[j] * x[j]
                middle = (a + b - f * x[j] * (a / (a - square) + b / (b - square))) / 2
                moved[i, j] = middle if middle == middle else x[j]
        else:
            for j in coordinates:
                moved[i, j] = r[j] - abs(r[j] - x[j]) * f * steps[flights, j]
            flights += 1
    return flights


class Tavoa(Avoa):
    """AVOA with a first population from the Tent map (Zhang et al. 2024).

    Reconstructed: what is in AVOA, and one orbit for each coordinate, kept alive by noise.
    """

    def first_population(self, run: BaseRun) -> Floats:
        return chaotic_population(tent, run, self.population)
