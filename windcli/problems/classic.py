"""F1 to F23, in the numbering of Yao, Liu and Lin (1999)."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from windcli.core.arrays import Floats
from windcli.core.errors import InputError, suggest
from windcli.problems import fixed, scalable
from windcli.problems.shifts import Function, draw_shift, shifted

# The minima are known to this share of their size; below it, differences are rounding.
_PRECISION = 1e-12


@dataclass(frozen=True)
class Definition:
    title: str
    function: Function
    lower: ArrayLike
    upper: ArrayLike
    minimizer: float | tuple[float, ...] = 0.0
    """One number, for every coordinate, if the function exists in any dimension."""

    minimum: float = 0.0
    """Per dimension, if the function exists in any dimension."""

    noisy: bool = False

    @property
    def scalable(self) -> bool:
        return not isinstance(self.minimizer, tuple)


def _shekel(wells: int, minimizer: tuple[float, ...], minimum: float) -> Definition:
    function = partial(fixed.shekel, wells=wells)
    return Definition(f"Shekel {wells}", function, 0, 10, minimizer, minimum)


FUNCTIONS = {
    "F1": Definition("Sphere", scalable.sphere, -100, 100),
    "F2": Definition("Schwefel 2.22", scalable.schwefel_2_22, -10, 10),
    "F3": Definition("Schwefel 1.2", scalable.schwefel_1_2, -100, 100),
    "F4": Definition("Schwefel 2.21", scalable.schwefel_2_21, -100, 100),
    "F5": Definition("Rosenbrock", scalable.rosenbrock, -30, 30, 1.0),
    "F6": Definition("Step", scalable.step, -100, 100),
    "F7": Definition("Noisy quartic", scalable.quartic, -1.28, 1.28, noisy=True),
    "F8": Definition(
        "Schwefel 2.26", scalable.schwefel_2_26, -500, 500, 420.9687464, -418.9828872724338
    ),
    "F9": Definition("Rastrigin", scalable.rastrigin, -5.12, 5.12),
    "F10": Definition("Ackley", scalable.ackley, -32, 32),
    "F11": Definition("Griewank", scalable.griewank, -600, 600),
    "F12": Definition("Penalised 1", scalable.penalised_1, -50, 50, -1.0),
    "F13": Definition("Penalised 2", scalable.penalised_2, -50, 50, 1.0),
    "F14": Definition(
        "Foxholes", fixed.foxholes, -65.536, 65.536, (-31.978333, -31.978336), 0.99800383779445
    ),
    "F15": Definition(
        "Kowalik",
        fixed.kowalik,
        -5,
        5,
        (0.19283345, 0.19083624, 0.1231173, 0.13576599),
        0.000307485987805605,
    ),
    "F16": Definition(
        "Six-hump camel", fixed.six_hump_camel, -5, 5, (0.08984201, -0.7126564), -1.031628453489877
    ),
    "F17": Definition("Branin", fixed.branin, (-5, 0), (10, 15), (np.pi, 2.275), 1.25 / np.pi),
    "F18": Definition("Goldstein-Price", fixed.goldstein_price, -2, 2, (0, -1), 3),
    "F19": Definition(
        "Hartmann 3",
        fixed.hartmann_3,
        0,
        1,
        (0.11461434, 0.55564885, 0.85254695),
        -3.862782147820755,
    ),
    "F20": Definition(
        "Hartmann 6",
        fixed.hartmann_6,
        0,
        1,
        (0.20168951, 0.15001069, 0.47687397, 0.27533243, 0.31165162, 0.65730053),
        -3.322368011415515,
    ),
    "F21": _shekel(5, (4.00003715, 4.00013328, 4.00003715, 4.00013328), -10.15319967905823),
    "F22": _shekel(7, (4.00057291, 4.00068937, 3.99948971, 3.99960616), -10.40294056681866),
    "F23": _shekel(10, (4.00074653, 4.00059294, 3.9996634, 3.9995098), -10.53640981669204),
}


@dataclass(frozen=True)
class Problem:
    """A function on its box, with its known optimum. `function` leaves F7's noise out."""

    title: str
    function: Function
    lower: Floats
    upper: Floats
    minimizer: Floats | None
    """None where only the least value is known."""

    minimum: float
    noisy: bool
    solved_below: float = 0.0
    """An error below this counts as 0."""

    def objective(self, rng: np.random.Generator) -> Function:
        """Return the function that an optimizer sees in one run. Only F7 draws from `rng`."""
        if self.noisy:
            return lambda x: self.function(x) + rng.random(len(x))
        return self.function

    def error(self, values: ArrayLike) -> Floats:
        """Return how far values lie above the minimum, or 0 if solved or within rounding."""
        excess = np.subtract(values, self.minimum)
        negligible = max(self.solved_below, _PRECISION * abs(self.minimum))
        return np.where(np.abs(excess) <= negligible, 0.0, excess)


def make_problem(name: str, dimensions: int = 30, shift_seed: int | None = None) -> Problem:
    """Return the function, shifted if there is a `shift_seed`. F14 to F23 ignore `dimensions`."""
    if name not in FUNCTIONS:
        raise InputError(f"unknown function '{name}'. {suggest(name, FUNCTIONS)}")
    known = FUNCTIONS[name]
    minimizer, minimum = np.array(known.minimizer, dtype=float), known.minimum
    if known.scalable:
        minimizer, minimum = np.full(dimensions, minimizer), minimum * dimensions
    lower, upper = np.full_like(minimizer, known.lower), np.full_like(minimizer, known.upper)
    function = known.function
    if shift_seed is not None:
        shift = draw_shift(name, shift_seed, lower, upper, minimizer[None])
        function, minimizer = shifted(function, shift, lower, upper), minimizer + shift
    return Problem(known.title, function, lower, upper, minimizer, minimum, known.noisy)


_SIDE = 101


def surface(name: str, shift_seed: int | None = None) -> Floats:
    """Return rows of x1, x2 and the value, on a square grid over the box.

    A scalable function is taken in two dimensions. The others are cut through their optimum.
    """
    problem = make_problem(name, 2, shift_seed)
    assert problem.minimizer is not None
    first, second = np.meshgrid(*np.linspace(problem.lower[:2], problem.upper[:2], _SIDE).T)
    points = np.tile(problem.minimizer, (_SIDE**2, 1))
    points[:, 0], points[:, 1] = first.ravel(), second.ravel()
    return np.column_stack([points[:, :2], problem.function(points)])
