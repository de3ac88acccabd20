"""A function's values over a plane, for drawing."""

import numpy as np

from windcli.core.arrays import Floats
from windcli.problems.classic import make_problem

_SIDE = 101


def surface(name: str, shift_seed: int | None = None) -> Floats:
    """Rows of x1, x2 and the value, on a square grid over the box.

    A scalable function is taken in two dimensions. The others are cut through their optimum.
    """
    problem = make_problem(name, 2, shift_seed)
    first, second = np.meshgrid(*np.linspace(problem.lower[:2], problem.upper[:2], _SIDE).T)
    points = np.tile(problem.minimizer, (_SIDE**2, 1))
    points[:, 0], points[:, 1] = first.ravel(), second.ravel()
    return np.column_stack([points[:, :2], problem.function(points)])
