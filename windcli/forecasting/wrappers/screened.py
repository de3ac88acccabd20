"""Cleaning, the physical range and the capacity in service, around any forecaster."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from windcli.core.arrays import Floats
from windcli.core.state import Stored
from windcli.datasets.cleaning import Cleaning
from windcli.datasets.record import Record
from windcli.forecasting.forecaster import (
    MIN_TRAINING_ROWS,
    Forecast,
    TooFewRowsError,
    Wrapper,
    require_rows,
)
from windcli.forecasting.input_policy import InputPolicy
from windcli.forecasting.known import KnownPanel, KnownSeries
from windcli.forecasting.rows import Rows

_SPIKE_SHARE, _SPIKE_FACTOR = 0.005, 2.0


@dataclass(frozen=True)
class ScreenedState(Stored):
    inner: Any
    policies: dict[str, InputPolicy]
    """By the label of the series."""

    def policy_of(self, series: KnownSeries) -> InputPolicy:
        """Return a series' policy. A new series gets the first's, as a global fit has one scale."""
        return self.policies.get(series.label) or next(iter(self.policies.values()))


@dataclass(frozen=True)
class Screened(Wrapper[ScreenedState]):
    """The inner forecaster sees clean power, scaled as if the whole farm were always in service.

    Its forecasts are scaled back to the capacity that is planned to be in service.
    """

    cleaning: Cleaning

    def fit(self, panel: KnownPanel, rows: Rows, rng: np.random.Generator) -> ScreenedState:
        panel = replace(panel, series=tuple(self._cleaned(own, panel) for own in panel.series))
        power = panel.outcomes(rows)
        rows, power = rows[np.isfinite(power)], power[np.isfinite(power)]
        require_rows(len(rows), "a power value that passes the cleaning rules")
        # An issued forecast is one of generation. Elsewhere it may follow a farm's own consumption.
        floors = np.zeros(len(panel.series))
        if not panel.schedule.issuing:
            np.minimum.at(floors, rows.series, power)
        if panel.record.target:
            # A target that falls below 0, as a temperature does, has no known floor.
            floors[rows.series[power < 0]] = -np.inf
        series = tuple(
            replace(own, policy=replace(own.policy, floor=floor))
            for own, floor in zip(panel.series, floors.tolist(), strict=True)
        )
        inner = self.inner.fit(replace(panel, series=series), rows, rng)
        return ScreenedState(inner, {own.label: own.policy for own in series})

    def _cleaned(self, series: KnownSeries, panel: KnownPanel) -> KnownSeries:
        record, span = series.as_read, panel.training
        capacity = capacity_at(record, span)
        flagged = np.zeros(len(record), dtype=bool)
        for mask in self.cleaning.flags(record, span, capacity).values():
            flagged[: span.stop] |= mask[: span.stop]
        full = None if record.available is None else capacity
        guessed, limits = not (record.capacity or full), self.cleaning.limits(record, capacity)
        if guessed and limits:
            limits["power"][1] *= _SPIKE_FACTOR
        policy = InputPolicy(0.0, capacity, limits, full, guessed=guessed)
        return replace(series, policy=policy, hidden=flagged)

    def predict(self, state: ScreenedState, panel: KnownPanel, rows: Rows) -> Forecast:
        # A scheduled forecast is due even if no measurement has come in for a while.
        due = panel.schedule.issuing is not None
        series = tuple(
            replace(own, policy=replace(state.policy_of(own), carry_forward_without_limit=due))
            for own in panel.series
        )
        panel = replace(panel, series=series)
        forecast = self.inner.predict(state.inner, panel, rows)
        capacity, origin_power = panel.capacity(rows), panel.now(rows)
        # A band must be able to cover a farm's own consumption. Quantiles alone stop at 0.
        floor = panel.floor(rows) if forecast.band or panel.record.target else 0.0
        ceiling = panel.ceiling(rows)
        quantiles = {at: each.clip(floor, ceiling) for at, each in forecast.quantiles.items()}
        forecast = replace(forecast, quantiles=quantiles)
        if any(own.policy.full_capacity for own in series):
            share = panel.gather(
                rows, lambda own, at: own.policy.share_in_service(own.as_read, at.targets)
            )

            def in_service(values: Floats) -> Floats:
                return np.where(share > 0, share * np.minimum(values, capacity), 0.0)

            forecast, origin_power = forecast.mapped(in_service), in_service(origin_power)
            capacity = np.maximum(share, 1) * capacity
        details = {"capacity": capacity, "origin_power": origin_power}
        return replace(forecast, details={**forecast.details, **details})


def capacity_at(record: Record, span: slice) -> float:
    """Return the stated capacity, or else the most that was in service or produced in training."""
    known = record.values("power")[span]
    require_rows(int(np.isfinite(known).sum()), f"a {record.target or 'power'} value")
    if record.target:
        # It has no capacity, and this is only the scale of its scores.
        return _greatest_but_spikes(np.abs(known)) or 1.0
    capacity = record.capacity or _most_available(record, span) or _greatest_but_spikes(known)
    if capacity <= 0:
        raise TooFewRowsError("the training power is never above zero. Check the power column.")
    return capacity


def _most_available(record: Record, span: slice) -> float:
    if record.available is None:
        return 0.0
    return float(record.available.reindex(record.frame.index[span]).fillna(0).max())


def _greatest_but_spikes(power: Floats) -> float:
    """Wind fills the range up to the rated power, so a few values far above all others are none."""
    positive = np.sort(power[power > 0])
    if len(positive) < MIN_TRAINING_ROWS:
        return float(np.nanmax(power))
    top = positive[-1 - max(3, int(_SPIKE_SHARE * len(positive))) :]
    jumps = np.flatnonzero(top[1:] > _SPIKE_FACTOR * top[:-1])
    return float(top[jumps[0] if len(jumps) else -1])
