"""The forecast of a sum of series, from the forecasts of its members."""

import json
from collections.abc import Mapping, Sequence
from functools import reduce

import numpy as np

from windcli.core.arrays import Floats
from windcli.core.state import State
from windcli.forecasting.columns import ForecastColumns
from windcli.forecasting.fitted import columns_of_quantiles
from windcli.forecasting.forecaster import Forecast
from windcli.forecasting.method import Method

PATHS_FOR_QUANTILES = 500
_FEW_PATHS = 100
_VALUES_AT_ONCE = 2_000_000
_SHARED = ("origin", "time", "lead", "horizon", "period_start", "period_end")
_SUMMED = ("actual", "forecast", "origin_power", "capacity")
_AVERAGED = ("bid_level", "surplus_cost", "shortfall_cost")


def with_paths_for_totals(method: Method) -> Method:
    """Return the method with sample paths, if a total will need them for its quantiles."""
    if method.scenarios or not (method.levels or method.intervals):
        return method
    return method.model_copy(update={"scenarios": PATHS_FOR_QUANTILES})


def total_of(by_case: Mapping[str, ForecastColumns], method: Method) -> ForecastColumns:
    """Return the rows that every member has. Their times must be on one scale."""
    members = _common_rows(list(by_case.values()))

    def stacked(name: str) -> Floats:
        return np.array([member.columns[name] for member in members])

    names = members[0].columns
    columns = {name: names[name] for name in _SHARED if name in names}
    columns |= {name: stacked(name).sum(axis=0) for name in _SUMMED}
    shares = stacked("capacity") / columns["capacity"]
    for name in (name for name in _AVERAGED if name in names):
        # Written so, equal values give exactly that value.
        columns[name] = names[name] + ((stacked(name) - names[name]) * shares).sum(axis=0)
    for name, pick in (("weather_issued", np.min), ("source", np.max)):
        if all(name in member.columns for member in members):
            columns[name] = pick(stacked(name), axis=0)
    columns["members"] = np.full(len(members[0]), json.dumps(list(by_case)), dtype=object)
    total = ForecastColumns(columns, [own for member in members for own in member.paths])
    if total.paths:
        columns |= _from_paths(total, method)
    return total


def _common_rows(members: Sequence[ForecastColumns]) -> list[ForecastColumns]:
    times, origins = (
        [own.columns[name].astype(np.int64) for own in members] for name in ("time", "origin")
    )
    all_times, all_origins = (np.unique(np.concatenate(own)) for own in (times, origins))
    keys = [
        all_times.searchsorted(time) * len(all_origins) + all_origins.searchsorted(origin)
        for time, origin in zip(times, origins, strict=True)
    ]
    common = reduce(np.intersect1d, keys)
    places = (np.intersect1d(own, common, return_indices=True)[1] for own in keys)
    return [member[own] for member, own in zip(members, places, strict=True)]


def _from_paths(total: ForecastColumns, method: Method) -> State:
    """Return the band, the quantiles and the bid."""
    count = method.scenarios if method.scenarios >= _FEW_PATHS else PATHS_FOR_QUANTILES
    levels, rows = total.paths[0].levels, max(1, _VALUES_AT_ONCE // count)
    values = np.empty((len(levels), len(total)))
    for start in range(0, len(total), rows):
        own = slice(start, start + rows)
        values[:, own] = np.quantile(total[own].draw(count), levels, axis=1, method="hazen")
    band = method.intervals.band if method.intervals else None
    forecast = Forecast(total.columns["forecast"], dict(zip(levels, values, strict=True)), band)
    columns = columns_of_quantiles(forecast, method.quantiles)
    if method.costs:
        columns["bid"] = forecast.at_levels(total.columns["bid_level"], levels).clip(min=0)
    return columns
