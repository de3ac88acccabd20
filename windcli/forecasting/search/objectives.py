"""What a search minimises."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from windcli.core.arrays import Floats
from windcli.core.errors import InputError
from windcli.core.state import State
from windcli.decompositions import Decomposition
from windcli.decompositions.chains import chained
from windcli.forecasting.component_store import whole_series
from windcli.forecasting.method import Method
from windcli.metrics.intervals import interval_scores, pinball, without_standstill

_MOST_WINDOWS = 64
_NEGLIGIBLE = 1e-6


def forecast_result(objective: str, method: Method, columns: State, usual: float) -> State:
    """Score a candidate on all validation rows, so that none gains by skipping hard ones.

    Where one lacks an input, the power at the origin stands in for it, or else the `usual` power.
    """
    known = np.isfinite(columns["actual"])
    actual, now, capacity = (columns[k][known] for k in ("actual", "origin_power", "capacity"))
    made = np.isfinite(columns["forecast"][known])
    if not made.any():
        raise InputError("an input lacks on every validation row. Use fewer lags or columns.")
    now = np.where(np.isnan(now), usual, now)

    def filled(name: str) -> Floats:
        return np.where(made, columns[name][known], now)

    errors, unit = filled("forecast") - actual, 1.0
    if objective == "pinball":
        quantiles = np.column_stack([filled(name) for name in columns if name.startswith("q0.")])
        score = pinball(actual, quantiles, np.array(method.quantiles), capacity)
    elif objective == "winkler":
        assert method.intervals is not None
        lower, upper, level = filled("lower"), filled("upper"), method.intervals.level
        measured = without_standstill(actual, lower)
        score = interval_scores(measured, lower, upper, capacity, level)["winkler"]
    else:
        score = float(np.abs(errors).mean() if objective == "mae" else np.sqrt((errors**2).mean()))
        # As in a model's own search, a front weighs errors on the scale from -1 to 1.
        unit = float(capacity[0]) / 2
    right_direction = float(((filled("forecast") - now) * (actual - now) > 0).mean())
    return {"score": score, "n": int(made.sum()), "goals": [score / unit, 1 - right_direction]}


def entropy_result(decomposition: Decomposition, power: Floats, first: int) -> State:
    """Score the envelope entropy of the power from row `first`, whole or in trailing windows."""
    if isinstance(decomposition.grouping, int):
        raise InputError("envelope_entropy makes no fit, and so no groups. List them, or use rmse.")
    if decomposition.protocol == "whole_series":
        components = whole_series(power[first:], decomposition)
        components = components[None, :, np.isfinite(components[0])]
    else:
        components = chained(decomposition, _windows(power, decomposition.window, first))
    score = float(envelope_entropy(components).mean())
    return {"score": score, "n": components[:, 0].size, "goals": [score, 0.0]}


def _windows(power: Floats, length: int, first: int) -> Floats:
    if length <= len(power):
        ends = np.linspace(max(first, length - 1), len(power) - 1, _MOST_WINDOWS).astype(int)
        windows = sliding_window_view(power, length)[np.unique(ends) - length + 1]
        # This leaves out those with a hole too, whose range is NaN.
        if (varied := np.ptp(windows, axis=1) > 0).any():
            return windows[varied]
    raise InputError(f"no window of {length} rows has varying power and no gap. Shorten it.")


def envelope_entropy(components: Floats) -> Floats:
    """Return the least entropy of a mode's envelope, over its maximum log n, as (count,).

    `components` is (count, components, n). The last of several is the residual, and no mode.
    The envelope is the modulus of the analytic signal, scaled to add up to 1.
    """
    from scipy.signal import hilbert
    from scipy.special import entr

    envelopes = np.abs(hilbert(components[:, : max(1, components.shape[1] - 1)]))
    sums = envelopes.sum(axis=2)
    # An empty mode holds rounding errors alone, and must not win by their chance shape.
    filled = sums > _NEGLIGIBLE * np.abs(components).sum(axis=(1, 2))[:, None]
    entropies = entr(envelopes / np.where(filled, sums, 1)[..., None]).sum(axis=2)
    return np.where(filled, entropies / np.log(components.shape[2]), 1.0).min(axis=1)
