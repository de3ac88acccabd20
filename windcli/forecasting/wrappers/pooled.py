"""A blend of the fit for all series with each series' own fit."""

from contextlib import suppress
from copy import deepcopy
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from windcli.core.state import Stored
from windcli.forecasting.forecaster import Forecast, Forecaster, TooFewRowsError, Wrapper
from windcli.forecasting.known import KnownPanel, KnownSeries
from windcli.forecasting.rows import Rows

_MOST_SHARE, _DAYS_FOR_HALF = 0.8, 140
"""A series' own fit gets at most this share, and it gets a half with this many days of history.
Both were chosen on GEFCom2012's second half of 2010."""


@dataclass(frozen=True)
class PooledState(Stored):
    inner: Any
    own: dict[str, Any]
    shares: dict[str, float]
    """Both are by label, for the series that had enough rows for a fit."""


@dataclass(frozen=True)
class Pooled(Wrapper[PooledState]):
    """The inner forecaster learns from all series, and `single` from each one alone."""

    single: Forecaster[Any]

    def fit(self, panel: KnownPanel, rows: Rows, rng: np.random.Generator) -> PooledState:
        own, shares = {}, {}
        for series in panel.series:
            alone = replace(panel, series=(series,))
            with suppress(TooFewRowsError):
                own[series.label] = self.single.fit(alone, alone.training_rows(), deepcopy(rng))
                shares[series.label] = _own_share(series, panel.training)
        return PooledState(self.inner.fit(panel, rows, rng), own, shares)

    def predict(self, state: PooledState, panel: KnownPanel, rows: Rows) -> Forecast:
        forecast = self.inner.predict(state.inner, panel, rows).mapped(np.copy)
        for number, places, at in rows.by_series:
            if (label := panel.series[number].label) not in state.own:
                continue
            alone = replace(panel, series=(panel.series[number],))
            own = self.single.predict(state.own[label], alone, Rows.of(at.origins, at.targets))
            share = np.where(np.isnan(own.mean), 0, state.shares[label])
            pairs = [(forecast.quantiles[level], values) for level, values in own.quantiles.items()]
            for blend, values in [(forecast.mean, own.mean), *pairs]:
                blend[places] += share * np.nan_to_num(values - blend[places])
        return forecast

    def history_rows(self, state: PooledState, panel: KnownPanel) -> int:
        own = (self.single.history_rows(each, panel) for each in state.own.values())
        return max([super().history_rows(state, panel), *own])


def _own_share(series: KnownSeries, training: slice) -> float:
    record = series.as_read
    days = record.days_in(int(np.isfinite(record.values("power")[training]).sum()))
    return min(_MOST_SHARE, days / (days + _DAYS_FOR_HALF))
