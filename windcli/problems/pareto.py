"""Problems with several objectives. Each takes (count, dimensions), returns (count, objectives)."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from windcli.core.arrays import Floats
from windcli.core.errors import InputError, suggest
from windcli.problems.fronts import lowest_on_circles, search_grid, spread_front
from windcli.problems.shifts import Function, draw_shift, shifted

_REFERENCE_RESOLUTION = 500


def zdt1(x: Floats) -> Floats:
    first, distance = x[:, 0], 1 + 9 * x[:, 1:].mean(axis=1)
    return np.column_stack([first, distance - np.sqrt(first * distance)])


def zdt3(x: Floats) -> Floats:
    values = zdt1(x)
    values[:, 1] -= x[:, 0] * np.sin(10 * np.pi * x[:, 0])
    return values


def viennet3(x: Floats) -> Floats:
    a, b = x.T
    r = a * a + b * b
    bowl = (3 * a - 2 * b + 4) ** 2 / 8 + (a - b + 1) ** 2 / 27 + 15
    return np.column_stack([r / 2 + np.sin(r), bowl, 1 / (r + 1) - 1.1 * np.exp(-r)])


def kursawe(x: Floats) -> Floats:
    squares = x * x
    first = -10 * np.exp(-0.2 * np.sqrt(squares[:, :-1] + squares[:, 1:]))
    second = np.abs(x) ** 0.8 + 5 * np.sin(squares * x)
    return np.column_stack([first.sum(axis=1), second.sum(axis=1)])


@dataclass(frozen=True)
class FrontDefinition:
    function: Function
    lower: float
    upper: float
    dimensions: int
    pareto_box: tuple[tuple[float, ...], tuple[float, ...]] | None = None
    """Two corners around the Pareto set. None: ZDT's, where all but the first coordinate are 0."""

    @property
    def scalable(self) -> bool:
        return self.pareto_box is None


FRONT_PROBLEMS = {
    "ZDT1": FrontDefinition(zdt1, 0, 1, 30),
    "ZDT3": FrontDefinition(zdt3, 0, 1, 30),
    "Viennet3": FrontDefinition(viennet3, -3, 3, 2, ((-3, -3), (0, 0.6))),
    "Kursawe": FrontDefinition(kursawe, -5, 5, 3, ((-1.6, -1.6, -1.6), (0, 0, 0))),
}


@dataclass(frozen=True)
class FrontProblem:
    """A function on its box. Its shifted variant has the same front at other points."""

    name: str
    function: Function
    lower: Floats
    upper: Floats
    shift: Floats

    def reference_front(self) -> Floats:
        """Return evenly spread points of the true front, as (count, objectives)."""
        return FRONT_PROBLEMS[self.name].function(_plain_pareto_set(self.name))

    def pareto_set(self) -> Floats:
        """Return the points whose values are `reference_front`."""
        points = _plain_pareto_set(self.name)
        return np.pad(points, ((0, 0), (0, len(self.lower) - points.shape[1]))) + self.shift


def make_front_problem(
    name: str, dimensions: int = 30, shift_seed: int | None = None
) -> FrontProblem:
    """Return the problem, shifted if there is a `shift_seed`. Only ZDT reads `dimensions`."""
    if name not in FRONT_PROBLEMS:
        raise InputError(f"unknown function '{name}'. {suggest(name, FRONT_PROBLEMS)}")
    known = FRONT_PROBLEMS[name]
    size = dimensions if known.scalable else known.dimensions
    lower, upper = np.full(size, float(known.lower)), np.full(size, float(known.upper))
    if shift_seed is None:
        return FrontProblem(name, known.function, lower, upper, np.zeros(size))
    if known.scalable:
        shift = draw_shift(name, shift_seed, lower, upper, np.zeros((1, size)))
        shift[0] = 0
        # ZDT's optimum lies on a bound. A clip would make that whole side of the box optimal.
        return FrontProblem(name, lambda x: known.function(np.abs(x - shift)), lower, upper, shift)
    shift = draw_shift(name, shift_seed, lower, upper, np.array(known.pareto_box))
    return FrontProblem(name, shifted(known.function, shift, lower, upper), lower, upper, shift)


@cache
def _plain_pareto_set(name: str) -> Floats:
    known = FRONT_PROBLEMS[name]
    if known.scalable:
        # Squares, since the front is steepest at 0. Two dimensions have the same front as thirty.
        points = np.column_stack([np.linspace(0, 1, 100_001) ** 2, np.zeros(100_001)])
    elif name == "Viennet3":
        # The first and third objectives depend on the radius alone.
        points = lowest_on_circles(lambda x: viennet3(x)[:, 1], known.upper)
    else:
        plain = make_front_problem(name)
        points = search_grid(known.function, plain.lower, plain.upper, levels=9)
    return points[spread_front(known.function(points), _REFERENCE_RESOLUTION)]
