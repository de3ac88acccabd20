"""Rank statistics for comparing several methods. Lower scores are better throughout.

They are written out here, since importing `scipy.stats` takes as long as a small run.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from windcli.core.arrays import Floats

ALPHA = 0.05
"""The level of every significance test."""
_SHUFFLES = 9999
_TOLERATED_EXCESS = 1.2
"""Nemenyi's published gap is kept unless chance exceeds it more often than this times alpha."""

_MOST_SHUFFLED_RANKS = 100
"""With more ranks than this, the large-sample distributions hold their level."""


@dataclass(frozen=True)
class Friedman:
    mean_ranks: Floats
    """One for each method; 1 is the best."""

    statistic: float
    p_value: float
    blocks: int


def holm(p_values: ArrayLike) -> Floats:
    """Return p-values with Holm's step-down correction. NaN stays NaN, and is not counted."""
    raw = np.asarray(p_values, dtype=float)
    count = int(np.count_nonzero(~np.isnan(raw)))
    order = np.argsort(raw, kind="stable")[:count]
    adjusted = np.full(raw.shape, np.nan)
    adjusted[order] = np.minimum(np.maximum.accumulate(raw[order] * np.arange(count, 0, -1)), 1)
    return adjusted


def holm_level(p_holm: Floats, alpha: float) -> float:
    """Return the level at which Holm's procedure stopped.

    It rejects the tests with p below this.
    """
    return alpha / max(int(np.count_nonzero(p_holm >= alpha)), 1)


def average_ranks(scores: Floats) -> Floats:
    """Return ranks from 1 along the last axis. Ties share their mean rank."""
    own, other = scores[..., :, None], scores[..., None, :]
    return (other < own).sum(axis=-1) + ((other == own).sum(axis=-1) + 1) / 2


def friedman(scores: ArrayLike) -> Friedman:
    """Return the mean ranks and Friedman's chi-squared test, corrected for ties.

    `scores` is (blocks, methods), where a block is a function or a case. A block that holds a NaN
    is left out. The test is NaN with fewer than two blocks or methods, and p is 1 if all tie.
    """
    from scipy.special import chdtrc

    table = np.asarray(scores, dtype=float)
    ranks = average_ranks(table[~np.isnan(table).any(axis=1)])
    blocks, methods = ranks.shape
    mean_ranks = ranks.mean(axis=0) if blocks else np.full(methods, np.nan)
    if blocks < 2 or methods < 2:
        return Friedman(mean_ranks, np.nan, np.nan, blocks)
    centred = ranks - (methods + 1) / 2
    spread = (centred**2).sum()
    statistic = (methods - 1) * (centred.sum(axis=0) ** 2).sum() / spread if spread else 0.0
    p_value = chdtrc(methods - 1, statistic)
    if ranks.size <= _MOST_SHUFFLED_RANKS:
        # The chi-squared curve alone would call four wins out of four significant.
        chance = (_chance_rank_sums(methods, blocks) ** 2).sum(axis=1)
        p_value = max(p_value, np.mean(chance >= (centred.sum(axis=0) ** 2).sum() - 1e-9))
    return Friedman(mean_ranks, float(statistic), float(p_value), blocks)


@lru_cache(maxsize=16)
def _chance_rank_sums(methods: int, blocks: int) -> Floats:
    """Return the centred rank sums of equally good methods, as (shuffles, methods)."""
    ranks = np.tile(np.arange(methods) - (methods - 1) / 2, (_SHUFFLES, blocks, 1))
    return np.random.default_rng(0).permuted(ranks, axis=2).sum(axis=1)


def critical_difference(methods: int, blocks: int, alpha: float = ALPHA) -> float:
    """Return nemenyi's smallest gap between two mean ranks that is significant (Demšar 2006)."""
    from scipy.special import ndtr

    if methods < 2 or blocks < 2:
        return np.nan
    # The distribution of the range of normal draws, integrated here: scipy.stats is slow to load.
    z, step = np.linspace(-8, 8, 321, retstep=True)
    ranges = np.linspace(0, 10, 1001)
    inside = (ndtr(z + ranges[:, None]) - ndtr(z)) ** (methods - 1)
    below = methods * step * inside @ np.exp(-z * z / 2) / np.sqrt(2 * np.pi)
    quantile = np.interp(1 - alpha, below, ranges)
    gap = quantile * np.sqrt(methods * (methods + 1) / (12 * blocks))
    if methods * blocks <= _MOST_SHUFFLED_RANKS:
        spans = np.ptp(_chance_rank_sums(methods, blocks), axis=1) / blocks
        if np.mean(spans > gap) > _TOLERATED_EXCESS * alpha:
            gap = np.quantile(spans, 1 - alpha, method="higher") + 1e-9
    return float(gap)


def signed_rank_test(first: Floats, second: Floats) -> tuple[float, float]:
    """Return the p-value and rank-biserial correlation of Wilcoxon's two-sided test on pairs.

    The correlation is -1 if `first` is lower in every pair that differs, and 1 if it is higher.
    Equal pairs are dropped. Up to 200 pairs the p-value is exact, also with tied differences.
    """
    from scipy.special import ndtr

    differs = first != second
    differences = first[differs] - second[differs]
    if not len(differences):
        return 1.0, 0.0
    ranks = average_ranks(np.abs(differences))
    total, higher = ranks.sum(), ranks[differences > 0].sum()
    smaller = min(higher, total - higher)
    if len(ranks) > 200:
        tail = ndtr((smaller - total / 2) / np.sqrt(ranks @ ranks / 4))
    else:
        # The chance of each sum of ranks under random signs. Doubled ranks are whole numbers.
        chances = np.zeros(int(2 * total) + 1)
        chances[0] = 1
        for rank in (2 * ranks).astype(int):
            chances[rank:] += chances[:-rank].copy()
            chances /= 2
        tail = chances[: int(2 * smaller) + 1].sum()
    return min(1.0, 2 * float(tail)), float(2 * higher / total - 1)
