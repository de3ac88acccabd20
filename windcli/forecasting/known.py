"""The data as a forecaster may see it: as it was known at each origin."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from windcli.core.arrays import Floats, Indexes, Mask
from windcli.core.seeds import scattered
from windcli.datasets.panel import Panel
from windcli.datasets.record import Record, hold, take
from windcli.decompositions import Decomposition
from windcli.forecasting.component_store import Signal, store_of
from windcli.forecasting.input_policy import InputPolicy
from windcli.forecasting.rows import Rows
from windcli.forecasting.schedule import Schedule

_MOST_SHARED_ROWS = 600_000


@dataclass(frozen=True, eq=False)
class KnownSeries:
    """One series of a panel, screened by a policy. Its measurements are `delay` rows late."""

    panel: Panel
    as_read: Record
    label: str = ""
    """It tells the series of a global fit apart, and is '' in any other."""

    delay: int = 0
    policy: InputPolicy = field(default_factory=InputPolicy)
    hidden: Mask | None = None
    """The rows whose power is taken to be missing, as those are that cleaning flags."""

    @cached_property
    def _screened(self) -> tuple[Record, Mask]:
        return self.policy.applied(self.as_read, self.hidden)

    @cached_property
    def _cache(self) -> dict[tuple[str, str], Any]:
        return {}

    @property
    def record(self) -> Record:
        return self._screened[0]

    def outcomes(self, targets: Indexes) -> Floats:
        """Return the power that is learned from. A missing value is never filled in."""
        return take(self.record.values("power"), targets)

    def at_origins(self, column: str, origins: Indexes) -> Floats:
        """Return the newest value that has arrived by each origin."""
        return take(self._carried(column), origins - self.delay)

    def arrived(self, column: str) -> Floats:
        """Return `at_origins` for every row."""
        values = self._carried(column)
        return take(values, np.arange(len(values)) - self.delay) if self.delay else values

    def lags(self, column: str, origins: Indexes, count: int) -> Floats:
        """Return the values that have arrived by each origin as (origins, count), newest first."""
        return self.at_origins(column, origins[:, None] - np.arange(count))

    def at_targets(self, column: str, rows: Rows) -> Floats:
        """Return a weather forecast for each target, from the newest run issued by its origin."""
        return self.record.at_target(column, rows.origins, rows.targets)

    def _carried(self, column: str) -> Floats:
        if ("carried", column) not in self._cache:
            values, bridged = self.record.held(column), self._screened[1]
            if self.policy.carry_forward_without_limit:
                values = hold(values, len(values))
            elif column == "power" and bridged.any():
                values = np.where(bridged, hold(values, len(values)), values)
            self._cache["carried", column] = values
        return self._cache["carried", column]

    @cached_property
    def _signal(self) -> Signal:
        original, own = Signal(self.as_read.held("power")), self._carried("power")
        same = np.array_equal(own, original.values, equal_nan=True)
        return original if same else Signal(own, original)

    def components(self, decomposition: Decomposition, lags: int, ends: Indexes) -> Floats:
        """Return the components' last values up to the rows `ends`, as (ends, components, lags)."""
        return store_of(self.panel).tails(self._signal, decomposition, lags, ends)

    def neighbour(self, name: str) -> "KnownSeries":
        """Return another site, which arrives as late as this series. An absent one is all gaps."""
        if ("neighbour", name) not in self._cache:
            if (record := self.panel.records.get(name)) is None:
                record = replace(self.as_read, frame=self.as_read.frame * np.nan, runs={})
            if record.available is not None or record.excluded is not None:
                record = replace(record, available=None, excluded=None)
            # What is wrong in a sum is wrong in one of its parts.
            lost = np.isnan(self.record.values("power")) & ~np.isnan(self.as_read.values("power"))
            without_limit = self.policy.carry_forward_without_limit
            policy = InputPolicy(carry_forward_without_limit=without_limit)
            other = KnownSeries(self.panel, record, name, self.delay, policy, lost)
            self._cache["neighbour", name] = other
        return self._cache["neighbour", name]

    def has_own(self, columns: Sequence[str]) -> bool:
        """Tell whether it has these columns, with values that differ between the sites."""
        return set(columns) <= set(self.record.columns) - self.panel.common


