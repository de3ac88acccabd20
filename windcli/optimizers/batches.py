"""What both drivers do to a batch before they evaluate it."""

from collections.abc import Callable, Generator
from typing import TypeVar

import numpy as np

from windcli.core.arrays import Floats
from windcli.core.errors import InputError
from windcli.core.loops import compiled
from windcli.optimizers.base import BaseRun, Proposals

_DOUBLE = np.dtype(float)

Found = TypeVar("Found")
Steps = Generator[Floats, Floats, Found]
"""A search that yields each batch of points, receives their values, and returns what it found."""


def evaluated(steps: Steps[Found], objective: Callable[[Floats], Floats]) -> Found:
    """Run a search to its end."""
    points = next(steps)
    while True:
        values = objective(points)
        try:
            points = steps.send(values)
        except StopIteration as end:
            return end.value


def next_batch(proposals: Proposals, values: Floats | None, run: BaseRun) -> Floats:
    """Answer the last batch, if there was one, and check the next."""
    try:
        points = next(proposals) if values is None else proposals.send(values)
    except StopIteration:
        raise InputError(
            f"the optimizer stopped after {run.used} of {run.budget} evaluations. "
            "Yield batches in a 'while True' loop; the driver ends the run."
        ) from None
    if not (
        isinstance(points, np.ndarray)
        and points.dtype == _DOUBLE
        and points.shape[1:] == run.lower.shape
        and len(points)
        and points.flags.writeable
    ):
        found = type(points).__name__
        if isinstance(points, np.ndarray):
            access = "" if points.flags.writeable else "read-only "
            found = f"{access}{points.dtype} array of shape {points.shape}"
        raise InputError(
            f"the optimizer yielded this: {found}. Yield a writable float64 array of shape "
            f"(count, {run.dimensions}), with one point or more."
        )
    return points


def first_batch(proposals: Proposals, start: Floats | None, run: BaseRun) -> Floats:
    """Return the first batch. `start` overwrites its first rows in place, for the optimizer too."""
    points = next_batch(proposals, None, run)
    if start is not None:
        points[: len(start)] = start[: len(points)]
    return points


@compiled
def confine(points: Floats, lower: Floats, upper: Floats, fallback: Floats) -> None:
    """Clip to the box in place. A NaN coordinate becomes that of `fallback`."""
    for i in range(points.shape[0]):
        for j in range(points.shape[1]):
            x, substitute = points[i, j], fallback[j]
            points[i, j] = min(max(x if x == x else substitute, lower[j]), upper[j])
