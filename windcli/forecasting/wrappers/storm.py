"""No power while the forecast wind is above the turbines' cut-out speed."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from windcli.forecasting.forecaster import Forecast, StatelessWrapper
from windcli.forecasting.inputs.features.recipe import Signal, read
from windcli.forecasting.known import KnownPanel
from windcli.forecasting.rows import Rows


@dataclass(frozen=True)
class StormStop(StatelessWrapper):
    """Storms are too rare to be learned, so the speed is the dataset's `cut_out`, if it has one."""

    wind: Signal

    def predict(self, state: Any, panel: KnownPanel, rows: Rows) -> Forecast:
        forecast = self.inner.predict(state, panel, rows)
        if (cut_out := panel.record.cut_out) is None:
            return forecast
        stopped = read(self.wind, lambda name: panel.at_targets(name, rows)) > cut_out
        return forecast.mapped(lambda values: np.where(stopped, 0.0, values))
