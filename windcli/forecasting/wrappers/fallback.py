"""Simpler forecasters for the rows that a method cannot forecast."""

from copy import deepcopy
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from windcli.core.state import Stored
from windcli.forecasting.forecaster import Forecast, Forecaster, Wrapper
from windcli.forecasting.known import KnownPanel
from windcli.forecasting.rows import Rows


@dataclass(frozen=True)
class FallbackState(Stored):
    inner: Any
    fallbacks: list[Any]


@dataclass(frozen=True)
class Fallback(Wrapper[FallbackState]):
    """The column `source` is 0 for the inner forecaster, and counts the `fallbacks` from 1."""

    fallbacks: tuple[Forecaster[Any], ...]

    def fit(self, panel: KnownPanel, rows: Rows, rng: np.random.Generator) -> FallbackState:
        # Each gets the same draws as it would alone, so adding a fallback changes no other row.
        fallbacks = [each.fit(panel, rows, deepcopy(rng)) for each in self.fallbacks]
        return FallbackState(self.inner.fit(panel, rows, rng), fallbacks)

    def predict(self, state: FallbackState, panel: KnownPanel, rows: Rows) -> Forecast:
        forecast = self.inner.predict(state.inner, panel, rows)
        source = np.zeros(len(rows), dtype=np.int8)
        for number, (fallback, own) in enumerate(zip(self.fallbacks, state.fallbacks, strict=True)):
            if (lacking := np.isnan(forecast.mean)).any():
                forecast = forecast.patched(lacking, fallback.predict(own, panel, rows[lacking]))
                source[lacking] = number + 1
        return replace(forecast, details={**forecast.details, "source": source})
