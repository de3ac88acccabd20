"""Fits that do without one source of weather, for the days on which it is absent."""

from collections.abc import Callable, Sequence
from copy import deepcopy
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from windcli.core.state import Stored
from windcli.forecasting.forecaster import Forecast, Forecaster, Wrapper
from windcli.forecasting.known import KnownPanel
from windcli.forecasting.rows import Rows

WITHOUT = "without_"
"""With a source's name, this names the column that has the forecast without that source."""


@dataclass(frozen=True)
class Spare(Stored):
    source: str
    columns: list[str]
    """The inputs that it does without."""

    state: Any


@dataclass(frozen=True)
class SourcesState(Stored):
    inner: Any
    spares: list[Spare]


@dataclass(frozen=True)
class AnySources(Wrapper[SourcesState]):
    """Where the method reads several named sources, it is also fitted without each of them.

    Those fits make the rows that lack a source, and their forecasts show what it is worth.
    """

    columns: tuple[str, ...]
    without: Callable[[Sequence[str]], Forecaster[Any]]
    """Returns the inner forecaster without some of the `columns`."""

    def fit(self, panel: KnownPanel, rows: Rows, rng: np.random.Generator) -> SourcesState:
        by_source: dict[str, list[str]] = {}
        for column in self.columns:
            if source := panel.record.sources.get(column):
                by_source.setdefault(source, []).append(column)
        spares = [
            Spare(source, columns, self.without(columns).fit(panel, rows, deepcopy(rng)))
            for source, columns in by_source.items()
            if len(by_source) > 1
        ]
        return SourcesState(self.inner.fit(panel, rows, rng), spares)

    def predict(self, state: SourcesState, panel: KnownPanel, rows: Rows) -> Forecast:
        forecast, details = self.inner.predict(state.inner, panel, rows), {}
        for spare in state.spares:
            own = self.without(spare.columns).predict(spare.state, panel, rows)
            lacking = np.isnan(forecast.mean)
            forecast = forecast.patched(lacking, own[lacking])
            details[WITHOUT + spare.source] = own.mean
        return replace(forecast, details={**forecast.details, **details})
