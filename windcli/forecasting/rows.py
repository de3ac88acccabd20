"""Pairs of an origin and a target, as positions on a record's grid."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from windcli.core.arrays import Indexes, Mask


@dataclass(frozen=True)
class Rows:
    """Forecasts to make or to learn from, in the order of their targets."""

    origins: Indexes
    targets: Indexes

    def __len__(self) -> int:
        return len(self.targets)

    def __getitem__(self, selection: Mask | Indexes | slice) -> Self:
        return type(self)(self.origins[selection], self.targets[selection])


@dataclass(frozen=True)
class Reach:
    """How far one fitted model looks: exactly `steps` ahead or, if `pooled`, 1 to `steps`."""

    steps: int
    pooled: bool = False

    @property
    def shortest(self) -> int:
        return 1 if self.pooled else self.steps

    def rows(self, start: int, stop: int, origin: int = 0) -> Rows:
        """The targets in a range. Pooled ones share origins, `steps` apart and one at `origin`."""
        targets = np.arange(start, stop)
        leads = (targets - origin - 1) % self.steps + 1 if self.pooled else self.steps
        return Rows(targets - leads, targets)

    def from_origin(self, origin: int) -> Rows:
        return self.rows(origin + self.shortest, origin + self.steps + 1, origin)
