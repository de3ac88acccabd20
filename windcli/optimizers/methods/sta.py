"""State transition algorithm."""

import math
from collections.abc import Generator, Iterator
from dataclasses import dataclass

import numpy as np
from pydantic import Field

from windcli.core.arrays import Floats
from windcli.core.loops import compiled
from windcli.optimizers.base import Optimizer, Proposals, Run
from windcli.optimizers.draws import Singles, matrix_products, normal, stream, uniform


@dataclass
class Incumbent:
    """The one point that the operators transform, its next radius, and their random numbers."""

    x: Floats
    value: float
    radius: float
    normals: Iterator[Singles]
    uniforms: Iterator[Singles]

    def move_to_best(self, points: Floats, values: Floats) -> None:
        best = values.argmin()
        self.x, self.value = points[best], values.item(best)


class Sta(Optimizer):
    """State transition algorithm (Zhou, Yang and Gui 2012), after its authors' code.

    The population is the number SE of trials for each operator.
    Reconstructed: the incumbent starts as the best of one population, not as a single point.
    """

    max_radius: float = Field(1, gt=0, description="The rotation's first radius, alpha.")
    min_radius: float = Field(1e-4, gt=0, description="Below this, the radius starts over.")
    shrink: float = Field(2, gt=1, description="Each iteration divides the radius by this.")
    translation: float = Field(1, gt=0, description="The longest translation, beta.")
    expansion: float = Field(1, gt=0, description="The expansion's relative deviation, gamma.")
    axesion: float = Field(1, gt=0, description="The axesion's relative deviation, delta.")

    def propose(self, run: Run) -> Proposals:
        incumbent = yield from self.begin(run)
        while True:
            yield from self.iterate(run, incumbent)

    def begin(self, run: Run) -> Generator[Floats, Floats, Incumbent]:
        points = self.first_population(run)
        values = yield points
        normals = stream(run.rng, normal, self.population, run.dimensions + 1)
        uniforms = stream(run.rng, uniform, self.population)
        best = values.argmin()
        return Incumbent(points[best], values.item(best), self.max_radius, normals, uniforms)

    def iterate(self, run: Run, incumbent: Incumbent) -> Generator[Floats, Floats, Floats]:
        """Try expansion, rotation and axesion, and return the values of the rotation's trials."""
        normals = next(incumbent.normals)
        yield from self._attempt(incumbent, _expand(incumbent.x, self.expansion, normals))

        turns = matrix_products(run.rng, self.population, _direction(incumbent.x))
        trials = _rotate(incumbent.x, incumbent.radius, turns)
        rotation_values = yield from self._attempt(incumbent, trials)

        trials = _move_axes(incumbent.x, self.axesion, next(incumbent.uniforms), normals)
        yield from self._attempt(incumbent, trials)

        incumbent.radius /= self.shrink
        if incumbent.radius < self.min_radius:
            incumbent.radius = self.max_radius
        return rotation_values

    def _attempt(self, incumbent: Incumbent, trials: Floats) -> Generator[Floats, Floats, Floats]:
        """Take the best trial if it is better, and then try further along the same line."""
        values = yield trials
        if values.item(values.argmin()) < incumbent.value:
            before = incumbent.x
            incumbent.move_to_best(trials, values)
            heading = _direction(incumbent.x - before)
            further = _translate(incumbent.x, self.translation, next(incumbent.uniforms), heading)
            further_values = yield further
            if further_values.item(further_values.argmin()) < incumbent.value:
                incumbent.move_to_best(further, further_values)
        return values


@compiled
def _expand(x: Floats, gamma: float, normals: Singles) -> Floats:
    trials = np.empty((len(normals), len(x)))
    for i in range(len(trials)):
        for j in range(len(x)):
            trials[i, j] = x[j] * (1 + gamma * normals[i, j])
    return trials


@compiled
def _rotate(x: Floats, alpha: float, turns: Singles) -> Floats:
    trials, step = np.empty(turns.shape), alpha / len(x)
    for i in range(len(trials)):
        for j in range(len(x)):
            trials[i, j] = x[j] + step * turns[i, j]
    return trials


@compiled
def _move_axes(x: Floats, delta: float, axes: Singles, normals: Singles) -> Floats:
    """Scale one axis in each trial, by the last column of `normals`, which `_expand` leaves."""
    trials = np.empty((len(axes), len(x)))
    for i in range(len(trials)):
        for j in range(len(x)):
            trials[i, j] = x[j]
        trials[i, int(axes[i] * len(x))] *= 1 + delta * normals[i, len(x)]
    return trials


@compiled
def _translate(x: Floats, beta: float, lengths: Singles, heading: Floats) -> Floats:
    trials = np.empty((len(lengths), len(x)))
    for i in range(len(trials)):
        for j in range(len(x)):
            trials[i, j] = x[j] + beta * lengths[i] * heading[j]
    return trials


@compiled
def _direction(vector: Floats) -> Floats:
    """Return the unit vector, safe from underflow. Zero gets the diagonal's direction."""
    unit, largest, squares = np.empty(len(vector)), 0.0, 0.0
    for value in vector:
        largest = max(largest, abs(value))
    for j, value in enumerate(vector):
        unit[j] = value / largest if largest > 0 else 1.0
        squares += unit[j] * unit[j]
    for j in range(len(unit)):
        unit[j] /= math.sqrt(squares)
    return unit
