"""One fit for several series, each as a share of its capacity."""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from windcli.core.state import Stored
from windcli.datasets.record import Record
from windcli.forecasting.forecaster import Forecast, TooFewRowsError, Wrapper, require_rows
from windcli.forecasting.known import KnownPanel, KnownSeries
from windcli.forecasting.rows import Rows
from windcli.forecasting.wrappers.screened import capacity_at

_IN_THE_POWERS_UNIT = ("capacity", "origin_power")


@dataclass(frozen=True)
class SharedState(Stored):
    inner: Any
    capacities: dict[str, float]
    """Of the series that it has learned from, by label."""

    powers: list[str]
    """The columns that are divided by the capacity: the power, and any that grow with it."""

    def capacity_of(self, series: KnownSeries) -> float:
        """Return NaN for a series that the fit has not seen, unless it has a stated capacity."""
        return series.as_read.capacity or self.capacities.get(series.label, np.nan)


@dataclass(frozen=True)
class Shared(Wrapper[SharedState]):
    """It also forecasts a series that it has not learned from."""

    columns: tuple[str, ...]
    """The inputs other than the power."""

    def fit(self, panel: KnownPanel, rows: Rows, rng: np.random.Generator) -> SharedState:
        capacities = {}
        for series in panel.series:
            with suppress(TooFewRowsError):
                capacities[series.label] = capacity_at(series.as_read, panel.training)
        if not capacities:
            require_rows(0, "a power value")
        learned = replace(panel, series=tuple(s for s in panel.series if s.label in capacities))
        sizes = np.array(list(capacities.values()))
        powers = ["power", *(name for name in self.columns if _grows_with(sizes, name, learned))]
        state = SharedState(None, capacities, list(dict.fromkeys(powers)))
        scaled = _scaled(learned, state)
        return replace(state, inner=self.inner.fit(scaled, scaled.training_rows(), rng))

    def predict(self, state: SharedState, panel: KnownPanel, rows: Rows) -> Forecast:
        forecast = self.inner.predict(state.inner, _scaled(panel, state), rows)
        capacity = np.array([state.capacity_of(own) for own in panel.series])[rows.series]
        details = {name: forecast.details[name] * capacity for name in _IN_THE_POWERS_UNIT}
        forecast = forecast.mapped(lambda values: values * capacity)
        return replace(forecast, details={**forecast.details, **details})


def _grows_with(capacities: np.ndarray, column: str, panel: KnownPanel) -> bool:
    """Tell whether a column is far more alike between the series once it is a share of capacity.

    A vendor's forecast of the power is, and a wind speed is not.
    """
    values = np.abs([own.as_read.values(column)[panel.training] for own in panel.series])
    sizes = np.nansum(values, axis=1) / np.isfinite(values).sum(axis=1).clip(min=1)
    if (known := sizes > 0).sum() < 2:
        return False
    return bool(
        2 * np.log(sizes / capacities, where=known, out=np.zeros(len(sizes)))[known].std()
        < np.log(sizes[known]).std()
    )


def _scaled(panel: KnownPanel, state: SharedState) -> KnownPanel:
    series = (
        replace(own, as_read=_divided(own.as_read, state.powers, state.capacity_of(own)))
        for own in panel.series
    )
    return replace(panel, series=tuple(series))


def _divided(record: Record, columns: list[str], capacity: float) -> Record:
    runs = {
        name: replace(own, values=own.values / capacity) if name in columns else own
        for name, own in record.runs.items()
    }
    return replace(
        record,
        frame=record.frame.assign(**{name: record.values(name) / capacity for name in columns}),
        runs=runs,
        capacity=record.capacity and 1.0,
        available=None if record.available is None else record.available / capacity,
    )
