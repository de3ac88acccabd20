"""Whether one forecast is better than another, on rows in time order with correlated errors."""

from dataclasses import dataclass
from math import ceil

import numpy as np

from windcli.core.arrays import Floats

LEAST_ROWS = 20
_RESAMPLES = 1000
_MOST_BLOCKS = 200


@dataclass(frozen=True)
class DieboldMariano:
    statistic: float
    """Negative if the first forecast has the lower loss."""

    p_value: float


def correlated_lags(differences: Floats, horizon: int) -> int:
    """The lags that the variance must span: twice Andrews' (1991) AR(1) rule for Bartlett weights.

    With the rule as published, the test rejects too often on short, strongly correlated series.
    Errors `horizon` steps ahead overlap by `horizon - 1` steps, whatever the data shows.
    """
    rows, centred = len(differences), differences - differences.mean()
    total = centred @ centred
    rho = np.clip(centred[1:] @ centred[:-1] / total, 0, 0.97) if total else 0.0
    andrews = 1.1447 * (rows * (2 * rho / (1 - rho**2)) ** 2) ** (1 / 3)
    return int(min(max(2 * andrews, 2 * (horizon - 1), rows ** (1 / 3)), max(rows // 3 - 1, 0)))


def diebold_mariano(differences: Floats, lags: int) -> DieboldMariano:
    """The two-sided test of equal mean loss, from the row-by-row differences of two losses.

    The variance is Newey and West's. The correction is that of Harvey, Leybourne and Newbold
    (1997), for `h = lags + 1`. Equal losses give p = 1, and too few rows give NaN.
    """
    from scipy.special import stdtr

    rows, span = len(differences), lags + 1
    if rows < LEAST_ROWS:
        return DieboldMariano(np.nan, np.nan)
    if not differences.any():
        return DieboldMariano(0.0, 1.0)
    # Bartlett's weighted sum of autocovariances equals the mean square of all moving sums.
    totals = np.cumsum(np.pad(differences - differences.mean(), (span, lags)))
    sums = totals[span:] - totals[:-span]
    error = np.sqrt(sums @ sums / span) / rows
    correction = np.sqrt((rows + 1 - 2 * span + span * lags / rows) / rows)
    with np.errstate(divide="ignore"):
        statistic = correction * differences.mean() / error
    return DieboldMariano(float(statistic), float(2 * stdtr(rows - 1, -abs(statistic))))


def skill_interval(losses: Floats, reference: Floats, lags: int) -> tuple[float, float]:
    """A circular block bootstrap's 95% percentile interval for skill, in %.

    `losses` is squared errors as (repeats, rows), and skill is the mean over the repeats. Every
    repeat and the reference are resampled on the same rows, so repeats add no test data.
    """
    from scipy.special import stdtrit

    rows = len(reference)
    if rows < LEAST_ROWS or not reference.any():
        return np.nan, np.nan
    length = max(lags + 1, ceil(rows / _MOST_BLOCKS))
    blocks = rows // length
    starts = np.random.default_rng(0).integers(rows, size=(_RESAMPLES, blocks))

    def resampled(squares: Floats) -> Floats:
        totals = np.cumsum(np.concatenate([[0], squares, squares[:length]]))
        return np.sqrt((totals[length:] - totals[:-length])[starts].sum(axis=1))

    errors, reference_errors = np.mean([*map(resampled, losses)], axis=0), resampled(reference)
    defined = reference_errors > 0
    skills = 100 * (1 - errors[defined] / reference_errors[defined])
    low, middle, high = np.quantile(skills, [0.025, 0.5, 0.975])
    # Few blocks understate the spread, as few rows do: widen from the normal's to Student's.
    widening = np.sqrt(blocks / (blocks - 1)) * stdtrit(blocks - 1, 0.975) / 1.96
    high = min(middle + widening * (high - middle), 100)
    return float(middle - widening * (middle - low)), float(high)
