"""Pareto order, crowding, and the archive of the best trade-offs (Zhang et al. 2024)."""

import numpy as np

from windcli.core.arrays import Floats, Indexes
from windcli.core.loops import compiled


class Archive:
    """At most `capacity` points, of which none dominates or repeats another."""

    def __init__(self, capacity: int) -> None:
        self.capacity = capacity
        self.x: Floats = np.empty((0, 0))
        self.values: Floats = np.empty((0, 0))
        self._crowding: Floats = np.empty(0)

    def offer(self, points: Floats, values: Floats) -> None:
        """Admit what no member dominates, then drop the most crowded members, one at a time."""
        if len(self.x):
            points, values = np.vstack([self.x, points]), np.vstack([self.values, values])
        kept = np.flatnonzero(_fronts(values) == 0)
        distances = crowding(values[kept], self.capacity)
        kept, self._crowding = kept[distances >= 0], distances[distances >= 0]
        self.x, self.values = points[kept], values[kept]

    def leaders(self, count: int, rng: np.random.Generator) -> Floats:
        """Draw `count` members as (count, dimensions).

        Each is the less crowded of two random ones.
        """
        first, second = rng.integers(len(self.x), size=(2, count))
        return self.x[np.where(self._crowding[first] >= self._crowding[second], first, second)]


def pareto_order(values: Floats, count: int) -> Indexes:
    """Return the best `count` rows of (points, objectives): by front, then by crowding distance."""
    fronts = _fronts(values)
    sizes = np.bincount(fronts)
    first, last = sizes.cumsum() - sizes, sizes.cumsum() - 1
    distances = np.zeros(len(values))
    # A failed row is alone on its front, so any finite number can stand for its values.
    for column in np.where(np.isfinite(values), values, 0).T:
        order = np.lexsort((column, fronts))
        ordered, gaps = column[order], np.empty(len(values))
        gaps[1:-1] = ordered[2:] - ordered[:-2]
        gaps[first] = gaps[last] = np.inf
        spans = (ordered[last] - ordered[first]).repeat(sizes)
        distances[order] += np.divide(gaps, spans, out=np.zeros_like(gaps), where=spans > 0)
    return np.lexsort((-distances, fronts))[:count]


def crowding(values: Floats, capacity: int) -> Floats:
    """Return the crowding distances after thinning to `capacity` rows. A dropped row has -1.

    The distance adds, over the objectives, the gap between a row's two neighbours as a share of
    the objective's range. It is infinite at the ends; a constant objective adds nothing.
    """
    if len(values) == 1:
        return np.full(1, np.inf)
    spans = np.ptp(values, axis=0)
    columns = np.ascontiguousarray((values[:, spans > 0] / spans[spans > 0]).T)
    order = np.argsort(columns, axis=1, kind="stable")
    below, above = np.full((2, *order.shape), -1)
    np.put_along_axis(below, order[:, 1:], order[:, :-1], axis=1)
    np.put_along_axis(above, order[:, :-1], order[:, 1:], axis=1)
    distances = np.zeros(len(values))
    _thin(columns, below, above, distances, capacity)
    return distances


@compiled
def _thin(columns: Floats, below: Indexes, above: Indexes, distances: Floats, keep: int) -> None:
    """Drop the most crowded rows. `below` and `above` link each to its neighbours by objective."""
    for left in range(len(distances), 0, -1):
        tightest = -1
        for row in range(len(distances)):
            if distances[row] < 0:
                continue
            distance = 0.0
            for k in range(len(columns)):
                low, high = below[k, row], above[k, row]
                distance += np.inf if min(low, high) < 0 else columns[k, high] - columns[k, low]
            distances[row] = distance
            if tightest < 0 or distance <= distances[tightest]:
                tightest = row
        if left <= keep:
            return
        distances[tightest] = -1
        for k in range(len(columns)):
            low, high = below[k, tightest], above[k, tightest]
            if low >= 0:
                above[k, low] = high
            if high >= 0:
                below[k, high] = low


def _fronts(values: Floats) -> Indexes:
    """Return each row's front, from 0.

    Equal rows take one each, so copies cannot fill the first.
    """
    order = np.lexsort(values.T[::-1])
    fronts, ordered_fronts = np.zeros((2, len(values)), np.int64)
    _rank(np.ascontiguousarray(values[order].T), ordered_fronts, fronts.copy())
    fronts[order] = ordered_fronts
    return fronts


@compiled
def _rank(columns: Floats, fronts: Indexes, bars: Indexes) -> None:
    """Put each row one front behind the last row before it that is nowhere worse."""
    for row in range(len(fronts)):
        for other in range(row):
            bars[other] = fronts[other] + 1
        # The order already settles the first objective.
        for k in range(1, len(columns)):
            own = columns[k, row]
            for other in range(row):
                bars[other] *= columns[k, other] <= own
        front = 0
        for other in range(row):
            front = max(front, bars[other])
        fronts[row] = front
