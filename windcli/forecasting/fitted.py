"""A forecaster with what it has learned. It serves the backtest and live forecasts alike."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from windcli.core.seeds import fit_generator
from windcli.core.state import State
from windcli.datasets.panel import Panel
from windcli.datasets.record import take
from windcli.forecasting.forecaster import FitReport, Forecast, Forecaster
from windcli.forecasting.input_policy import InputPolicy, excluded_rows
from windcli.forecasting.known import KnownPanel, KnownSeries
from windcli.forecasting.leaves.base import Leaf
from windcli.forecasting.method import Method
from windcli.forecasting.rows import Rows
from windcli.forecasting.schedule import Schedule
from windcli.forecasting.wrappers.screened import ScreenedState
from windcli.forecasting.wrappers.shared import SharedState


@dataclass(frozen=True)
class Fitted:
    method: Method
    forecaster: Forecaster[Any]
    state: Any
    schedule: Schedule
    training: slice
    series: tuple[str, ...] = ("",)
    """The labels of the panel's targets that it forecasts."""

    @classmethod
    def fit(
        cls,
        method: Method,
        forecaster: Forecaster[Any],
        panel: KnownPanel,
        seed: int,
        repeat: int,
        series: tuple[str, ...],
    ) -> Self:
        # The cutoff's time is in the seed so that `windcli fit` draws what the backtest drew.
        moment = panel.record.moment(panel.cutoff)
        rng = fit_generator(seed, repeat, panel.schedule.leads[-1], moment)
        state = forecaster.fit(panel, panel.training_rows(), rng)
        return cls(method, forecaster, state, panel.schedule, panel.training, series)

    @property
    def cutoff(self) -> int:
        """The last row that the fit knew."""
        return self.training.stop - 1

    @property
    def adaptive(self) -> bool:
        """Whether a forecast depends on the outcomes of all those since the cutoff."""
        intervals = self.method.intervals
        return intervals is not None and intervals.adaptive and self.schedule.kind != "period"

    @property
    def policy(self) -> InputPolicy:
        """That of the first series."""
        states = (state for _, state in self.forecaster.walk(self.state))
        screened = next(state for state in states if isinstance(state, ScreenedState))
        return next(iter(screened.policies.values()))

    def capacities(self, panel: Panel) -> list[float]:
        """Return the capacity that its forecasts take each series to have."""
        for _, state in self.forecaster.walk(self.state):
            if isinstance(state, SharedState):
                return [state.capacity_of(own) for own in self.known(panel).series]
        return [self.policy.capacity]

    def reports(self) -> list[FitReport]:
        parts = self.forecaster.walk(self.state)
        return [part.report(state) for part, state in parts if isinstance(part, Leaf)]

    def known(self, panel: Panel) -> KnownPanel:
        named = self.method.is_global
        return KnownPanel.of(panel, self.series, self.schedule, self.training, named)

    def history_rows(self, panel: Panel) -> int:
        """Return how many rows up to an origin its forecast reads, if none is missing."""
        return self.forecaster.history_rows(self.state, self.known(panel)) + self.schedule.delay

    def predict(self, panel: Panel, rows: Rows) -> Forecast:
        return self.forecaster.predict(self.state, self.known(panel), rows)

    def columns(self, panel: Panel, rows: Rows, forecast: Forecast) -> State:
        """Return the forecast table's columns, with the times as rows of the grid."""
        known = self.known(panel)
        columns = {
            "origin": rows.origins,
            "time": rows.targets,
            "actual": known.gather(rows, _measured),
            "forecast": forecast.mean,
            **forecast.details,
            **columns_of_quantiles(forecast, self.method.quantiles),
        }
        if known.record.runs:
            used = self.method.used_columns
            columns["weather_issued"] = known.gather(
                rows, lambda series, own: series.as_read.issued(used, own.origins, own.targets)
            )
        if costs := self.method.costs:
            columns["surplus_cost"] = _at_targets(costs.surplus, known, rows)
            columns["shortfall_cost"] = _at_targets(costs.shortfall, known, rows)
        return columns


def columns_of_quantiles(forecast: Forecast, levels: Sequence[float]) -> State:
    """Return the forecast table's columns for the band and for these levels."""
    names = dict(zip(("lower", "upper"), forecast.band or (), strict=False))
    names |= {f"q{np.format_float_positional(level)}": level for level in levels}
    return {name: forecast.quantiles[level] for name, level in names.items()}


def _at_targets(cost: float | str, panel: KnownPanel, rows: Rows) -> Any:
    if not isinstance(cost, str):
        return np.full(len(rows), cost)
    return panel.gather(rows, lambda series, own: take(series.as_read.values(cost), own.targets))


def _measured(series: KnownSeries, rows: Rows) -> Any:
    record = series.as_read
    return take(np.where(excluded_rows(record), np.nan, record.values("power")), rows.targets)
