"""How large a forecast's error tends to be, from its size and the recent changes of the power."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from windcli.core.arrays import Floats
from windcli.core.state import Stored
from windcli.forecasting.known import KnownPanel, KnownSeries
from windcli.forecasting.rows import Rows
from windcli.models.lightgbm import grow_trees, predict_trees

_WINDOWS = (3, 6, 24)
HISTORY_ROWS = max(_WINDOWS) + 1
_MOST_JOINT_ROWS = 100_000
# Measured values are short decimals, and would fall on the edges of a decimal or binary grid.
_GRID = np.pi * 1e-7


@dataclass(frozen=True)
class ErrorShape(Stored):
    """Boosted trees for a low and a high quantile of the error, as a share of capacity."""

    lower: str
    upper: str
    rounded: bool = True

    @classmethod
    def fit(cls, panel: KnownPanel, rows: Rows, mean: Floats, errors: Floats, tail: float) -> Self:
        if panel.schedule.joint:
            used = rows.sample(_MOST_JOINT_ROWS)
            rows, mean, errors = rows[used], mean[used], errors[used]
        inputs, shares = _rounded(_inputs(panel, rows, mean)), errors / panel.capacity(rows)
        settings = {
            "objective": "quantile",
            "num_leaves": 12,
            "max_bin": 63,
            # A tail quantile takes many rows to estimate.
            "min_data_in_leaf": int(np.clip(len(rows) / 20, 30, 300)),
        }
        lower, upper = (
            grow_trees(inputs, _rounded(shares), 80, alpha=level, **settings)
            for level in (tail, 1 - tail)
        )
        return cls(lower, upper)

    def bounds(self, panel: KnownPanel, rows: Rows, mean: Floats) -> tuple[Floats, Floats]:
        """Return the two quantiles of each row's error, in the power's unit."""
        inputs, capacity = _inputs(panel, rows, mean), panel.capacity(rows)
        inputs = _rounded(inputs) if self.rounded else inputs
        lower, upper = (predict_trees(trees, inputs) for trees in (self.lower, self.upper))
        return lower * capacity, upper * capacity


def _inputs(panel: KnownPanel, rows: Rows, mean: Floats) -> Floats:
    share, recent = mean / panel.capacity(rows), panel.gather(rows, _recent)
    return np.column_stack([share, share - recent[:, 0], recent[:, 1:], rows.leads])


def _recent(series: KnownSeries, rows: Rows) -> Floats:
    """Return the last power, its last change and its mean absolute changes, over the capacity."""
    origins, places = np.unique(rows.origins, return_inverse=True)
    power = series.lags("power", origins, HISTORY_ROWS) / series.policy.capacity
    changes = -np.diff(power, axis=1)
    # A hole makes a window NaN, which the trees treat as a value of its own.
    volatility = [np.abs(changes[:, :window]).mean(axis=1) for window in _WINDOWS]
    return np.column_stack([power[:, 0], changes[:, 0], *volatility])[places]


def _rounded(values: Floats) -> Floats:
    """Round the values, or trees would split on their last bit, which depends on the unit."""
    return np.round(values / _GRID) * _GRID
