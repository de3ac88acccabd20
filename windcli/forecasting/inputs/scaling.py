"""Scaling, fitted on training rows alone."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from windcli.core.arrays import Floats
from windcli.core.state import Stored


@dataclass(frozen=True)
class Scaling(Stored):
    centre: Floats
    spread: Floats

    @classmethod
    def fit(cls, values: Floats, kind: str) -> Self:
        """Fit it to each column of `values`, to give z-scores or else the range from -1 to 1."""
        if kind == "zscore":
            centre, spread = values.mean(axis=0), values.std(axis=0)
        else:
            low, high = values.min(axis=0), values.max(axis=0)
            centre, spread = (low + high) / 2, (high - low) / 2
        # Rounding leaves a constant column a tiny spread, which would blow up any later change.
        varies = spread > 1e-12 * np.abs(centre)
        return cls(np.asarray(centre), np.where(varies, spread, 1.0))

    @classmethod
    def of_inputs(cls, values: Floats, kind: str) -> Self:
        """Fit like `fit`, but map a constant column to 0, as nothing is known of it."""
        scaling = cls.fit(values, kind)
        constant = values.min(axis=0) == values.max(axis=0)
        return cls(scaling.centre, np.where(constant, np.inf, scaling.spread))

    def apply(self, values: Floats) -> Floats:
        return (values - self.centre) / self.spread

    def undo(self, values: Floats) -> Floats:
        return values * self.spread + self.centre
