"""One fit for each series."""

from copy import deepcopy
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from windcli.forecasting.forecaster import Forecast, Forecaster, Wrapper
from windcli.forecasting.known import KnownPanel
from windcli.forecasting.rows import Rows


@dataclass(frozen=True)
class PerSeries(Wrapper[dict[str, Any]]):
    """Its state holds a state for the label of each series, which is what it would learn alone."""

    def fit(self, panel: KnownPanel, rows: Rows, rng: np.random.Generator) -> dict[str, Any]:
        return {
            panel.series[series].label: self.inner.fit(*_alone(panel, series, own), deepcopy(rng))
            for series, _, own in rows.by_series
        }

    def predict(self, state: dict[str, Any], panel: KnownPanel, rows: Rows) -> Forecast:
        parts = [
            self.inner.predict(state[panel.series[series].label], *_alone(panel, series, own))
            for series, _, own in rows.by_series
        ]
        return Forecast.assembled(parts, [places for _, places, _ in rows.by_series])

    def parts(self, state: dict[str, Any]) -> list[tuple[Forecaster[Any], Any]]:
        return [(self.inner, own) for own in state.values()]


def _alone(panel: KnownPanel, series: int, rows: Rows) -> tuple[KnownPanel, Rows]:
    return replace(panel, series=(panel.series[series],)), Rows.of(rows.origins, rows.targets)
