"""A point forecast within the physical range."""

from dataclasses import dataclass, replace
from typing import Any

from windcli.forecasting.forecaster import Forecast, StatelessWrapper
from windcli.forecasting.known import KnownPanel
from windcli.forecasting.rows import Rows


@dataclass(frozen=True)
class Clipped(StatelessWrapper):
    def predict(self, state: Any, panel: KnownPanel, rows: Rows) -> Forecast:
        forecast = self.inner.predict(state, panel, rows)
        return replace(forecast, mean=forecast.mean.clip(panel.floor(rows), panel.ceiling(rows)))
