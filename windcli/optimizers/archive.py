"""Pareto order, crowding, and the archive of the best trade-offs (Zhang et al. 2024)."""

import numpy as np

from windcli.core.arrays import Floats, Indexes, Mask
from windcli.optimizers.compiled import compiled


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
        kept = np.flatnonzero(_nondominated(values))
        distances = crowding(values[kept], self.capacity)
        kept, self._crowding = kept[distances >= 0], distances[distances >= 0]
        self.x, self.values = points[kept], values[kept]

    def leaders(self, count: int, rng: np.random.Generator) -> Floats:
        """Each is the less crowded of two random members."""
        first, second = rng.integers(len(self.x), size=(2, count))
        return self.x[np.where(self._crowding[first] >= self._crowding[second], first, second)]


def pareto_order(values: Floats, count: int) -> Indexes:
    """The best `count` rows: by front, and within a front by falling crowding distance."""
    order, remaining = [], np.arange(len(values))
    while count > 0 and len(remaining):
        on_front = _nondominated(values[remaining])
        front, remaining = remaining[on_front], remaining[~on_front]
        order.append(front[np.argsort(-crowding(values[front], len(front)), kind="stable")][:count])
        count -= len(front)
    return np.concatenate(order)


def crowding(values: Floats, capacity: int) -> Floats:
    """Crowding distances after thinning to `capacity` rows. A dropped row has -1.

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
    """`below` and `above` link each row to its neighbours in each objective."""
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


def _nondominated(values: Floats) -> Mask:
    """Of equal rows only the first counts. A failed row, which is infinite, loses to any other."""
    import moocore

    finite = np.isfinite(values[:, 0])
    mask = np.zeros(len(values), dtype=bool)
    if finite.any():
        mask[finite] = moocore.is_nondominated(values[finite])
    else:
        mask[0] = True
    return mask
