"""The wind and the state of the farm on each test day, which explain a bad day in the report."""

import numpy as np
import pandas as pd

from windcli.core.arrays import Floats
from windcli.datasets.names import is_forecast, is_wind_speed
from windcli.datasets.record import Record, take
from windcli.forecasting.inputs.features.recipe import read, target_wind
from windcli.forecasting.inputs.settings import Inputs
from windcli.forecasting.rows import Rows
from windcli.workflows.run.cases import Case
from windcli.workflows.run.plan import Plan

_CURVE_BINS, _LEAST_BIN_ROWS = 40, 10


def conditions_table(plan: Plan) -> pd.DataFrame:
    """Return each case's daily means of what is known of its wind and of its farm."""
    future = [name for own in plan.study.variants for name in own.method.every_input.future]
    tables = [_days(case, future) for case in plan.cases if case.record.step]
    tables = [table for table in tables if len(table.columns) > 2]
    return pd.concat(tables, ignore_index=True) if tables else pd.DataFrame()


def _days(case: Case, future: list[str]) -> pd.DataFrame:
    record, columns = case.record, {}
    future = [name for name in dict.fromkeys(future) if name in record.columns]
    rows = _newest_forecasts(case)
    if wind := target_wind(Inputs(future=tuple(future))):
        columns["forecast_wind"] = read(
            wind, lambda name: record.at_target(name, rows.origins, rows.targets)
        )
    if measured := _measured_wind(case, future):
        columns["measured_wind"] = take(record.values(measured), rows.targets)
        usual = _usual_power(record, measured, case.first_test_row)
        columns["power_lost"] = take(usual - record.values("power"), rows.targets)
    if record.available is not None:
        available = record.available.reindex(record.stamps(rows.targets)).to_numpy()
        columns["availability"] = available / (record.capacity or record.available.max())
    times = pd.DatetimeIndex(record.stamps(rows.targets))
    if record.timezone:
        times = times.tz_localize("UTC").tz_convert(record.timezone).tz_localize(None)
    days = pd.DataFrame(columns, times).groupby(times.normalize().rename("day")).mean()
    table = days.reset_index()
    table.insert(0, "case", case.label)
    return table


def _newest_forecasts(case: Case) -> Rows:
    """Return the last forecast of each test row."""
    newest = np.full(len(case.record), -1)
    for fold in case.schedules_of()[0].folds(case.record):
        np.maximum.at(newest, fold.test.targets, fold.test.origins)
    return Rows.of(newest[newest >= 0], np.flatnonzero(newest >= 0))


def _measured_wind(case: Case, future: list[str]) -> str | None:
    record, named = case.record, case.settings.data.dataset.clean.wind_speed
    others = {*future, *record.forecasts, *record.hindsight}
    speeds = [name for name in record.columns if is_wind_speed(name) and not is_forecast(name)]
    return named or next((name for name in speeds if name not in others), None)


def _usual_power(record: Record, wind: str, first_test_row: int) -> Floats:
    """Return the median power of the training rows with each row's measured wind."""
    speed, power = record.values(wind), record.values("power")
    known = np.flatnonzero(np.isfinite(speed + power)[:first_test_row])
    if not (count := min(_CURVE_BINS, len(known) // _LEAST_BIN_ROWS)):
        return np.full(len(record), np.nan)
    bins = np.array_split(known[np.argsort(speed[known], kind="stable")], count)
    # The strongest winds are few, and the curve must still reach them.
    while len(bins[-1]) >= 2 * _LEAST_BIN_ROWS:
        bins[-1:] = np.array_split(bins[-1], 2)
    speeds, powers = ([np.median(each[own]) for own in bins] for each in (speed, power))
    return np.interp(speed, speeds, powers)
