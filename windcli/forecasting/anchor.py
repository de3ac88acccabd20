"""A straight line from the value at the origin to the outcome, for each lead.

A model learns the departure from that line, in units of the line's usual error. It then starts
from a sound forecast, and the large errors of far leads do not decide a joint fit alone.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from windcli.core.arrays import Floats, Indexes
from windcli.core.state import Stored
from windcli.forecasting.rows import groups

_LINES_PER_DOUBLING = 2


@dataclass(frozen=True)
class Anchor(Stored):
    """Each array has an entry for each of the `leads`. Other leads are interpolated."""

    leads: Floats
    slope: Floats
    level: Floats
    unit: Floats

    @classmethod
    def fit(cls, leads: Indexes, now: Floats, outcomes: Floats) -> Self:
        """Fit a least-squares line to each group of similar leads."""
        lines = []
        for _, rows in groups(np.round(_LINES_PER_DOUBLING * np.log2(leads)).astype(np.int64)):
            start, then = now[rows], outcomes[rows]
            centred = start - start.mean()
            slope = np.clip(centred @ then / (centred @ centred), -1, 1) if np.ptp(start) else 1.0
            rest = then - slope * start
            lines.append([leads[rows].mean(), slope, rest.mean(), rest.std()])
        centres, slopes, levels, units = np.array(lines).T
        return cls(centres, slopes, levels, np.maximum(units, 1e-6 * outcomes.std() or 1e-12))

    @classmethod
    def constant(cls, level: float, unit: float, slope: float = 0.0) -> Self:
        """Return the same line for every lead."""
        return cls(*np.array([[1.0], [slope], [level], [unit]]))

    def at(self, leads: Indexes, now: Floats) -> tuple[Floats, Floats]:
        """Return the line's forecast for each row, and its usual error."""
        slope, level, unit = (
            np.interp(leads, self.leads, each) for each in (self.slope, self.level, self.unit)
        )
        # A forecast from weather alone needs no value at the origin.
        return (level + slope * now if self.slope.any() else level), unit
