"""The alarm for a farm that no longer gives what its model forecasts.

A week's `slope` is sum(actual * forecast) / sum(forecast^2), which is 0.5 if the power halves.
Its `bias` is (slope - 1) times the forecasts' root mean square, so a calm week has little.
"""

from collections.abc import Iterator, Sequence
from datetime import timedelta

import numpy as np
import pandas as pd

from windcli.core.arrays import Floats, Indexes
from windcli.core.state import State
from windcli.datasets.panel import Panel
from windcli.datasets.record import Record, take
from windcli.forecasting.fitted import Fitted
from windcli.forecasting.input_policy import excluded_rows

ORIGIN_SPACING = timedelta(hours=3)
"""Forecasts from closer origins say much the same, so only one of them is read."""

_DAY, _DAYS, _LEAST_DAYS = timedelta(days=1), 7, 4
_MOST_ORIGINS, _LEAST_WEEKS = 400, 14
# Training holds outages too, and its errors are smaller than those of new data. So a few of its
# weeks count as odd, and a slope near 1 never does.
_ODD_SHARE, _LEAST_SLOPE = 0.03, 0.7


def usual_bias(panel: Panel, fitted: Fitted) -> list[float] | None:
    """Return the range of the bias over the last weeks of training, if it has enough of them."""
    record, span, schedule = panel.target(fitted.series[0]), fitted.training, fitted.schedule
    if record.step is None or record.step > _DAY:
        return None
    origins = schedule.origins(span.start + fitted.history_rows(panel), span.stop)
    firsts = np.unique(origins // max(1, ORIGIN_SPACING // record.step), return_index=True)[1]
    rows = schedule.from_origins(origins[firsts][-_MOST_ORIGINS:])
    if not len(rows := rows[rows.targets < span.stop]):
        return None
    day, forecast = _DAY // record.step, fitted.predict(panel, rows).mean
    ends = range(fitted.cutoff, rows.targets.min() + _DAYS * day - 2, -day)
    biases = [bias for _, bias in _weeks(record, rows.targets, forecast, ends)]
    if len(biases) < _LEAST_WEEKS:
        return None
    return np.quantile(biases, [_ODD_SHARE, 1 - _ODD_SHARE]).tolist()


def alarm(logged: pd.DataFrame, record: Record, origin: str, fits: list[State]) -> str | None:
    """Return a warning if the last week's `logged` forecasts erred more than any in training."""
    if record.step is None or record.step > _DAY:
        return None
    times = pd.to_datetime(logged["time"], utc=True).dt.tz_localize(None)
    targets = ((times - record.frame.index[0]) // record.step).to_numpy()
    end = record.position(origin) - record.rows_to_end
    ranges = [own for fit in fits if (own := fit.get("familiar", {}).get("weekly_bias"))]
    low, high = (np.min(ranges), np.max(ranges)) if ranges else (0.0, 0.0)
    for slope, bias in _weeks(record, targets, logged["forecast"].to_numpy(), [end]):
        if (slope < _LEAST_SLOPE and bias < low) or (slope > 1 / _LEAST_SLOPE and bias > high):
            unusual = ", an error outside the range of training's weeks" if ranges else ""
            return (
                f"Alarm: in the last {_DAYS} days the measured values were {slope:.0%} of the "
                f"logged forecasts{unusual}. Look for an outage, a curtailment or a change in the "
                f"data. 'windcli score --last {_DAYS}d' gives the errors."
            )
    return None


def _weeks(
    record: Record, targets: Indexes, forecast: Floats, ends: Sequence[int]
) -> Iterator[tuple[float, float]]:
    """Yield the slope and the bias of each week that has outcomes on most of its days."""
    assert record.step
    actual = take(np.where(excluded_rows(record), np.nan, record.values("power")), targets)
    known = np.isfinite(actual + forecast)
    actual, forecast, targets = actual[known], forecast[known], targets[known]
    for end in ends:
        days = (end - targets) // (_DAY // record.step)
        inside = (days >= 0) & (days < _DAYS)
        if len(np.unique(days[inside])) >= _LEAST_DAYS and forecast[inside].any():
            square = np.mean(forecast[inside] ** 2)
            slope = float(np.mean(actual[inside] * forecast[inside]) / square)
            yield slope, (slope - 1) * float(np.sqrt(square))
