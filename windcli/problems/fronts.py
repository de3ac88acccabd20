"""Reference fronts, computed from the problems' definitions."""

from itertools import product

import numpy as np

from windcli.core.arrays import Floats, Indexes
from windcli.problems.shifts import Function

_FIRST_CELLS = 64
_KEPT_PER_LEVEL = 1500


def search_grid(function: Function, lower: Floats, upper: Floats, levels: int) -> Floats:
    """Return the Pareto points of a problem in few dimensions, by refining a grid around them."""
    dimensions = len(lower)
    cells = _FIRST_CELLS
    nodes = np.indices((cells + 1,) * dimensions).reshape(dimensions, -1).T
    neighbours = np.array(list(product(range(-2, 3), repeat=dimensions)))
    for _ in range(levels):
        kept = nodes[spread_front(function(lower + nodes / cells * (upper - lower)))]
        cells *= 2
        nodes = np.clip(2 * kept[:, None] + neighbours, 0, cells).reshape(-1, dimensions)
    return lower + nodes / cells * (upper - lower)


def lowest_on_circles(function: Function, half_width: float) -> Floats:
    """Return the lowest point of each of many circles around the origin, within a square."""
    radii = np.linspace(0, half_width * np.sqrt(2), 3000, endpoint=False)[:, None]
    best = np.zeros_like(radii)
    for reach in np.pi / 8.0 ** np.arange(6):
        angles = best + reach * np.linspace(-1, 1, 33)
        points = np.stack([radii * np.cos(angles), radii * np.sin(angles)], axis=2)
        values = function(points.reshape(-1, 2)).reshape(angles.shape)
        values[np.abs(points).max(axis=2) > half_width] = np.inf
        lowest = np.arange(len(radii)), values.argmin(axis=1)
        best = angles[lowest][:, None]
    return points[lowest]


def spread_front(values: Floats, resolution: int = _KEPT_PER_LEVEL) -> Indexes:
    """Return the non-dominated rows, one for each of `resolution` steps along an objective.

    IGD averages over the reference points, so a crowded stretch would count for more.
    """
    from moocore import is_nondominated

    rows = np.flatnonzero(is_nondominated(values))
    rows = rows[np.argsort(values[rows, 0], kind="stable")]
    front = values[rows]
    boxes = np.rint((front - front.min(axis=0)) / np.ptp(front, axis=0) * resolution)
    first = np.unique(boxes.astype(np.int64), axis=0, return_index=True)[1]
    return rows[np.union1d(first, front.argmin(axis=0))]