class Target:
    """What a leaf learns: the power. A wrapper may put a component or a residual in its place."""

    anchored = False
    """Whether the outcomes are departures from a line on the last value."""

    def lags(self, series: KnownSeries, origins: Indexes, count: int) -> dict[str, Floats]:
        """Return the past of each named channel as (origins, count), newest first."""
        return {"power": series.lags("power", origins, count)}

    def now(self, series: KnownSeries, rows: Rows) -> Floats:
        return series.at_origins("power", rows.origins)

    def outcomes(self, series: KnownSeries, rows: Rows) -> Floats:
        return series.outcomes(rows.targets)

    def persistence(self, series: KnownSeries, rows: Rows) -> Floats:
        """Return the outcomes that would mean no change since the origin."""
        return self.now(series, rows)


@dataclass(frozen=True, eq=False)
class KnownPanel:
    """What one fit knows: the series that it forecasts, its schedule and its training period."""

    series: tuple[KnownSeries, ...]
    schedule: Schedule
    training: slice
    target: Target = field(default_factory=Target)

    @classmethod
    def of(
        cls,
        panel: Panel,
        labels: Sequence[str],
        schedule: Schedule,
        training: slice,
        named: bool = False,
    ) -> Self:
        """Return the view of a panel for one fit.

        The series of a global fit are `named` by their ids, even if only one is left.
        """
        names = [panel.targets[label] if named else "" for label in labels]
        series = [
            KnownSeries(panel, panel.target(label), name, schedule.delay)
            for label, name in zip(labels, names, strict=True)
        ]
        return cls(tuple(series), schedule, training)

    @property
    def record(self) -> Record:
        """The first series, for what all have in common: the grid and the kinds of column."""
        return self.series[0].as_read

    @property
    def cutoff(self) -> int:
        """The last row that the fit knows."""
        return self.training.stop - 1

    def training_rows(self) -> Rows:
        """Return the rows to learn from. Many series share a limit, and keep whole origins."""
        rows, count = self.schedule.training_rows(self.training), len(self.series)
        if count == 1 or count * len(rows) <= _MOST_SHARED_ROWS:
            return rows.for_each_series(count)
        origins, places = np.unique(rows.origins, return_inverse=True)
        chosen = []
        for number, series in enumerate(self.series):
            measured = np.isfinite(series.as_read.values("power")[rows.targets])
            share = _MOST_SHARED_ROWS / count / max(measured.sum(), 1)
            drawn = scattered(np.arange(len(origins)) * count + number) < share
            chosen.append(np.flatnonzero(drawn[places] & measured) * count + number)
        kept, numbers = np.divmod(np.sort(np.concatenate(chosen)), count)
        return replace(rows[kept], series=numbers)

    def each(self, rows: Rows) -> list[tuple[KnownSeries, Rows]]:
        """Return each series that has rows, with those rows, in the order of `rows.by_series`."""
        return [(self.series[series], own) for series, _, own in rows.by_series]

    def gather(self, rows: Rows, read: Callable[[KnownSeries, Rows], NDArray[Any]]) -> NDArray[Any]:
        """Return what `read` gives for each series and its rows, in the order of `rows`."""
        return rows.assembled([read(series, own) for series, own in self.each(rows)])

    def now(self, rows: Rows) -> Floats:
        return self.gather(rows, self.target.now)

    def outcomes(self, rows: Rows) -> Floats:
        return self.gather(rows, self.target.outcomes)

    def at_origins(self, column: str, rows: Rows) -> Floats:
        return self.gather(rows, lambda series, own: series.at_origins(column, own.origins))

    def at_targets(self, column: str, rows: Rows) -> Floats:
        return self.gather(rows, lambda series, own: series.at_targets(column, own))

    def floor(self, rows: Rows) -> Floats:
        return np.array([series.policy.floor for series in self.series])[rows.series]

    def ceiling(self, rows: Rows) -> Floats:
        return np.array([series.policy.ceiling for series in self.series])[rows.series]

    def capacity(self, rows: Rows) -> Floats:
        return np.array([series.policy.capacity for series in self.series])[rows.series]
