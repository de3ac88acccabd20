"""Scores of prediction intervals and quantiles (Wang 2019; Winkler 1972).

Arrays are (rows,) unless a docstring gives another shape.
"""

import numpy as np

from windcli.core.arrays import Floats

COVERAGE_PENALTY = 50.0
LEAST_PIRD_WIDTH = 0.01
INTERVAL_METRICS = ("picp", "pinaw", "pird", "cwc", "winkler", "pinball")


def outside(actual: Floats, lower: Floats, upper: Floats) -> Floats:
    """Return the distance from each actual value to its interval, which is 0 inside it."""
    return np.maximum(np.maximum(lower - actual, actual - upper), 0)


def without_standstill(actual: Floats, lower: Floats) -> Floats:
    """Raise a negative actual value to 0 where its interval starts at 0.

    An idle farm measures a little below 0, and that should not count as a miss.
    """
    return np.where(lower == 0, np.maximum(actual, 0), actual)


def interval_shape(actual: Floats, lower: Floats, upper: Floats) -> tuple[float, float, float]:
    """Return PICP, PINAW and PIRD as fractions. The last two are NaN if `actual` is constant.

    With `R` the range of `actual`: PICP is the share inside, PINAW is `mean(width) / R`, and PIRD
    (reconstructed) is the mean over the misses of `distance / max(width, 0.01 R)`, or 0.
    """
    spread = np.ptp(actual) or np.nan
    width, distance = upper - lower, outside(actual, lower, upper)
    misses = int(np.count_nonzero(distance))
    deviation = (distance / np.maximum(width, LEAST_PIRD_WIDTH * spread)).sum()
    picp = (len(actual) - misses) / len(actual)
    return picp, width.mean() / spread, deviation / max(misses, 1)


def shortfall_penalty(
    picp: Floats | float, level: float, steepness: float = COVERAGE_PENALTY
) -> Floats:
    """Return `exp(-steepness (picp - level))` where the coverage is below the level, and else 0."""
    return np.where(picp < level, np.exp(np.minimum(steepness * (level - picp), 50)), 0)


def interval_scores(
    actual: Floats, lower: Floats, upper: Floats, capacity: Floats, level: float
) -> dict[str, float]:
    """Return the interval columns of `metrics.csv`, for intervals that should cover `level`.

    CWC is `PINAW (1 + penalty)`. Winkler is `width + 2 distance / (1 - level)`, over capacity.
    """
    picp, pinaw, pird = interval_shape(actual, lower, upper)
    winkler = upper - lower + 2 / (1 - level) * outside(actual, lower, upper)
    return {
        "picp": float(picp),
        "pinaw": float(pinaw),
        "pird": float(pird),
        "cwc": float(pinaw * (1 + shortfall_penalty(picp, level))),
        "winkler": float(np.mean(winkler / capacity)),
    }


def pinball_losses(errors: Floats, levels: Floats) -> Floats:
    """Return `max(q e, (q - 1) e)` for errors `e` as (rows, levels) at the levels `q`."""
    return np.maximum(levels * errors, (levels - 1) * errors)


def pinball(actual: Floats, quantiles: Floats, levels: Floats, capacity: Floats) -> float:
    """Return the mean pinball loss over capacity, from quantiles as (rows, levels)."""
    errors = (actual[:, None] - quantiles) / capacity[:, None]
    return float(pinball_losses(errors, levels).mean())
