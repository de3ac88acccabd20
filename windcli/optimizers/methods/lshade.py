"""Success-history adaptive differential evolution with a shrinking population."""

import math
from typing import ClassVar, Literal

import numpy as np
from pydantic import Field

from windcli.core.arrays import Floats, Indexes
from windcli.core.loops import compiled
from windcli.optimizers.base import Optimizer, Proposals, Run
from windcli.optimizers.draws import Singles, uniform
from windcli.optimizers.selection import keep_no_worse

_SPREAD = 0.1
_TERMINAL = -np.inf
"""The paper's terminal value of a mean CR: every CR drawn around it is clipped to 0."""


class Lshade(Optimizer):
    """L-SHADE (Tanabe and Fukunaga 2014), the strong control.

    The population is the first one, and shrinks to 4. The paper starts with 18 per dimension.
    """

    title: ClassVar[str] = "L-SHADE"
    smallest_population: ClassVar[int] = 4

    memory: int = Field(6, ge=1, le=10_000, description="Pairs of mean F and CR remembered, H.")
    elite: float = Field(0.11, gt=0, le=1, description="Share p of the members that lead.")
    archive_rate: float = Field(
        2.6, ge=0, le=100, description="Beaten parents that are kept, for each member."
    )
    repair: Literal["halfway", "random"] = Field(
        "halfway",
        description="Where a coordinate that leaves the box goes: halfway from its parent to the "
        "bound, as in the paper, or anywhere.",
    )
    terminal: bool = Field(
        True, description="A mean CR that has fallen to 0 stays there, as in the paper."
    )

    def propose(self, run: Run) -> Proposals:
        rng, halfway = run.rng, self.repair == "halfway"
        members = self.first_population(run)
        values = yield members
        means, slot, size = np.full((self.memory, 2), 0.5), 0, len(members)
        # The archive's points stay where they are. The first `kept` of `rows` say which count.
        archive = np.empty((int((self.archive_rate + 1) * size) + 1, run.dimensions))
        rows, kept = np.arange(len(archive)), 0
        box = np.array([run.lower, run.upper])
        if not halfway:
            box[0], box[1] = -np.inf, np.inf  # So `_breed` finds nothing to repair.
        while True:
            best = values.argsort(kind="stable")[:size]
            members, values = members.take(best, axis=0), values[best]
            if kept > (room := int(self.archive_rate * size + 0.5)):
                rng.shuffle(rows[:kept])
                kept = room

            controls = _controls(means, rng.random((size, 2)), rng.standard_normal(size))
            coins, elite = uniform(rng, members.size), max(2, int(self.elite * size + 0.5))
            draws, trials = rng.random((size, 4)), np.empty_like(members)
            _breed(trials, members, archive, rows[:kept], elite, controls, draws, coins, box)
            if not halfway:
                outside = (trials < run.lower) | (trials > run.upper)
                trials = np.where(outside, run.uniform(size), trials)
            trial_values = yield trials

            if won := _store_beaten(archive, rows[kept:], members, values, trial_values):
                if not self.terminal:
                    means[slot] = 0  # Only a terminal value would outlast the update.
                _remember(means[slot], controls, values, trial_values)
                slot, kept = (slot + 1) % self.memory, kept + won
            keep_no_worse(members, values, trials, trial_values)
            size = int(self.population + (4 - self.population) * run.progress + 0.5)


@compiled
def _controls(means: Floats, draws: Floats, normals: Floats) -> Floats:
    """Draw each member's F and CR around a random pair of `means` (Equations 1 and 2)."""
    controls = np.empty_like(draws)
    for i in range(len(draws)):
        slot = int(draws[i, 0] * len(means))
        weight, rate = means[slot, 0], means[slot, 1]
        # The Cauchy distribution's positive part, where the paper draws until F is positive.
        lowest = math.atan(-weight / _SPREAD)
        angle = math.pi / 2 - draws[i, 1] * (math.pi / 2 - lowest)
        controls[i, 0] = min(weight + _SPREAD * math.tan(angle), 1.0)
        controls[i, 1] = min(max(rate + _SPREAD * normals[i], 0.0), 1.0)
    return controls


@compiled
def _breed(
    trials: Floats,
    members: Floats,
    archive: Floats,
    rows: Indexes,
    elite: int,
    controls: Floats,
    draws: Floats,
    coins: Singles,
    box: Floats,
) -> None:
    """Fill `trials` by current-to-pbest/1/bin from the sorted members (Equations 3 to 5)."""
    size, dimensions = members.shape
    for i in range(size):
        weight, rate = controls[i, 0], controls[i, 1]
        leader, sure = int(draws[i, 0] * elite), int(draws[i, 1] * dimensions)
        first, second = int(draws[i, 2] * (size - 1)), int(draws[i, 3] * (size + len(rows) - 2))
        # Stepping over the rows that are taken makes i, first and second all different.
        first += first >= i
        second += second >= min(i, first)
        second += second >= max(i, first)
        for j in range(dimensions):
            x = members[i, j]
            other = members[second, j] if second < size else archive[rows[second - size], j]
            mutant = x + weight * (members[leader, j] - x + members[first, j] - other)
            nearest = min(max(mutant, box[0, j]), box[1, j])
            mutant = mutant if nearest == mutant else (nearest + x) / 2
            trials[i, j] = mutant if (coins[i * dimensions + j] < rate) | (j == sure) else x


@compiled
def _store_beaten(
    archive: Floats, free: Indexes, members: Floats, before: Floats, after: Floats
) -> int:
    """Copy the members that their trials beat to the archive's `free` rows, and count them."""
    count = 0
    for i in range(len(members)):
        if after[i] < before[i]:
            for j in range(members.shape[1]):
                archive[free[count], j] = members[i, j]
            count += 1
    return count


@compiled
def _remember(means: Floats, controls: Floats, before: Floats, after: Floats) -> None:
    """Store the Lehmer means of the successful F and CR, weighted by gain (Equations 7 to 9)."""
    gains, greatest = np.empty(len(before)), 0.0
    for i in range(len(gains)):
        gains[i] = min(before[i] - after[i], 1e300) if after[i] < before[i] else 0.0
        greatest = max(greatest, gains[i])
    for k in range(2):
        total = squares = 0.0
        for i in range(len(gains)):
            weighted = gains[i] / greatest * controls[i, k]
            total += weighted
            squares += weighted * controls[i, k]
        means[k] = _TERMINAL if means[k] == _TERMINAL or total == 0 else squares / total
