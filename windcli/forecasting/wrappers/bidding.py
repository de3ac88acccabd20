"""The bid with the least expected cost of imbalance."""

from dataclasses import dataclass, replace
from datetime import timedelta
from typing import Any

import numpy as np

from windcli.core.arrays import Floats
from windcli.core.state import Stored
from windcli.forecasting.costs import Costs, best_level
from windcli.forecasting.forecaster import Forecast, Wrapper
from windcli.forecasting.known import KnownPanel, KnownSeries
from windcli.forecasting.rows import Rows

_RECENT = timedelta(days=28)


@dataclass(frozen=True)
class BiddingState(Stored):
    inner: Any
    means: dict[str, float]
    """Of each column of costs, over the training period."""


@dataclass(frozen=True)
class Bidding(Wrapper[BiddingState]):
    """It adds `bid` and `bid_level`. The inner forecaster gives the quantiles of `costs.levels`.

    A cost in a column is expected to be its mean over the recent rows that have arrived. The
    training mean stands in for those that are missing.
    """

    costs: Costs

    def fit(self, panel: KnownPanel, rows: Rows, rng: np.random.Generator) -> BiddingState:
        means = {}
        for column in self.costs.columns:
            values = np.array([own.as_read.values(column)[panel.training] for own in panel.series])
            means[column] = float(np.nansum(values) / max(np.isfinite(values).sum(), 1))
        return BiddingState(self.inner.fit(panel, rows, rng), means)

    def predict(self, state: BiddingState, panel: KnownPanel, rows: Rows) -> Forecast:
        forecast = self.inner.predict(state.inner, panel, rows)
        surplus, shortfall = (
            self._expected(cost, state, panel, rows)
            for cost in (self.costs.surplus, self.costs.shortfall)
        )
        levels = self.costs.levels
        level = best_level(surplus, shortfall).clip(levels[0], levels[-1])
        bid = {"bid": forecast.at_levels(level, levels).clip(min=0), "bid_level": level}
        return replace(forecast, details={**forecast.details, **bid})

    def _expected(
        self, cost: float | str, state: BiddingState, panel: KnownPanel, rows: Rows
    ) -> Floats:
        if not isinstance(cost, str):
            return np.full(len(rows), cost)
        usual, step = state.means[cost], panel.record.step or timedelta(hours=1)
        window = max(1, _RECENT // step)

        def recent_mean(series: KnownSeries, own: Rows) -> Floats:
            sums = np.append(0, np.nancumsum(series.as_read.values(cost) - usual))
            arrived = own.origins - series.delay + 1
            first, last = (sums.take(at, mode="clip") for at in (arrived - window, arrived))
            return usual + (last - first) / window

        return panel.gather(rows, recent_mean)
