"""Forecasting from the components of the power: with one model for all, or one for each."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from windcli.core.arrays import Floats, Indexes
from windcli.core.errors import at_key
from windcli.decompositions import Decomposition
from windcli.decompositions.numbers import places_of
from windcli.forecasting.forecaster import Choice, Forecast, Forecaster, Wrapper
from windcli.forecasting.known import KnownPanel, KnownSeries, Target
from windcli.forecasting.rows import Rows


@dataclass(frozen=True)
class _AllComponents(Target):
    """The power is forecast, and the lags are those of its components."""

    decomposition: Decomposition
    most_lags: int

    def tails(self, series: KnownSeries, ends: Indexes) -> Floats:
        return series.components(self.decomposition, self.most_lags, ends)

    def lags(self, series: KnownSeries, origins: Indexes, count: int) -> dict[str, Floats]:
        tails = self.tails(series, origins - series.delay)[..., ::-1].swapaxes(0, 1)
        return {f"component{number}": own[:, :count] for number, own in enumerate(tails, 1)}


@dataclass(frozen=True)
class _Component(_AllComponents):
    """One component is forecast: its newest value in the window that ends at the target."""

    place: int

    def lags(self, series: KnownSeries, origins: Indexes, count: int) -> dict[str, Floats]:
        return dict([list(super().lags(series, origins, count).items())[self.place]])

    def now(self, series: KnownSeries, rows: Rows) -> Floats:
        return self._newest(series, rows.origins - series.delay)

    def outcomes(self, series: KnownSeries, rows: Rows) -> Floats:
        return self._newest(series, rows.targets)

    def _newest(self, series: KnownSeries, ends: Indexes) -> Floats:
        return series.components(self.decomposition, 1, ends)[:, self.place, 0]


@dataclass(frozen=True)
class Decomposed(Wrapper[list[Any]]):
    """Its state lists the inner forecaster's states: one, or one for each component."""

    decomposition: Decomposition
    lags: int
    """The most that a forecaster inside reads."""

    special: Mapping[str, Forecaster[Any]] = field(default_factory=dict)
    """The forecasters that stand in for `inner`, by the number of their component."""

    def fit(self, panel: KnownPanel, rows: Rows, rng: np.random.Generator) -> list[Any]:
        count = panel.series[0].components(self.decomposition, self.lags, rows.targets[:1]).shape[1]
        panels = self._panels(panel, count)
        pairs = zip(self._forecasters(len(panels)), panels, strict=True)
        return [forecaster.fit(part, rows, rng) for forecaster, part in pairs]

    def predict(self, state: list[Any], panel: KnownPanel, rows: Rows) -> Forecast:
        pairs = zip(self.parts(state), self._panels(panel, len(state)), strict=True)
        first, *others = parts = [inner.predict(own, part, rows) for (inner, own), part in pairs]
        if not others:
            return first
        # The components' quantiles do not add up, so a sum has none.
        mean = np.sum([part.mean for part in parts], axis=0)
        return Forecast(mean, diverged=any(part.diverged for part in parts))

    def _panels(self, panel: KnownPanel, count: int) -> list[KnownPanel]:
        targets = [_AllComponents(self.decomposition, self.lags)]
        if self.decomposition.strategy == "per_component":
            targets = [_Component(self.decomposition, self.lags, place) for place in range(count)]
        return [replace(panel, target=target) for target in targets]

    def _forecasters(self, count: int) -> list[Forecaster[Any]]:
        with at_key("components"):
            special = dict(zip(places_of(self.special, count), self.special.values(), strict=True))
        return [special.get(place, self.inner) for place in range(count)]

    def parts(self, state: list[Any]) -> list[tuple[Forecaster[Any], Any]]:
        return list(zip(self._forecasters(len(state)), state, strict=True))

    def choices(self, state: list[Any]) -> Iterator[Choice]:
        for number, (inner, own) in enumerate(self.parts(state), 1):
            part = f"component {number}" * (len(state) > 1)
            yield from (choice.within(part) for choice in inner.choices(own))

    def history_rows(self, state: list[Any], panel: KnownPanel) -> int:
        return max(super().history_rows(state, panel), self.decomposition.window)
