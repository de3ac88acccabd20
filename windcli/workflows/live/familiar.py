"""What a model's inputs were like in training, and a word where new ones are not like that."""

from collections.abc import Iterator
from datetime import timedelta

import numpy as np

from windcli.core.arrays import Floats
from windcli.core.state import State
from windcli.core.text import listed
from windcli.datasets.names import is_wind_speed
from windcli.datasets.panel import Panel
from windcli.datasets.record import Record
from windcli.forecasting.fitted import Fitted
from windcli.forecasting.inputs.features.recipe import read, target_wind
from windcli.forecasting.rows import Rows
from windcli.workflows.live.alarm import usual_bias
from windcli.workflows.live.model_file import SavedModel

_MOST_ROWS = 20_000
_USUAL_SHARE = 0.95
# Shares of the training range. Many values a little outside are as odd as a few far outside.
_FAR, _NEAR, _MANY = 1.0, 0.1, 0.1
# MW after kW divides by 1,000.
_TINY = 0.0015
# A change of clock moves a local time of issue by an hour against the weather's runs.
_LEEWAY_SECONDS = 3600
_SECOND = np.timedelta64(1, "s")
# In m/s: where most turbines stop, and what a site's winds stay below if that is their unit.
_STORM, _STRONGEST_WIND = 25.0, 35.0


def describe_inputs(panel: Panel, fitted: Fitted) -> State:
    """Return the columns' `ranges`, the file's `series`, and the usual `weather_age` and errors."""
    method, span, record = fitted.method, fitted.training, panel.target(fitted.series[0])
    columns = [
        *method.used_columns,
        *filter(is_wind_speed, record.columns * method.uses_features),
    ]
    ranges = {}
    for name in dict.fromkeys(["power", *columns]):
        values = record.values(name)[span]
        if name not in record.directions and np.isfinite(values).any():
            ranges[name] = np.nanquantile(values, [0.001, 0.999]).tolist()
    rows = fitted.schedule.training_rows(span)
    ages = _weather_ages(record, fitted, rows[rows.sample(_MOST_ROWS)])
    usual = float(np.quantile(ages, _USUAL_SHARE, method="lower")) if len(ages) else None
    described = {"ranges": ranges, "series": list(panel.sites), "weather_age": usual}
    return described | {"weekly_bias": usual_bias(panel, fitted)}


def unfamiliar(record: Record, fitted: Fitted, familiar: State, rows: Rows) -> Iterator[str]:
    """Yield a warning for each input of these forecasts that is unlike those of the training."""
    origin = int(rows.origins[0])
    # A model of format 1 knows only its capacity.
    ranges = familiar.get("ranges") or {"power": [0.0, fitted.policy.capacity]}
    future, wind = fitted.method.every_input.future, target_wind(fitted.method.every_input)
    if storm := _storm(record, wind, ranges, rows):
        yield storm
    for name, (low, high) in ranges.items():
        if storm and name in wind:
            continue
        if name in future:
            values = record.at_target(name, rows.origins, rows.targets)
        elif name in record.columns:
            values = record.values(name)[max(0, origin - _recent_rows(record)) : origin + 1]
        else:
            continue
        if _outside(values := values[np.isfinite(values)], low, high):
            yield (
                f"'{name}' runs from {values.min():,.4g} to {values.max():,.4g} here, far outside "
                f"its training range of {low:,.4g} to {high:,.4g}. Check its unit: the forecast "
                "may be wrong."
            )
    ages = _weather_ages(record, fitted, rows)
    usual = familiar.get("weather_age")
    if len(ages) and usual is not None and ages.max() > usual + _LEEWAY_SECONDS:
        yield (
            f"The weather is stale: the run that was used is {_spelled(ages.max())} old at the "
            f"origin, and in training it was seldom over {_spelled(usual)} old."
        )


def _storm(record: Record, wind: list[str], ranges: State, rows: Rows) -> str | None:
    """Return a warning if the forecast wind may stop the turbines."""
    if not wind or not set(wind) <= set(ranges):
        return None
    highest = max(abs(edge) for name in wind for edge in ranges[name])
    speeds = read(wind, lambda name: record.at_target(name, rows.origins, rows.targets))
    if highest > _STRONGEST_WIND or not (stormy := int((speeds >= _STORM).sum())):
        return None
    earlier = read(wind, record.values)[: rows.origins[0]]
    # A storm passes, and another unit stays.
    unit = (
        ""
        if np.mean(np.append(earlier > highest, False)) < _MANY
        else (" The earlier wind in the file is as strong, so check its unit too.")
    )
    return (
        f"A storm is forecast: '{', '.join(wind)}' runs from {np.nanmin(speeds):.3g} to "
        f"{np.nanmax(speeds):.3g} m/s, and is {_STORM:g} or more at {stormy:,} of {len(rows):,} "
        "times. Turbines may stop, which the forecast shows only with dataset.cut_out." + unit
    )


def absent_series(model: SavedModel, panel: Panel) -> list[str]:
    """Return a warning if the file lacks series that may have informed the forecasts."""
    fit = model.series[0].fits[0]
    present = {*panel.sites, *panel.records}
    absent = [name for name in fit.get("familiar", {}).get("series", ()) if name not in present]
    if not (absent and model.load_method(fit).leaf.uses_features):
        return []
    return [f"The file lacks the series {listed(absent)}. The others are forecast without it."]


def new_series(model: SavedModel, panel: Panel) -> list[str]:
    """Return a note on the series of the file that the training file lacked."""
    used = [name for each in model.series for name in each.dataset.get("series") or ()]
    # A model of format 1 knows only those that it forecasts.
    known = model.series[0].fits[0].get("familiar", {}).get("series", ())
    new = [name for name in panel.sites if name not in (*used, *known)]
    if not new or used == ["total"]:
        return []
    return [
        f"The model was not trained on the series {listed(new)}, and forecasts only "
        f"{listed(used)}. To include more, fit it again."
    ]


def _recent_rows(record: Record) -> int:
    return max(24, timedelta(days=2) // record.step) if record.step else 48


def _outside(values: Floats, low: float, high: float) -> bool:
    if not len(values) or high <= low:
        return False
    beyond = np.maximum(low - values, values - high) / (high - low)
    tiny = len(values) >= 24 and np.median(values) > 0 and np.abs(values).max() < _TINY * high
    return bool(tiny or beyond.max() > _FAR or np.mean(beyond > _NEAR) > _MANY)


def _weather_ages(record: Record, fitted: Fitted, rows: Rows) -> Floats:
    if not record.runs:
        return np.empty(0)
    issued = record.issued(fitted.method.used_columns, rows.origins, rows.targets)
    return (record.ends(rows.origins) - issued)[~np.isnat(issued)] / _SECOND


def _spelled(seconds: float) -> str:
    return f"{round(seconds / 3600, 1):g}h"
