"""The functions of the CEC 2017 and CEC 2022 competitions, as minionpy computes them."""

import threading
from dataclasses import dataclass
from functools import partial
from importlib.util import find_spec
from typing import Any

import numpy as np

from windcli.core.arrays import Floats
from windcli.core.errors import InputError
from windcli.core.shell import install_hint
from windcli.core.text import listed
from windcli.problems.classic import Problem

SOLVED_BELOW = 1e-8
"""Both competitions count a smaller error as 0."""

_BOUND = 100.0


@dataclass(frozen=True)
class Competition:
    year: int
    titles: dict[str, str]
    """By the functions' numbers in the organisers' code."""

    budgets: dict[int, int]
    """The evaluations of a run, for each number of dimensions."""

    def check(self, dimensions: int) -> None:
        if dimensions not in self.budgets:
            raise InputError(
                f"cec{self.year} has no functions in {dimensions} dimensions. Its choices for "
                f"--dimensions are {listed([str(size) for size in self.budgets])}."
            )
        if find_spec("minionpy") is None:
            raise InputError(f"the suite cec{self.year} needs minionpy. {install_hint('cec')}")

    def problem(self, name: str, dimensions: int) -> Problem:
        self.check(dimensions)
        key, upper = (self.year, int(name[1:]), dimensions), np.full(dimensions, _BOUND)
        return Problem(
            title=self.titles[name],
            function=partial(_evaluate, key),
            lower=-upper,
            upper=upper,
            minimizer=None,
            minimum=_open(*key).f_opt,
            noisy=False,
            solved_below=SOLVED_BELOW,
        )


def _titles(simple: list[str], hybrid: int, composition: int) -> dict[str, str]:
    """Return the titles by function. One that the organisers withdrew is empty, and is left out."""
    titles = [
        *simple,
        *(f"Hybrid {number + 1}" for number in range(hybrid)),
        *(f"Composition {number + 1}" for number in range(composition)),
    ]
    return {f"F{number}": title for number, title in enumerate(titles, 1) if title}


COMPETITIONS = {
    "cec2017": Competition(
        2017,
        _titles(
            [
                *("Bent cigar", "", "Zakharov", "Rosenbrock", "Rastrigin", "Schaffer F7"),
                *("Lunacek", "Step Rastrigin", "Levy", "Schwefel"),
            ],
            hybrid=10,
            composition=10,
        ),
        {size: 10_000 * size for size in (10, 30, 50, 100)},
    ),
    "cec2022": Competition(
        2022,
        _titles(
            ["Zakharov", "Rosenbrock", "Schaffer F7", "Step Rastrigin", "Levy"],
            hybrid=3,
            composition=4,
        ),
        {10: 200_000, 20: 1_000_000},
    ),
}

# minionpy keeps one function's shift and rotation for each thread, and tells functions apart by
# number and dimensions alone: F5 of 2017 would be computed with the data of F5 of 2022.
_loaded = threading.local()


def _evaluate(key: tuple[int, int, int], x: Floats) -> Floats:
    if x.shape[1] != key[2]:
        # minionpy would read past the end of each row.
        raise InputError(f"this function takes {key[2]} dimensions, but got {x.shape[1]}.")
    if getattr(_loaded, "key", None) != key:
        _open(*key)
    # It reads lists twice as fast as arrays.
    return np.array(_loaded.function(x.tolist()))


def _open(year: int, number: int, dimensions: int) -> Any:
    import minionpy

    # Computing a function in two dimensions, which no suite has, makes it read its data again.
    minionpy.CEC2017Functions(1, 2)([[0.0, 0.0]])
    _loaded.function = getattr(minionpy, f"CEC{year}Functions")(number, dimensions)
    _loaded.key = year, number, dimensions
    return _loaded.function
