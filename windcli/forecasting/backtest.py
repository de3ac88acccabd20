"""One method over a test period, fitted again as its schedule asks."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from windcli.core.state import State, Stored
from windcli.datasets.cleaning import Cleaning
from windcli.datasets.panel import Panel
from windcli.forecasting.fitted import Fitted
from windcli.forecasting.forecaster import Choice, FitReport, Forecast, Forecaster, TooFewRowsError
from windcli.forecasting.known import KnownPanel
from windcli.forecasting.lacks import without_weather
from windcli.forecasting.method import Method
from windcli.forecasting.peeking import reads_later_rows
from windcli.forecasting.rows import Rows
from windcli.forecasting.schedule import Fold, Schedule
from windcli.forecasting.tree import build_tree


@dataclass(frozen=True)
class BacktestResult(Stored):
    forecasts: State
    """The forecast table's columns, for the rows that got a forecast."""

    skipped: int
    """The count of the other rows."""

    without_weather: State | None
    """How many measured `rows` were skipped for lack of weather, and the `cause` for the first."""

    reports: list[list[FitReport]]
    """For each fit, those of its leaves."""

    kept: list[int]
    """The rows at which a refit lacked data, so that the last fit was kept."""

    constant: list[str]
    """The inputs that some fit left out, as they never changed in its training period."""

    reads_later_rows: bool
    """Whether a user's model was caught using the inputs of later forecasts."""

    choices: list[list[Choice]]
    """For each fit."""


@dataclass(frozen=True)
class Backtest:
    """All that decides one series of forecasts, apart from the data."""

    method: Method
    schedule: Schedule
    cleaning: Cleaning
    seed: int
    repeat: int
    series: str = ""
    """The label of the panel's target."""

    @property
    def forecaster(self) -> Forecaster[Any]:
        return build_tree(self.method, self.schedule, self.cleaning)

    def folds(self, panel: Panel) -> list[Fold]:
        return self.schedule.folds(panel.target(self.series))

    def fit(self, panel: Panel, fold: Fold, forecaster: Forecaster[Any] | None = None) -> Fitted:
        series = (self.series,)
        known = KnownPanel.of(panel, series, fold.schedule, fold.training)
        method = self.method
        if forecaster is None and (constant := _constant_inputs(method, known)):
            method = method.without_columns(constant)
        forecaster = forecaster or build_tree(method, self.schedule, self.cleaning)
        return Fitted.fit(method, forecaster, known, self.seed, self.repeat, series)

    def columns(self, panel: Panel, fold: Fold, fitted: Fitted, forecast: Forecast) -> State:
        """Return the forecast table's columns for the fold's test rows."""
        columns = fitted.columns(panel, fold.test, forecast)
        if self.cleaning.test:
            record = panel.target(self.series)
            for mask in self.cleaning.flags(record, fold.training, fitted.policy.capacity).values():
                columns["actual"][mask[fold.test.targets]] = np.nan
        return columns

    def run(self, panel: Panel) -> BacktestResult:
        parts: list[State] = []
        reports, choices, kept, fitted = [], [], [], None
        built_in = all(leaf.model.is_built_in for leaf in self.method.leaves)
        constant: set[str] = set()
        peeks = False
        for fold in self.folds(panel):
            try:
                fitted = self.fit(panel, fold)
                reports.append(fitted.reports())
                choices.append(list(fitted.forecaster.choices(fitted.state)))
            except TooFewRowsError:
                if fitted is None:
                    raise
                kept.append(fold.training.stop)
            forecast = fitted.predict(panel, fold.test)
            constant |= {*self.method.used_columns} - {*fitted.method.used_columns}
            if not (parts or built_in):
                peeks = reads_later_rows(fitted, panel, fold.test, forecast)
            parts.append(self.columns(panel, fold, fitted, forecast))
        columns = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
        order = np.lexsort((columns["origin"], columns["time"]))
        made = order[np.isfinite(columns["forecast"][order])]
        lost = order[np.isnan(columns["forecast"][order]) & np.isfinite(columns["actual"][order])]
        skipped = Rows.of(columns["origin"][lost], columns["time"][lost])
        lack = without_weather(panel.target(self.series), self.method.weather_columns, skipped)
        forecasts = {name: values[made] for name, values in columns.items()}
        missed = len(order) - len(made)
        return BacktestResult(
            forecasts, missed, lack, reports, kept, sorted(constant), peeks, choices
        )


def _constant_inputs(method: Method, panel: KnownPanel) -> list[str]:
    """A model cannot learn what such an input does, and would go astray once it moves."""

    def is_constant(name: str) -> bool:
        values = np.concatenate([own.as_read.values(name)[panel.training] for own in panel.series])
        return bool(
            np.fmin.reduce(values, initial=np.inf) == np.fmax.reduce(values, initial=-np.inf)
        )

    return list(filter(is_constant, method.used_columns))
