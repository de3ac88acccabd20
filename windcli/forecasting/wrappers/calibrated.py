"""Quantiles and a band for any forecaster, from its errors on rows that it did not learn."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from windcli.core.arrays import Floats, Indexes
from windcli.core.state import Stored
from windcli.forecasting.calibration import Calibration, ErrorQuantiles
from windcli.forecasting.error_shape import HISTORY_ROWS, ErrorShape
from windcli.forecasting.forecaster import Forecast, Wrapper, require_rows
from windcli.forecasting.intervals import HELD_OUT_SHARE, Conformal, Intervals
from windcli.forecasting.known import KnownPanel
from windcli.forecasting.rows import Rows, lead_groups

_MOST_JOINT_ROWS = 150_000
_LEAST_ROWS_PER_LEAD = 500
_QUANTILES_TAIL = 0.1
"""The quantiles' shape is that of the central 80% of the errors. A band's own, wider shape would
raise their pinball loss by 8% on the bundled farm."""

# As a share of capacity. A band of no width could not be widened by any factor.
_LEAST_WIDTH = 5e-4

Quantiles = dict[float, Floats]


@dataclass(frozen=True)
class ErrorModel(Stored):
    """A quantile of the error is the middle of the expected errors, plus an offset times their
    half-width. Without a `shape`, the same errors are expected everywhere."""

    shape: ErrorShape | None
    calibration: Calibration
    overlaps: list[float]
    """For each group of leads, how many calibration forecasts there were of one time."""

    def errors(self, panel: KnownPanel, rows: Rows, mean: Floats) -> tuple[Floats, Floats]:
        """Return the middle of each row's errors, and their (levels, rows) distances from it."""
        middle, width = _expected(self.shape, panel, rows, mean)
        return middle, self.calibration.errors(rows.leads, width, mean)


@dataclass(frozen=True)
class CalibratedState(Stored):
    inner: Any
    band: ErrorModel | None
    quantiles: ErrorModel | None


@dataclass(frozen=True)
class _Errors:
    """The rows that got a forecast, with those forecasts and their errors."""

    rows: Rows
    mean: Floats
    errors: Floats


@dataclass(frozen=True)
class Calibrated(Wrapper[CalibratedState]):
    """It adds the `levels` and the band that the inner forecaster lacks. The result is one set of
    quantiles, two of which are the band, so no other can lie on the wrong side of a bound."""

    levels: tuple[float, ...]
    intervals: Intervals | None
    baseline: bool = False
    """A baseline needs no held-out rows: it has too few parameters to flatter its own errors."""

    def fit(self, panel: KnownPanel, rows: Rows, rng: np.random.Generator) -> CalibratedState:
        held_out = self._held_out(len(rows))
        early = np.arange(len(rows)) < len(rows) - held_out
        if held_out:
            having = f"a power value, once {held_out} are held out for calibration"
            require_rows(int(early.sum()), having)
        inner = self.inner.fit(panel, rows[early], rng)
        late = ~early
        if panel.schedule.joint:
            early, late = (
                early & rows.sample(_MOST_JOINT_ROWS),
                late & rows.sample(4 * _MOST_JOINT_ROWS),
            )
        learned = self._errors(inner, panel, rows[early])
        require_rows(len(learned.rows), "a forecast to measure errors by")
        unseen = self._errors(inner, panel, rows[late]) if held_out else learned
        if not len(unseen.rows):
            require_rows(0, "every input, among those held out for calibration")

        def shape(tail: float) -> ErrorShape:
            return ErrorShape.fit(panel, learned.rows, learned.mean, learned.errors, tail)

        band = quantiles = None
        if intervals := self.intervals:
            own = shape(intervals.band[0]) if isinstance(intervals, Conformal) else None
            band = _calibrated(own, panel, unseen, intervals.calibrate)
        if self.levels:
            own = None if self.baseline else shape(_QUANTILES_TAIL)
            quantiles = _calibrated(own, panel, unseen, self._calibrate_levels)
        return CalibratedState(inner, band, quantiles)

    def _held_out(self, rows: int) -> int:
        if isinstance(self.intervals, Conformal):
            return self.intervals.held_out(rows)
        return 0 if self.baseline else max(1, round(HELD_OUT_SHARE * rows))

    def _errors(self, inner: Any, panel: KnownPanel, rows: Rows) -> _Errors:
        mean = self.inner.predict(inner, panel, rows).mean
        made = np.isfinite(mean)
        return _Errors(rows[made], mean[made], (_outcomes(panel, rows) - mean)[made])

    def _calibrate_levels(self, errors: Floats, middle: Floats, width: Floats) -> ErrorQuantiles:
        return ErrorQuantiles.fit(self.levels, errors - middle, width)

    def predict(self, state: CalibratedState, panel: KnownPanel, rows: Rows) -> Forecast:
        adaptive = self.intervals and self.intervals.adaptive and panel.schedule.kind != "period"
        if not (adaptive and len(rows)):
            return self._forecast(state, panel, rows)
        every, places = _with_earlier_rows(panel, rows)
        return self._forecast(state, panel, every)[places]

    def _forecast(self, state: CalibratedState, panel: KnownPanel, rows: Rows) -> Forecast:
        forecast = self.inner.predict(state.inner, panel, rows)
        made = np.isfinite(forecast.mean)

        def around(
            levels: tuple[float, ...], errors: Callable[[Rows, Floats], Floats]
        ) -> Quantiles:
            values, mean = np.full((len(levels), len(rows)), np.nan), forecast.mean[made]
            if made.any():
                values[:, made] = mean + errors(rows[made], mean)
            return dict(zip(levels, values, strict=True))

        quantiles = dict(forecast.quantiles)
        bounds = {level: quantiles.pop(level) for level in forecast.band or ()}
        if own := state.quantiles:
            quantiles = around(self.levels, lambda at, mean: np.add(*own.errors(panel, at, mean)))
        if self.intervals and (band := state.band):
            bounds = around(self.intervals.band, partial(self._band_errors, band, panel))
        return self.merged(forecast, bounds, quantiles)

    def merged(self, forecast: Forecast, bounds: Quantiles, quantiles: Quantiles) -> Forecast:
        """Add the bounds and quantiles. A quantile that would cross a bound stops at it."""
        for bound_level, bound in bounds.items():
            quantiles = {
                level: (np.minimum if level < bound_level else np.maximum)(values, bound)
                for level, values in quantiles.items()
            }
        band = (min(bounds), max(bounds)) if bounds else None
        return replace(forecast, quantiles=quantiles | bounds, band=band)

    def _band_errors(self, band: ErrorModel, panel: KnownPanel, rows: Rows, mean: Floats) -> Floats:
        middle, distances = band.errors(panel, rows, mean)
        if not isinstance(conformal := self.intervals, Conformal):
            return middle + distances
        outcomes = _outcomes(panel, rows)
        scores = conformal.scores(outcomes - mean, middle, distances[1])
        scores[(outcomes < panel.floor(rows)) | (outcomes > panel.ceiling(rows))] = np.inf
        scores[rows.origins < panel.cutoff] = np.nan
        lower, upper = middle + distances * _factors(conformal, band, panel, rows, scores)
        return np.array([lower.clip(max=0), upper.clip(min=0)])

    def history_rows(self, state: CalibratedState, panel: KnownPanel) -> int:
        shaped = any(own and own.shape for own in (state.band, state.quantiles))
        return max(super().history_rows(state, panel), HISTORY_ROWS * shaped)


