"""The baselines for forecasts to score, from the actual values up to each origin."""

import numpy as np
import pandas as pd

from windcli.core.arrays import Floats, Indexes
from windcli.forecasting.leaves.climatology import Climatology
from windcli.results.forecast_table import quantile_columns, row_keys
from windcli.results.outline import CLIMATOLOGY, PERSISTENCE
from windcli.workflows.scoring.long_table import band_suffix

NEW_REFERENCE = "new_reference"
_LEAST_PAIRS = 100
_GROWTH_TO_REFIT = 1.1
_SHARED = ["case", "horizon", "origin", "time", "lead", "actual", "origin_power", "capacity"]


def baseline_rows(table: pd.DataFrame, history: pd.Series | None) -> list[pd.DataFrame]:
    """Return one case's baselines at each horizon. Persistence gets the file's kinds of band.

    `history` is the measured power by time. Without it, there is no climatology.
    """
    quantiles = {name: float(name[1:]) for name in quantile_columns(table)}
    levels = sorted(table["level"].dropna().unique(), reverse=True) if "lower" in table else []
    rows = table[[name for name in _SHARED if name in table]]
    if rows["origin_power"].isna().any():
        rows = rows.sort_values("origin_power", key=pd.Series.isna, kind="stable")
    rows = rows.drop_duplicates(["horizon", *row_keys(table)])
    rows = rows.assign(repeat=1, look_ahead="").sort_values("time", kind="stable")
    parts = []
    for _, every in rows.groupby("horizon", dropna=False):
        own = every.dropna(subset="origin_power")
        plain = own.assign(method=PERSISTENCE, forecast=own["origin_power"])
        first, *more = [_with_band(plain, level) for level in levels] or [plain]
        parts.append(first.assign(**_bands(own, quantiles)))
        for part, level in zip(more, levels[1:], strict=True):
            parts.append(part.assign(method=PERSISTENCE + band_suffix(level)))
        parts.append(own.assign(method=NEW_REFERENCE, forecast=_new_reference(own)))
        if history is not None:
            means = every.assign(method=CLIMATOLOGY, forecast=_climatology(history, every))
            parts.append(means.dropna(subset="forecast"))
    return [part for part in parts if len(part)]


def _with_band(rows: pd.DataFrame, level: float) -> pd.DataFrame:
    shares = {"lower": (1 - level) / 2, "upper": (1 + level) / 2}
    return rows.assign(level=level, **_bands(rows, shares))


def _climatology(history: pd.Series, rows: pd.DataFrame) -> Floats:
    """Return the forecasts of `run`'s climatology, fitted again as the measured history grows."""
    history, model = history.dropna(), Climatology()
    known = history.index.searchsorted(rows["origin"], side="right")
    days, targets = _days(history.index), _days(pd.Index(rows["time"]))
    forecasts, fitted_on = np.full(len(rows), np.nan), 0
    while (later := known > _GROWTH_TO_REFIT * fitted_on).any():
        fitted_on = known[later].min()
        served = later & (known <= _GROWTH_TO_REFIT * fitted_on)
        power = history.to_numpy()[:fitted_on]
        state = model.fit(days[:fitted_on], power, np.random.default_rng(0))
        forecasts[served] = model.predict(state, targets[served]).clip(power.min(), power.max())
    return forecasts


def _days(times: pd.Index) -> Floats:
    """Return the input of `Climatology`."""
    if not isinstance(times, pd.DatetimeIndex):
        return np.zeros((len(times), 1))
    return times.as_unit("s").asi8[:, None] / 86_400


def _outcomes(rows: pd.DataFrame) -> tuple[Floats, Floats, Indexes]:
    """Return the power at each origin and its target, and how many such pairs each origin knows."""
    pairs = rows.dropna(subset="actual")
    known = pairs["time"].searchsorted(rows["origin"], side="right")
    return pairs["origin_power"].to_numpy(), pairs["actual"].to_numpy(), known


def _bands(rows: pd.DataFrame, shares: dict[str, float]) -> dict[str, Floats]:
    """Return persistence plus quantiles of its errors so far, within the physical range."""
    now, later, known = _outcomes(rows)
    errors, power = pd.Series(later - now).expanding(), rows["origin_power"].to_numpy()
    low, high = np.minimum(power, 0), np.maximum(power, rows["capacity"].to_numpy())
    return {
        name: (power + np.concatenate([[0], errors.quantile(share)])[known]).clip(low, high)
        for name, share in shares.items()
    }


def _new_reference(rows: pd.DataFrame) -> Floats:
    """Return Nielsen's new reference, fitted to the outcomes that are known at each origin.

    Until there are enough of them, it is persistence.
    """
    now, later, known = _outcomes(rows)

    def mean(values: Floats) -> Floats:
        return np.concatenate([[0], np.cumsum(values)])[known] / np.maximum(known, 1)

    level = mean(later)
    together = mean(now * later) - level * mean(now)
    variances = (mean(now**2) - 2 * level * mean(now) + level**2) * (mean(later**2) - level**2)
    spread = np.sqrt(np.maximum(variances, 0))
    fitted = (known >= _LEAST_PAIRS) & (spread > 0)
    weight = np.divide(together, spread, out=np.ones(len(rows)), where=fitted).clip(-1, 1)
    return weight * rows["origin_power"].to_numpy() + (1 - weight) * level
