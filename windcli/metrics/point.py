"""Scores of point forecasts. Arrays are (rows,), and the error `e` is `actual - forecast`."""

from collections.abc import Iterable

import numpy as np

from windcli.core.arrays import Floats, Mask


def mean(values: Floats | Mask) -> float:
    """Return the mean, or NaN if there are no values."""
    return float(values.sum() / len(values)) if len(values) else np.nan


def rmse(errors: Floats) -> float:
    """Return the root mean squared error, in the unit of the errors."""
    return float(np.sqrt(mean(errors**2)))


def mae(errors: Floats) -> float:
    """Return the mean absolute error, in the unit of the errors."""
    return mean(np.abs(errors))


def percentage_errors(actual: Floats, forecast: Floats, floor: Floats | float) -> Floats:
    """Return `100 e / actual` for the rows whose actual is positive and at least `floor`."""
    used = (actual >= floor) & (actual > 0)
    return 100 * (actual[used] - forecast[used]) / actual[used]


def smape(actual: Floats, forecast: Floats) -> float:
    """Return `mean(200 |e| / (|actual| + |forecast|))`, from 0 to 200%. Two zeros are no error."""
    sizes = np.abs(actual) + np.abs(forecast)
    return mean(200 * np.abs(actual - forecast) / np.where(sizes > 0, sizes, 1))


def r2(actual: Floats, forecast: Floats) -> float:
    """Return `1 - SSE / SST`, or NaN if the actual values are constant."""
    if not len(actual) or actual.min() == actual.max():
        return np.nan
    return 1 - mean((actual - forecast) ** 2) / float(actual.var())


def direction_hits(actual: Floats, forecast: Floats, origin_power: Floats) -> Mask:
    """Mark where forecast and actual leave the origin's power the same way (Zhang 2024, Eq. 20)."""
    return (actual - origin_power) * (forecast - origin_power) > 0


def ds_path(actual: Floats, forecast: Floats, consecutive: Mask) -> float:
    """Return the share of steps in which both series move the same way (Zhang 2024, Eq. 26).

    `consecutive[i]` says that row `i + 1` is one step after row `i`.
    """
    return mean((np.diff(actual) * np.diff(forecast) > 0)[consecutive])


def skill(error: float, reference_error: float) -> float:
    """Return `100 (1 - error / reference)` in %, or NaN if the reference is perfect."""
    return 100 * (1 - error / reference_error) if reference_error > 0 else np.nan


def point_scores(
    actual: Floats,
    forecast: Floats,
    origin_power: Floats,
    capacity: Floats,
    consecutive: Mask,
    mape_floor: float,
) -> dict[str, float]:
    """Return every point column of `metrics.csv`. `mape_floor` is a share of capacity.

    `ds` and `skill` use only the rows that have the power at their origin.
    """
    errors = actual - forecast
    percentages = percentage_errors(actual, forecast, mape_floor * capacity)
    known = ~np.isnan(origin_power)
    hits = direction_hits(actual, forecast, origin_power)
    return {
        "rmse": rmse(errors),
        "mae": mae(errors),
        "bias": mean(errors),
        "nrmse": 100 * rmse(errors / capacity),
        "nmae": 100 * mae(errors / capacity),
        "mape": mae(percentages),
        "rmspe": rmse(percentages),
        "mape_n": len(percentages),
        "r2": r2(actual, forecast),
        "ds": mean(hits[known]),
        "ds_path": ds_path(actual, forecast, consecutive),
        "skill": skill(rmse(errors[known]), rmse((actual - origin_power)[known])),
        "qualified": mean(np.abs(errors) < 0.25 * capacity),
        "smape": smape(actual, forecast),
    }


POINT_METRICS = (
    "rmse", "mae", "bias", "nrmse", "nmae", "mape", "rmspe", "mape_n",
    "r2", "ds", "ds_path", "skill", "qualified", "smape",
)  # fmt: skip


def mean_gain(gains: Iterable[float]) -> float:
    """Average gains or skills, in %, by the geometric mean of their ratios of errors.

    With an arithmetic mean, each of two methods could come out worse than the other.
    """
    ratios = 1 - np.array([gain for gain in gains if not np.isnan(gain)]) / 100
    if len(ratios) < 2 or (ratios <= 0).any():
        return float(100 * (1 - ratios.min())) if len(ratios) else np.nan
    return float(100 * (1 - np.exp(np.log(ratios).mean())))