def _calibrated(
    shape: ErrorShape | None,
    panel: KnownPanel,
    unseen: _Errors,
    calibrate: Callable[[Floats, Floats, Floats], ErrorQuantiles],
) -> ErrorModel:
    rows, (middle, width) = unseen.rows, _expected(shape, panel, unseen.rows, unseen.mean)
    edges = panel.schedule.lead_edges(rows.leads, _LEAST_ROWS_PER_LEAD)
    places = [at for _, at in lead_groups(edges, rows.leads)]
    groups = [calibrate(unseen.errors[at], middle[at], width[at]) for at in places]
    times = rows.targets * len(panel.series) + rows.series
    overlaps = [len(at) / len(np.unique(times[at])) for at in places]
    return ErrorModel(shape, Calibration(edges, groups), overlaps)


def _expected(
    shape: ErrorShape | None, panel: KnownPanel, rows: Rows, mean: Floats
) -> tuple[Floats, Floats]:
    """Return the middle of each row's expected errors, and their half-width."""
    if shape is None:
        return np.zeros(len(rows)), np.ones(len(rows))
    lower, upper = shape.bounds(panel, rows, mean)
    least = _LEAST_WIDTH * panel.capacity(rows)
    return (lower + upper) / 2, np.maximum((upper - lower) / 2, least)


def _outcomes(panel: KnownPanel, rows: Rows) -> Floats:
    """Return the outcomes. Under a schedule forecasts stop at 0, so a negative one counts as 0."""
    outcomes = panel.outcomes(rows)
    return np.maximum(outcomes, panel.floor(rows)) if panel.schedule.issuing else outcomes


def _factors(
    conformal: Conformal, band: ErrorModel, panel: KnownPanel, rows: Rows, scores: Floats
) -> Floats:
    """Return each row's adaptive factor.

    Each series and group of leads follows its own outcomes.
    """
    factors, places = np.ones(len(rows)), np.arange(len(rows))
    for _, of_series, own in rows.by_series if conformal.adaptive else ():
        for group, at in lead_groups(band.calibration.edges, own.leads):
            chosen, overlap = places[of_series][at], band.overlaps[group]
            factors[chosen] = conformal.factors(
                scores[chosen], own[at], panel.schedule.delay, overlap
            )
    return factors


def _with_earlier_rows(panel: KnownPanel, rows: Rows) -> tuple[Rows, Indexes]:
    """Add every forecast since the fit whose outcome is known, and return the places of `rows`."""
    schedule, count = panel.schedule, len(panel.series)
    since, farthest = max(panel.cutoff, 0) + schedule.delay, schedule.leads[-1]
    earlier = schedule.rows(since + schedule.leads[0], rows.origins.max() + 1)
    earlier = earlier[earlier.origins >= since].for_each_series(count)
    # These keys sort by target and then by origin, as rows are sorted.
    wanted, others = (
        (each.targets * (farthest + 1) + farthest - each.leads) * count + each.series
        for each in (rows, earlier)
    )
    keys = np.union1d(wanted, others)
    times, series = np.divmod(keys, count)
    targets, rest = np.divmod(times, farthest + 1)
    return Rows(series, targets - farthest + rest, targets), np.searchsorted(keys, wanted)
