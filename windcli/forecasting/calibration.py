"""From the errors of past forecasts to the quantiles of new ones."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from windcli.core.arrays import Floats, Indexes
from windcli.core.state import Stored
from windcli.forecasting.rows import lead_groups

_KNOTS = 60
_NEIGHBOURS = 400
_NEIGHBOUR_SHARE = 0.05
_LEAST_WIDTH = 0.1
"""A share of the mean width that is added to each, since a calm can end at any time."""


@dataclass(frozen=True)
class ErrorQuantiles(Stored):
    """The quantiles of error / (width + `least_width`), for one group of leads."""

    offsets: Floats
    """They are (levels, knots), and rise with the level."""

    knots: Floats
    """The sizes of forecast at which they hold. Other sizes are interpolated."""

    least_width: float = 0.0

    @classmethod
    def level(cls, offsets: Floats) -> Self:
        """Return quantiles that are the same at every size of forecast."""
        return cls(np.asarray(offsets, dtype=float)[:, None], np.zeros(1))

    @classmethod
    def fit(
        cls, levels: Sequence[float], errors: Floats, width: Floats, sizes: Floats | None = None
    ) -> Self:
        """Fit the quantiles of `errors / width`.

        With the forecasts' `sizes`, each knot takes the errors of the nearest forecasts.
        """
        if sizes is None:
            return cls.level(np.quantile(errors / width, levels))
        least, order = _LEAST_WIDTH * float(width.mean()) or 1.0, np.argsort(sizes, kind="stable")
        scaled, rows = (errors / (width + least))[order], len(order)
        size = max(min(_NEIGHBOURS, max(rows // 3, min(rows, 60))), int(_NEIGHBOUR_SHARE * rows))
        starts = np.unique(np.linspace(0, rows - size, _KNOTS).astype(int))
        windows = starts[:, None] + np.arange(size)
        # Weibull's positions cover a new error at the stated rate, even in a small sample.
        offsets = np.quantile(scaled[windows], levels, axis=1, method="weibull")
        return cls(offsets, sizes[order][windows].mean(axis=1), least)


@dataclass(frozen=True)
class Calibration(Stored):
    edges: Indexes
    """The first lead of each group but the first."""

    groups: list[ErrorQuantiles]

    def errors(self, leads: Indexes, width: Floats, sizes: Floats) -> Floats:
        """Return the quantiles of each row's error, as (levels, rows)."""
        errors = np.empty((len(self.groups[0].offsets), len(leads)))
        for group, rows in lead_groups(self.edges, leads):
            own, size = self.groups[group], sizes[rows]
            offsets = [np.interp(size, own.knots, level) for level in own.offsets]
            errors[:, rows] = (width[rows] + own.least_width) * offsets
        return errors
