"""The one loop that evaluates: it owns bounds, budget, NaN handling, best point and history."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from windcli.core.arrays import Floats, Indexes
from windcli.core.errors import InputError
from windcli.core.seeds import generator
from windcli.optimizers.base import Optimizer, Run
from windcli.optimizers.batches import Steps, confine, evaluated, first_batch, next_batch
from windcli.optimizers.registry import OPTIMIZERS

Objective = Callable[[Floats], Floats]
"""Takes points as (count, dimensions) and returns one value for each."""

# Some moves multiply two coordinates and a large factor, which must not overflow.
_LARGEST = 1e100


@dataclass(frozen=True)
class Result:
    """The best point and its value. `history[i]` is the best value after `evaluations[i]`."""

    x: Floats
    value: float
    history: Floats
    evaluations: Indexes


def search(
    optimizer: Optimizer,
    objective: Objective,
    lower: Floats,
    upper: Floats,
    rng: np.random.Generator,
    start: Floats | None = None,
) -> Result:
    """Minimise `objective` on exactly the optimizer's budget. `start` replaces its first points."""
    return evaluated(search_steps(optimizer, lower, upper, rng, start), objective)


def search_steps(
    optimizer: Optimizer,
    lower: Floats,
    upper: Floats,
    rng: np.random.Generator,
    start: Floats | None,
) -> Steps[Result]:
    """Run the same search as a generator, for a caller that evaluates each batch itself."""
    if optimizer.multi_objective:
        raise InputError(
            f"{optimizer.name} searches a front of several objectives, but there is one. "
            "Choose a method for one objective, such as itsa."
        )
    run = Run(lower, upper, rng, optimizer.evaluations, best=(lower + upper) / 2)
    history, spent = [], []
    proposals = optimizer.propose(run)
    points = first_batch(proposals, start, run)
    while True:
        confine(points, lower, upper, run.best)
        if len(points) > run.budget - run.used:
            points = points[: run.budget - run.used]
        values = np.array((yield points.copy()), float)
        if values.ndim != 1 or len(values) != len(points):
            raise InputError(
                f"the objective got {len(points)} points, one in each row, and returned shape "
                f"{values.shape}. Return one value per row, as in (x**2).sum(axis=1)."
            )
        winner = values.argmin()
        # NumPy's argmin stops at the first NaN, so one look tells whether there is any.
        if math.isnan(least := values.item(winner)):
            values[np.isnan(values)] = np.inf
            least = values.item(winner := values.argmin())
        if least < run.best_value:
            run.best, run.best_value = points[winner].copy(), least
        run.used += len(points)
        history.append(run.best_value)
        spent.append(run.used)
        if run.used == run.budget:
            return Result(run.best, run.best_value, np.array(history), np.array(spent))
        points = next_batch(proposals, values, run)


def minimize(
    objective: Objective,
    lower: ArrayLike,
    upper: ArrayLike,
    optimizer: str | Mapping[str, Any] | Optimizer = "itsa",
    population: int | None = None,
    evaluations: int | None = None,
    seed: int = 1,
) -> Result:
    """Minimise `objective`, which takes a batch of points, in the box from `lower` to `upper`.

    `optimizer` is a name, or a mapping with `name` and settings, as in a config.
    """
    sizes = {"population": population, "evaluations": evaluations}
    method = OPTIMIZERS.create(optimizer, **{k: v for k, v in sizes.items() if v is not None})
    return search(method, objective, *_box(lower, upper), generator(seed))


def _box(lower: ArrayLike, upper: ArrayLike) -> tuple[Floats, Floats]:
    low, high = np.array(lower, float, ndmin=1), np.array(upper, float, ndmin=1)
    if low.shape != high.shape or low.ndim > 1 or not low.size:
        raise InputError(
            f"lower has shape {low.shape} and upper {high.shape}. "
            "Give each as a list with one number for every dimension."
        )
    faults = np.flatnonzero(~((low >= -_LARGEST) & (low <= high) & (high <= _LARGEST)))
    if len(faults):
        at = faults[0]
        raise InputError(
            f"lower[{at}] is {low[at]:g} and upper[{at}] is {high[at]:g}. "
            f"Give bounds with lower <= upper, both within plus and minus {_LARGEST:g}."
        )
    return low, high
