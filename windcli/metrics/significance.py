"""Whether one forecast is better than another, on rows in time order with correlated errors."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from windcli.core.arrays import Floats, Indexes

LEAST_ROWS = 20
LEAST_HORIZONS = 6
"""A test must be this many times as long as the horizon, over which the errors overlap."""


@dataclass(frozen=True)
class Losses:
    """One method's losses, which are the squared errors."""

    by_time: Floats
    """The mean over the repeats at each time."""

    by_repeat: Floats
    """The mean over the times in each repeat. A method that is not random has one."""

    @classmethod
    def of(cls, losses: Floats) -> "Losses":
        """Average losses that are given as (repeats, times)."""
        return cls(losses.mean(axis=0), losses.mean(axis=1))


@dataclass(frozen=True)
class DieboldMariano:
    statistic: float
    """Negative if the first forecast has the lower loss."""

    p_value: float
    lags: int


def rows_needed(horizon: int) -> int:
    """Return the fewest rows on which the test is run for this horizon."""
    return max(LEAST_ROWS, LEAST_HORIZONS * horizon)


def correlated_lags(differences: Floats, horizon: int) -> int:
    """Return the lags that the variance must span: twice Andrews' (1991) rule for an AR(1).

    With the rule as published, the test rejects too often on short, strongly correlated series.
    Errors `horizon` steps ahead overlap by `horizon - 1` steps, whatever the data shows.
    """
    rows, centred = len(differences), differences - differences.mean()
    total = centred @ centred
    rho = np.clip(centred[1:] @ centred[:-1] / total, 0, 0.97) if total else 0.0
    andrews = 1.1447 * (rows * (2 * rho / (1 - rho**2)) ** 2) ** (1 / 3)
    return int(min(max(2 * andrews, 2 * (horizon - 1), rows ** (1 / 3)), max(rows // 3 - 1, 0)))


def diebold_mariano(first: Losses, second: Losses, horizon: int) -> DieboldMariano:
    """Test on both sides whether two methods have equal mean losses.

    Chance has up to three sources: the test period, and each method's seed. The variance over
    time is Newey and West's, with the correction of Harvey, Leybourne and Newbold (1997). Equal
    losses give p = 1, and a test that is too short gives NaN.
    """
    differences = first.by_time - second.by_time
    if len(differences) < rows_needed(horizon):
        return DieboldMariano(np.nan, np.nan, 0)
    lags = correlated_lags(differences, horizon)
    if not differences.any():
        return DieboldMariano(0.0, 1.0, lags)
    terms = [_over_time(differences, lags), _over_seeds(first), _over_seeds(second)]
    variances = np.array([own @ own for own in terms])
    with np.errstate(divide="ignore"):
        statistic = float(differences.mean() / np.sqrt(variances.sum()))
    return DieboldMariano(
        statistic, _p_value(statistic, variances, _freedom(first, second, lags)), lags
    )


def _freedom(first: Losses, second: Losses, lags: int) -> Floats:
    """Return the degrees of freedom of each source of chance.

    With Bartlett's weights, the variance over time has about 1.5 rows / (lags + 1) of them.
    """
    seeds = [max(len(own.by_repeat) - 1, 1) for own in (first, second)]
    return np.array([min(1.5 / (lags + 1), 1) * len(first.by_time) - 1, *seeds])


def _critical(freedom: Floats, alpha: float) -> Floats:
    from scipy.special import stdtrit

    return -stdtrit(freedom, alpha / 2)


def _p_value(statistic: float, variances: Floats, freedom: Floats) -> float:
    """Return the p-value, with each variance weighed by its own critical value (Banerjee 1961).

    Unlike Welch's approximation, this holds its level with as few as two repeats.
    """
    from scipy.special import stdtr

    if not (used := variances > 0).any():
        return 0.0
    shares, freedom = variances[used] / variances.sum(), freedom[used]
    alone = np.maximum(2 * stdtr(freedom, -abs(statistic)), 1e-100)
    low, high = np.log(alone.min()), np.log(alone.max())
    while high - low > 1e-9:
        middle = (low + high) / 2
        rejects = shares @ _critical(freedom, np.exp(middle)) ** 2 < statistic**2
        low, high = (low, middle) if rejects else (middle, high)
    return float(np.exp(high))


def _over_time(values: Floats, lags: int) -> Floats:
    """Return terms, linear in `values`, whose squares add up to the variance of the mean."""
    rows, span = len(values), lags + 1
    # Bartlett's weighted sum of autocovariances equals the mean square of all moving sums.
    totals = np.zeros(rows + span + lags)
    np.cumsum(values - values.mean(), out=totals[span : span + rows])
    totals[span + rows :] = totals[span + rows - 1]
    correction = (rows + 1 - 2 * span + span * lags / rows) / rows
    return (totals[span:] - totals[:-span]) / (rows * np.sqrt(span * correction))


def _over_seeds(losses: Losses) -> Floats:
    repeats = len(losses.by_repeat)
    return (losses.by_repeat - losses.by_repeat.mean()) / np.sqrt(max(repeats * (repeats - 1), 1))


def skill_interval(
    losses: Losses, reference: Losses, test: DieboldMariano, alpha: float = 0.05
) -> tuple[float, float]:
    """Return the skills, in %, that the test does not reject at the level `alpha`.

    A ratio r of mean squared errors is kept if `losses - r reference` may have a mean of zero, as
    in Fieller's interval. So the interval holds 0 exactly if the test finds no difference.
    """
    if np.isnan(test.p_value) or not reference.by_time.any():
        return np.nan, np.nan
    if not losses.by_time.any():
        return 100.0, 100.0
    critical = _critical(_freedom(losses, reference, test.lags), alpha)

    def margins(own: Losses, seeded: Sequence[int]) -> Floats:
        terms = [_over_time(own.by_time, test.lags), _over_seeds(losses), _over_seeds(reference)]
        weights = critical * (1, *seeded) / own.by_time.mean()
        return np.concatenate([weight * each for weight, each in zip(weights, terms, strict=True)])

    ratio = float(losses.by_time.mean() / reference.by_time.mean())
    other = margins(reference, (0, 1))
    gap = margins(losses, (1, 0)) - other
    # With r = ratio (1 + x), the test keeps the x for which x^2 <= |gap - x other|^2.
    a, b, c = float(1 - other @ other), float(gap @ other), float(gap @ gap)
    root = np.sqrt(b * b + a * c) if b * b + a * c >= 0 else np.nan
    low = -c / (root - b) if root > b else (-np.inf if c else 0.0)
    high = c / (root + b) if root > -b else (np.inf if c else 0.0)
    # When a few rows hold most of the loss, an end can be unbounded, or the kept ratios two rays.
    # The delta method on the ratio's logarithm then bounds that end, beyond equal losses.
    spread, equal = np.exp(min(np.sqrt(c), 50)), 1 / ratio - 1
    if equal**2 <= (gap - equal * other) @ (gap - equal * other):
        low, high = min(low, equal), max(high, equal)
    least = max(ratio * (1 + low), min(ratio, 1) / spread)
    most = min(ratio * (1 + high), max(ratio, 1) * spread)
    return float(100 * (1 - np.sqrt(most))), float(100 * (1 - np.sqrt(least)))


@dataclass(frozen=True)
class Timeline:
    """Groups forecasts by their target time, so that they form one series for a test.

    Forecasts for the same time err together, so their losses are added up and count as one.
    """

    starts: Indexes
    """Each time's first row."""

    longest_lead: int
    """The longest lead, counted in distinct times. Errors up to that far apart are correlated."""

    @classmethod
    def of(cls, times: Indexes, origins: Indexes) -> "Timeline":
        """Build the timeline from each row's target time, in rising order, and its origin."""
        starts = np.flatnonzero(np.diff(times, prepend=times[:1] - 1))
        if not len(starts):
            return cls(starts, 1)
        earliest = np.minimum.reduceat(origins, starts)
        passed = np.searchsorted(times[starts], earliest, side="right")
        return cls(starts, int((np.arange(1, len(starts) + 1) - passed).max()))

    def totals(self, values: Floats) -> Floats:
        """Add up the values of each time, along the last axis."""
        if values.shape[-1] == len(self.starts):
            return values
        return np.add.reduceat(values, self.starts, axis=-1)


def independent_rows(values: Floats, timeline: Timeline) -> int:
    """Return how many independent rows would tell the mean of `values` as well as these do."""
    totals = timeline.totals(values - values.mean())
    deviations = _over_time(totals, correlated_lags(totals, timeline.longest_lead))
    variance = deviations @ deviations * (len(totals) / len(values)) ** 2
    return int(np.clip(values.var() / variance, 1, len(totals))) if variance else len(totals)
