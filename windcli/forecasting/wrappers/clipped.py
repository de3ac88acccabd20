"""A point forecast within the physical range."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from windcli.forecasting.forecaster import Forecast, Forecaster, Wrapper
from windcli.forecasting.known import KnownPanel
from windcli.forecasting.rows import Rows


@dataclass(frozen=True)
class Clipped(Wrapper[Any]):
    """It learns nothing, so its state is that of the inner forecaster."""

    def fit(self, panel: KnownPanel, rows: Rows, rng: np.random.Generator) -> Any:
        return self.inner.fit(panel, rows, rng)

    def predict(self, state: Any, panel: KnownPanel, rows: Rows) -> Forecast:
        forecast = self.inner.predict(state, panel, rows)
        return replace(forecast, mean=forecast.mean.clip(panel.floor(rows), panel.ceiling(rows)))

    def parts(self, state: Any) -> list[tuple[Forecaster[Any], Any]]:
        return [(self.inner, state)]
