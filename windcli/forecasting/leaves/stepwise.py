"""What all leaves share that read whole series, and forecast every step up to the last lead."""

import logging
import time
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import timedelta

import numpy as np

from windcli.core.arrays import Floats, Indexes
from windcli.core.errors import InputError
from windcli.forecasting.forecaster import Forecast, Learned, require_rows
from windcli.forecasting.inputs.sequences import History, weather_at
from windcli.forecasting.known import KnownPanel, KnownSeries
from windcli.forecasting.leaves.base import Kind, Leaf
from windcli.forecasting.rows import Rows

_LOG = logging.getLogger(__name__)
_FIRST_NEWS_SECONDS, _NEWS_SECONDS = 15, 60


@dataclass(frozen=True)
class StepwiseLeaf(Leaf[Kind, Learned]):
    """It forecasts from each origin once. Gaps in the history are the model's to bridge, but as
    with any model, a row needs the power at its origin and the weather at its target."""

    multistep = "joint"

    def __post_init__(self) -> None:
        self.require_lags()
        if self.inputs.features:
            raise InputError(
                f"'{self.model.name}' reads whole series, and no features. Set it to false.",
                ("inputs", "features"),
            )

    def forecast(
        self, state: Learned, panel: KnownPanel, series: KnownSeries, origins: Indexes
    ) -> Iterator[Floats]:
        """Yield (origins, steps, 1 + levels) for batch after batch of the rising `origins`."""
        raise NotImplementedError

    def predict(self, state: Learned, panel: KnownPanel, rows: Rows) -> Forecast:
        weather = panel.gather(rows, lambda series, own: weather_at(series, self.inputs, own))
        # Under `origins: refit`, a fit that is kept may meet a longer period than its own.
        reached = rows.leads <= panel.schedule.leads[-1]
        usable = np.flatnonzero(reached & np.isfinite(panel.now(rows) + weather.sum(axis=1)))
        outputs = np.full((len(rows), 1 + len(self.levels)), np.nan)
        for number, places, own in rows[usable].by_series if len(usable) else ():
            series = panel.series[number]
            origins, of_origin = np.unique(own.origins, return_inverse=True)
            batches = self._with_progress(self.forecast(state, panel, series, origins), origins)
            paths = np.concatenate(list(batches))
            outputs[usable[places]] = paths[of_origin, own.leads + series.delay - 1]
        quantiles = dict(zip(self.levels, np.sort(outputs[:, 1:], axis=1).T, strict=True))
        return Forecast(outputs[:, 0], quantiles, diverged=bool(np.isnan(outputs[usable, 0]).any()))

    def _with_progress(self, batches: Iterator[Floats], origins: Indexes) -> Iterator[Floats]:
        """Yield the batches and log the progress, since a run's own bar counts only whole tasks."""
        yield (first := next(batches))
        start, done = time.monotonic(), len(first)
        due = start + _FIRST_NEWS_SECONDS
        for batch in batches:
            yield batch
            done += len(batch)
            if (now := time.monotonic()) >= due and done < len(origins):
                left = (now - start) * (len(origins) - done) / (done - len(first))
                _LOG.warning(
                    "%s: %s origins are forecast; left: %s",
                    *(self.model.short_label(), f"{done:,} of {len(origins):,}"),
                    timedelta(seconds=round(left)),
                )
                due = now + _NEWS_SECONDS

    def steps(self, panel: KnownPanel) -> int:
        """Return how far the last lead lies after the newest measurement."""
        return panel.schedule.delay + panel.schedule.leads[-1]

    def training_histories(self, panel: KnownPanel, rows: Rows) -> list[History]:
        """Return each series from the start of the training period to the last of the targets."""
        start, stop = max(panel.training.start or 0, 0), int(rows.targets.max()) + 1
        found = [History.of(own, panel.target, self.inputs, start, stop) for own in panel.series]
        known = sum(np.isfinite(own.target + own.weather.sum(axis=1)).sum() for own in found)
        require_rows(int(known), "every input")
        return found

    def weather_ahead(self, panel: KnownPanel, series: KnownSeries, origins: Indexes) -> Floats:
        """Return the weather after the newest measurement, as (origins, steps, columns)."""
        targets = origins[:, None] - series.delay + np.arange(1, self.steps(panel) + 1)
        rows = Rows.of(origins.repeat(targets.shape[1]), targets.ravel())
        weather = weather_at(series, self.inputs, rows).reshape(*targets.shape, -1)
        # A live forecast needs no weather beyond its last target, so a backtest gets none either.
        weather[targets > panel.schedule.last_targets(origins)[:, None]] = np.nan
        return weather

    def windows(
        self, panel: KnownPanel, series: KnownSeries, origins: Indexes, length: int, batch: int
    ) -> Iterator[tuple[History, Floats]]:
        """Yield the last `length` steps and the `weather_ahead`, for `batch` origins at a time."""
        newest = origins - series.delay
        start = max(0, int(newest[0]) + 1 - length)
        history = History.of(series, panel.target, self.inputs, start, int(newest[-1]) + 1)
        for first in range(0, len(origins), batch):
            own = slice(first, first + batch)
            ahead = self.weather_ahead(panel, series, origins[own])
            yield history.windows(newest[own] - start, length), ahead

    def refuse_inputs(self, reader: str, *kinds: str, other: str) -> None:
        """Refuse the inputs of these kinds, which `reader` cannot read but `other` can."""
        for kind in kinds:
            if set(getattr(self.inputs, kind)) - {"power"}:
                raise InputError(
                    f"{reader} cannot read these inputs. Set 'inputs: {{{kind}: []}}' for this "
                    f"method, or use {other}.",
                    ("inputs", kind),
                )

    def refuse_components(self, reader: str, history: History) -> None:
        """Refuse the components of a decomposition as inputs, for a model that reads one series."""
        if history.past.shape[-1]:
            raise InputError(
                f"{reader} reads one series at a time. Set 'strategy: per_component'.",
                ("decomposition", "strategy"),
            )
