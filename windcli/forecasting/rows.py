"""Which forecasts are meant: a series, an origin and a target for each."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from windcli.core.arrays import Indexes, Mask

Selection = Mask | Indexes | slice

_GOLDEN_RATIO = (5**0.5 - 1) / 2


@dataclass(frozen=True)
class Rows:
    """Origins and targets are positions on the grid. The rows are in the order of their targets."""

    series: Indexes
    """Each row's place among the series that are forecast."""

    origins: Indexes
    targets: Indexes

    @classmethod
    def of(cls, origins: Indexes, targets: Indexes) -> Self:
        """Return the rows of a single series."""
        return cls(np.zeros(len(targets), dtype=np.int64), origins, targets)

    def __len__(self) -> int:
        return len(self.targets)

    def __getitem__(self, selection: Selection) -> Self:
        return type(self)(self.series[selection], self.origins[selection], self.targets[selection])

    @property
    def leads(self) -> Indexes:
        return self.targets - self.origins

    def for_each_series(self, count: int) -> Self:
        """Return these rows of a single series once for each of `count` series."""
        series = np.tile(np.arange(count), len(self))
        return type(self)(series, self.origins.repeat(count), self.targets.repeat(count))

    @cached_property
    def by_series(self) -> list[tuple[int, Selection, Self]]:
        """Each series that occurs, with the places of its rows and the rows themselves."""
        if not self.series.any():
            return [(0, slice(None), self)]
        return [(series, places, self[places]) for series, places in groups(self.series)]

    def assembled(self, parts: Sequence[NDArray[Any]]) -> NDArray[Any]:
        """Put arrays that follow `by_series` back into the order of the rows."""
        return assembled(parts, [places for _, places, _ in self.by_series])

    def distinct_origins(self) -> tuple[Indexes, Indexes]:
        """Return the first row of each series' origins, and each row's place among those."""
        keys = self.origins * (self.series.max(initial=0) + 1) + self.series
        return np.unique(keys, return_index=True, return_inverse=True)[1:]

    def sample(self, most: int) -> Mask:
        """Choose about `most` rows, spread evenly over the times and the leads."""
        # Multiples of the golden ratio fall into step with no period.
        return np.arange(len(self)) * _GOLDEN_RATIO % 1 < most / max(len(self), 1)


def assembled(parts: Sequence[NDArray[Any]], places: Sequence[Selection]) -> NDArray[Any]:
    """Join arrays, putting the rows of each part at its `places`."""
    if len(parts) == 1:
        return parts[0]
    whole = np.empty((sum(map(len, parts)), *parts[0].shape[1:]), np.result_type(*parts))
    for part, own in zip(parts, places, strict=True):
        whole[own] = part
    return whole


def groups(keys: Indexes) -> list[tuple[int, Indexes]]:
    """Return each distinct key with the places at which it stands, both rising."""
    order = np.argsort(keys, kind="stable")
    distinct, starts = np.unique(keys[order], return_index=True)
    return list(zip(distinct.tolist(), np.split(order, starts[1:]), strict=False))


def lead_edges(leads: Indexes, least: int) -> Indexes:
    """Group neighbouring leads until each group has `least` rows.

    The result is the first lead of each group but the first.
    """
    distinct, counts = np.unique(leads, return_counts=True)
    before = np.cumsum(counts) - counts
    starts = [0]
    for place in range(1, len(distinct)):
        if min(before[place] - before[starts[-1]], len(leads) - before[place]) >= least:
            starts.append(place)
    return distinct[starts[1:]]


def lead_groups(edges: Indexes, leads: Indexes) -> list[tuple[int, Indexes]]:
    """Return the number of each group of leads that occurs, with the places of its rows."""
    return groups(np.searchsorted(edges, leads, side="right"))
