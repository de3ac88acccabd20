"""At short leads, a model forecasts the departure from a line on the last measured value."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from windcli.core.arrays import Floats, Indexes
from windcli.core.state import Stored
from windcli.forecasting.anchor import Anchor
from windcli.forecasting.forecaster import MIN_TRAINING_ROWS, Forecast, Wrapper
from windcli.forecasting.known import KnownPanel, KnownSeries, Target
from windcli.forecasting.rows import Rows

_LEAST_EXPLAINED = 0.5
"""Where the line explains less of the first lead's variance, the leads are alike enough."""


@dataclass(frozen=True)
class AnchoredState(Stored):
    inner: Any
    anchor: Anchor | None


@dataclass(frozen=True)
class Anchored(Wrapper[AnchoredState]):
    def fit(self, panel: KnownPanel, rows: Rows, rng: np.random.Generator) -> AnchoredState:
        now, outcomes, anchor = panel.now(rows), panel.outcomes(rows), None
        if (known := np.isfinite(now + outcomes)).sum() >= MIN_TRAINING_ROWS:
            anchor = Anchor.fit(rows.leads[known], now[known], outcomes[known])
            if not anchor.unit[0] ** 2 < (1 - _LEAST_EXPLAINED) * outcomes[known].var():
                anchor = None
        return AnchoredState(self.inner.fit(_departing(panel, anchor), rows, rng), anchor)

    def predict(self, state: AnchoredState, panel: KnownPanel, rows: Rows) -> Forecast:
        forecast = self.inner.predict(state.inner, _departing(panel, state.anchor), rows)
        if state.anchor is None:
            return forecast
        line, unit = state.anchor.at(rows.leads, panel.now(rows))
        return forecast.mapped(lambda departure: line + unit * departure)


def _departing(panel: KnownPanel, anchor: Anchor | None) -> KnownPanel:
    return replace(panel, target=_Departure(panel.target, anchor)) if anchor else panel


@dataclass(frozen=True)
class _Departure(Target):
    of: Target
    anchor: Anchor
    anchored = True

    def lags(self, series: KnownSeries, origins: Indexes, count: int) -> dict[str, Floats]:
        return self.of.lags(series, origins, count)

    def now(self, series: KnownSeries, rows: Rows) -> Floats:
        return self.of.now(series, rows)

    def outcomes(self, series: KnownSeries, rows: Rows) -> Floats:
        return self._departure(self.of.outcomes(series, rows), series, rows)

    def persistence(self, series: KnownSeries, rows: Rows) -> Floats:
        return self._departure(self.now(series, rows), series, rows)

    def _departure(self, values: Floats, series: KnownSeries, rows: Rows) -> Floats:
        line, unit = self.anchor.at(rows.leads, self.now(series, rows))
        return (values - line) / unit
