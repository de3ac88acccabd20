"""Mean powers of periods, split smoothly into shorter periods with their energy kept."""

import numpy as np

from windcli.core.arrays import Floats

_BISECTIONS = 60


def split_smoothly(means: Floats, parts: int, capacity: Floats) -> Floats:
    """Turn (periods, curves) into (periods * parts, curves). The periods follow one another.

    Each period keeps its mean, and its curves keep their order, so quantiles do not cross. The
    parts lie from 0 to the period's `capacity`. A mean outside that range is repeated.
    """
    if parts == 1 or len(means) == 1:
        return np.repeat(means, parts, axis=0)
    smooth, periods = _spline_means(means, parts), np.arange(len(means))
    below = np.full((len(means), parts), -np.inf)
    for curves in np.argsort(means, axis=1, kind="stable").T:
        mean, ceiling = means[periods, curves, None], capacity[:, None]
        outside = (mean < 0) | (mean > ceiling)
        low = np.where(outside, mean, np.maximum(below, 0))
        below = _bounded(smooth[periods, :, curves], mean, low, np.where(outside, mean, ceiling))
        smooth[periods, :, curves] = below
    return smooth.reshape(-1, means.shape[1])


def _spline_means(means: Floats, parts: int) -> Floats:
    """Return the slopes of a spline through the energy so far, as (periods, parts, curves)."""
    from scipy.interpolate import CubicSpline

    energy = np.vstack([np.zeros(means.shape[1]), means.cumsum(axis=0)])
    spline = CubicSpline(np.arange(len(energy)), energy, bc_type="natural")
    steps = np.diff(spline(np.arange(len(means) * parts + 1) / parts), axis=0)
    return parts * steps.reshape(len(means), parts, -1)


def _bounded(values: Floats, mean: Floats, low: Floats, high: Floats) -> Floats:
    """Return the nearest rows within the bounds that have this mean: a shift, then a clip."""
    least = (low - values).min(axis=1, keepdims=True)
    most = (mean - values).max(axis=1, keepdims=True)
    for _ in range(_BISECTIONS):
        shift = (least + most) / 2
        short = np.clip(values + shift, low, high).mean(axis=1, keepdims=True) < mean
        least, most = np.where(short, shift, least), np.where(short, most, shift)
    return np.clip(values + most, low, high)
