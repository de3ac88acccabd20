from dataclasses import replace
from datetime import timedelta

import numpy as np
import pandas as pd
import pytest

from windcli.datasets.panel import Panel
from windcli.datasets.record import Record
from windcli.datasets.weather_runs import WeatherRuns
from windcli.forecasting.forecaster import Forecast, Forecaster
from windcli.forecasting.known import KnownPanel
from windcli.forecasting.rows import Rows
from windcli.forecasting.schedule import Schedule
from windcli.forecasting.wrappers.pooled import Pooled
from windcli.forecasting.wrappers.shared import Shared

DAYS = 400
ROWS = Rows.of(np.array([DAYS - 2]), np.array([DAYS - 1])).for_each_series(2)


class Repeating(Forecaster):
    """It forecasts the value of a column."""

    def __init__(self, column):
        self.column = column

    def fit(self, panel, rows, rng):
        return {}

    def predict(self, state, panel, rows):
        details = dict.fromkeys(["capacity", "origin_power"], np.ones(len(rows)))
        return Forecast(panel.at_targets(self.column, rows), details=details)


def daily(capacity=None, **columns):
    frame = pd.DataFrame(columns, pd.date_range("2021", periods=DAYS, unit="us"), dtype=float)
    return Record(frame, timedelta(days=1), capacity=capacity)


def forecast(forecaster, **records):
    panel = Panel(records, {name: name for name in records}, tuple(records))
    known = KnownPanel.of(panel, list(records), Schedule((1,)), slice(0, DAYS - 1), named=True)
    state = forecaster.fit(known, known.training_rows(), np.random.default_rng(0))
    return forecaster.predict(state, known, ROWS).mean


def test_a_farms_own_fit_counts_for_more_as_its_history_grows():
    young = np.where(np.arange(DAYS) < DAYS - 4, np.nan, 5)
    shares = forecast(
        Pooled(Repeating("zero"), single=Repeating("one")),
        young=daily(power=young, zero=0, one=1),
        old=daily(power=5, zero=0, one=1),
    )
    assert 0 < shares[0] < 0.25
    assert 0.5 < shares[1] < 1


def test_a_vendors_runs_are_scaled_by_capacity_as_the_power_is():
    def with_runs(capacity):
        record = daily(capacity, power=capacity / 2, vendor=capacity / 2)
        valid = record.microseconds(np.arange(DAYS))
        issued = record.microseconds(np.arange(DAYS) - 1)
        runs = WeatherRuns.collect(valid, issued, record.values("vendor"))
        return replace(record, runs={"vendor": runs})

    shared = Shared(Repeating("vendor"), ("vendor",))
    assert forecast(shared, small=with_runs(30), large=with_runs(900)) == pytest.approx([15, 450])
