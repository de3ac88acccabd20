"""One method over a test period, fitted again as its schedule asks."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from windcli.core.state import State, Stored
from windcli.datasets.cleaning import Cleaning
from windcli.datasets.panel import Panel
from windcli.datasets.record import Record
from windcli.decompositions import Decomposition
from windcli.forecasting.columns import ForecastColumns
from windcli.forecasting.fitted import Fitted
from windcli.forecasting.forecaster import Choice, FitReport, Forecast, Forecaster, TooFewRowsError
from windcli.forecasting.known import KnownPanel
from windcli.forecasting.lacks import without_weather
from windcli.forecasting.method import Method
from windcli.forecasting.peeking import reads_later_rows
from windcli.forecasting.rows import Rows, groups
from windcli.forecasting.schedule import Fold, Schedule
from windcli.forecasting.tree import build_tree


@dataclass(frozen=True)
class BacktestResult(Stored):
    forecasts: ForecastColumns
    """Of the rows that got a forecast."""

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

    @classmethod
    def without_fits(cls, forecasts: ForecastColumns) -> Self:
        return cls(forecasts, 0, None, [], [], [], False, [])


@dataclass(frozen=True)
class Backtest:
    """All that decides one series of forecasts, apart from the data."""

    method: Method
    schedule: Schedule
    cleaning: Cleaning
    seed: int
    repeat: int
    series: str = ""
    """The label of the panel's target. For a global fit, the one that sets the folds."""

    shared: tuple[str, ...] = ()
    """The labels of all series of a global fit."""

    @property
    def labels(self) -> tuple[str, ...]:
        return self.shared or (self.series,)

    @property
    def forecaster(self) -> Forecaster[Any]:
        return build_tree(self.method, self.schedule, self.cleaning)

    @property
    def decompositions(self) -> list[tuple[Decomposition, int]]:
        """Those that can be made before its fits. A global fit decomposes the scaled power."""
        return [] if self.shared else self.method.decompositions

    def folds(self, panel: Panel) -> list[Fold]:
        folds = self.schedule.folds(panel.target(self.series))
        return [self.for_every_series(panel, fold) for fold in folds]

    def for_every_series(self, panel: Panel, fold: Fold) -> Fold:
        """Return the fold with the test rows of each series, from its start to its end."""
        if not self.shared:
            return fold
        rows = fold.test.for_each_series(len(self.shared))
        records = [panel.target(label) for label in self.shared]
        starts = np.array([np.isfinite(own.values("power")).argmax() for own in records])
        stops = np.array([own.power_rows for own in records])
        running = (rows.origins >= starts[rows.series]) & (rows.origins < stops[rows.series])
        return replace(fold, test=rows[running | (rows.series == 0)])

    def fit(self, panel: Panel, fold: Fold, forecaster: Forecaster[Any] | None = None) -> Fitted:
        method = self.method
        known = KnownPanel.of(panel, self.labels, fold.schedule, fold.training, method.is_global)
        if forecaster is None and (constant := _constant_inputs(method, known)):
            method = method.without_columns(constant)
        forecaster = forecaster or build_tree(method, self.schedule, self.cleaning)
        return Fitted.fit(method, forecaster, known, self.seed, self.repeat, self.labels)

    def columns(self, panel: Panel, fold: Fold, fitted: Fitted, forecast: Forecast) -> State:
        """Return the forecast table's columns for the fold's test rows."""
        columns, rows = fitted.columns(panel, fold.test, forecast), fold.test
        capacities = fitted.capacities(panel) if self.cleaning.test else ()
        for number, capacity in enumerate(capacities):
            record = panel.target(self.labels[number])
            for mask in self.cleaning.flags(record, fold.training, capacity).values():
                columns["actual"][mask[rows.targets] & (rows.series == number)] = np.nan
        return columns

    def run(self, panel: Panel) -> list[BacktestResult]:
        """Return a result for each of the `labels`."""
        parts: list[ForecastColumns] = []
        reports, choices, kept, series = [], [], [], []
        built_in = all(leaf.model.is_built_in for leaf in self.method.leaves)
        constant: set[str] = set()
        peeks = False
        for fold, fitted, is_new in self._fits(panel):
            if is_new:
                reports.append(fitted.reports())
                choices.append(list(fitted.forecaster.choices(fitted.state)))
            else:
                kept.append(fold.training.stop)
            forecast = fitted.predict(panel, fold.test)
            constant |= {*self.method.used_columns} - {*fitted.method.used_columns}
            if not (parts or built_in):
                peeks = reads_later_rows(fitted, panel, fold.test, forecast)
            parts.append(ForecastColumns.of(self.columns(panel, fold, fitted, forecast), forecast))
            series.append(fold.test.series)
        every, places = ForecastColumns.joined(parts), dict(groups(np.concatenate(series)))
        results = []
        for number, label in enumerate(self.labels):
            own = every[places.get(number, slice(0))]
            made, lack = self._made(own, panel.target(label))
            skipped = len(own) - len(made)
            results.append(
                BacktestResult(made, skipped, lack, reports, kept, sorted(constant), peeks, choices)
            )
            reports, choices = [], []
        return results

    def _fits(self, panel: Panel) -> Iterator[tuple[Fold, Fitted, bool]]:
        """Yield each fold with its fit, and whether that is new. Too few rows keep the last."""
        folds, fitted = self.folds(panel), None
        for fold in folds:
            last = fitted
            try:
                fitted = self.fit(panel, fold)
            except TooFewRowsError:
                if fitted is None and fold is folds[-1]:
                    raise
            if fitted:
                yield fold, fitted, fitted is not last

    def _made(self, every: ForecastColumns, record: Record) -> tuple[ForecastColumns, State | None]:
        """Return the rows that got a forecast, in order, and what weather the others lacked."""
        columns = every.columns
        order = np.lexsort((columns["origin"], columns["time"]))
        made = np.isfinite(columns["forecast"][order])
        lost = order[~made & np.isfinite(columns["actual"][order])]
        skipped = Rows.of(columns["origin"][lost], columns["time"][lost])
        return every[order[made]], without_weather(record, self.method.weather_columns, skipped)


def _constant_inputs(method: Method, panel: KnownPanel) -> list[str]:
    """Return the inputs that never change in training.

    A model cannot learn what such an input does, and would go astray once it moves.
    """

    def is_constant(name: str) -> bool:
        values = np.concatenate([own.as_read.values(name)[panel.training] for own in panel.series])
        return bool(
            np.fmin.reduce(values, initial=np.inf) == np.fmax.reduce(values, initial=-np.inf)
        )

    return list(filter(is_constant, method.used_columns))
