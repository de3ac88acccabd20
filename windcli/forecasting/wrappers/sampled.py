"""Sample paths that keep the errors' dependence between leads and between series."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from windcli.core.arrays import Floats, Indexes
from windcli.core.seeds import generator, scattered
from windcli.core.state import Stored
from windcli.forecasting.forecaster import Forecast, Wrapper
from windcli.forecasting.known import KnownPanel
from windcli.forecasting.paths import Paths
from windcli.forecasting.rows import Rows

_MOST_ORIGINS, _LEAST_ORIGINS = 600, 10
_LEAST_POOL = 2000


@dataclass(frozen=True)
class SampledState(Stored):
    inner: Any
    scores: dict[str, NDArray[Any]]
    """For the label of each series, normal draws as (leads, draws)."""


@dataclass(frozen=True)
class Sampled(Wrapper[SampledState]):
    """Each draw is a weighted sum of the normal scores of the training errors at some origins.

    The weights follow from the origins' times alone. So series that are fitted apart get the
    same ones, and their draws have the covariance of their errors (Pinson et al. 2009).
    """

    count: int

    def fit(self, panel: KnownPanel, rows: Rows, rng: np.random.Generator) -> SampledState:
        inner = self.inner.fit(panel, rows, rng)
        rows = panel.schedule.training_rows(panel.training)
        origins = np.unique(rows.origins)
        origins = np.sort(origins[np.argsort(scattered(_times(panel, origins)))[:_MOST_ORIGINS]])
        rows = rows[np.isin(rows.origins, origins)].for_each_series(len(panel.series))
        table = np.full((len(panel.series), len(panel.schedule.leads), len(origins)), np.nan)
        places = rows.series, _lead_places(panel, rows), np.searchsorted(origins, rows.origins)
        table[places] = _normal_scores(self.inner.predict(inner, panel, rows), panel.outcomes(rows))
        pool = max(_LEAST_POOL, 2 * self.count)
        times = _times(panel, origins).tolist()
        weights = np.array([generator(0, "paths", time).standard_normal(pool) for time in times])
        draws = ((_centred(own) @ weights).astype(np.float32) for own in table)
        return SampledState(
            inner, dict(zip((own.label for own in panel.series), draws, strict=True))
        )

    def predict(self, state: SampledState, panel: KnownPanel, rows: Rows) -> Forecast:
        forecast = self.inner.predict(state.inner, panel, rows)
        # A series that the fit has not seen errs as the others do on average.
        scores = [
            state.scores[own.label] if own.label in state.scores else sum(state.scores.values())
            for own in panel.series
        ]
        levels = sorted(forecast.quantiles)
        paths = Paths(
            levels,
            np.column_stack([forecast.quantiles[level] for level in levels]),
            np.concatenate(scores),
            rows.series * len(panel.schedule.leads) + _lead_places(panel, rows),
            _times(panel, rows.origins),
        )
        return replace(forecast, paths=paths)


def _times(panel: KnownPanel, origins: Indexes) -> Indexes:
    return panel.record.stamps(origins).astype(np.int64)


def _lead_places(panel: KnownPanel, rows: Rows) -> Indexes:
    leads = panel.schedule.leads
    return np.searchsorted(leads, rows.leads).clip(max=len(leads) - 1)


def _normal_scores(forecast: Forecast, outcomes: Floats) -> Floats:
    """Return the normal quantile of the level at which each outcome lies among the quantiles."""
    from scipy.special import ndtri

    levels = sorted(forecast.quantiles)
    quantiles, edges = np.array([forecast.quantiles[at] for at in levels]), np.r_[0, levels, 1]
    low, high = (quantiles < outcomes).sum(axis=0), (quantiles <= outcomes).sum(axis=0) + 1
    known = np.isfinite(outcomes + forecast.mean)
    return np.where(known, ndtri((edges[low] + edges[high]) / 2), np.nan)


def _centred(scores: Floats) -> Floats:
    """Return (leads, origins) less each lead's mean. A rare lead gets the nearest other's."""
    counts = np.isfinite(scores).sum(axis=1)
    means = np.nansum(scores, axis=1) / counts.clip(min=1)
    usable = np.flatnonzero(counts >= min(_LEAST_ORIGINS, counts.max()))
    nearest = usable[np.abs(np.arange(len(scores))[:, None] - usable).argmin(axis=1)]
    return np.nan_to_num(scores - means[:, None])[nearest]
