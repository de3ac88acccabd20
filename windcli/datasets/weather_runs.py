"""Weather forecasts that are issued again and again for the same times."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from windcli.core.arrays import NO_TIME, Floats, Indexes, Mask


@dataclass(frozen=True, eq=False)
class WeatherRuns:
    """Every forecast of one column. Times are in microseconds."""

    valid_times: Indexes
    issue_times: Indexes
    """Both sorted, without repeats."""

    keys: Indexes
    """For each value, `valid index * number of issues + issue index`, sorted."""

    values: Floats

    @classmethod
    def collect(cls, valid: Indexes, issued: Indexes, values: Floats) -> Self:
        known = ~np.isnan(values)
        valid_times, valid_places = np.unique(valid[known], return_inverse=True)
        issue_times, issue_places = np.unique(issued[known], return_inverse=True)
        keys = valid_places * len(issue_times) + issue_places
        order = np.argsort(keys)
        return cls(valid_times, issue_times, keys[order], values[known][order])

    def newest(self, origins: Indexes, targets: Indexes) -> Floats:
        """Return for each target the value of the last run at or before its origin that has one."""
        if not len(self.keys):
            return np.full(len(targets), np.nan)
        places, found = self._find(origins, targets)
        return np.where(found, self.values[places], np.nan)

    def issued(self, origins: Indexes, targets: Indexes) -> Indexes:
        """Return the time of issue of each value that `newest` gives, or `NO_TIME`."""
        if not len(self.keys):
            return np.full(len(targets), NO_TIME)
        places, found = self._find(origins, targets)
        return np.where(found, self.issue_times[self.keys[places] % len(self.issue_times)], NO_TIME)

    def _find(self, origins: Indexes, targets: Indexes) -> tuple[Indexes, Mask]:
        valid = np.searchsorted(self.valid_times, targets).clip(max=len(self.valid_times) - 1)
        first = valid * len(self.issue_times)
        available = np.searchsorted(self.issue_times, origins, side="right")
        places = np.searchsorted(self.keys, first + available) - 1
        found = (self.valid_times[valid] == targets) & (places >= 0) & (self.keys[places] >= first)
        return places, found

    @cached_property
    def checksum(self) -> bytes:
        arrays = (self.valid_times, self.issue_times, self.keys, self.values)
        return hashlib.sha256(b"".join(array.tobytes() for array in arrays)).digest()

    def valid_before(self, end: int) -> Self:
        times = int(self.valid_times.searchsorted(end))
        kept = self.keys < times * len(self.issue_times)
        valid_times, keys, values = self.valid_times[:times], self.keys[kept], self.values[kept]
        return replace(self, valid_times=valid_times, keys=keys, values=values)

    def with_later_changed(self, origin: int, change: Callable[[Floats], Floats]) -> Self:
        later = self.issue_times[self.keys % max(1, len(self.issue_times))] > origin
        values = self.values.copy()
        if later.any():
            values[later] = change(values[later])
        return replace(self, values=values)
