"""Inference over tasks that come in sources. Only the sources are independent of one another.

`losses` is (tasks, methods) throughout, and `sources` gives each task's source.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from windcli.core.arrays import Floats

_DRAWS = 9999
_FEW_SOURCES = 50
"""Up to this many, the bootstrap alone leaves equally good methods out far too often."""


def effective_sources(sources: ArrayLike) -> float:
    """Return the number of equally large sources that would give as precise a mean (Kish 1965)."""
    sizes = np.unique(sources, return_counts=True)[1]
    return float(sizes.sum() ** 2 / (sizes**2).sum())


def mean_interval(losses: Floats, sources: ArrayLike, alpha: float) -> tuple[Floats, Floats]:
    """Return the bounds of each method's mean loss. With one source, they are NaN.

    The standard error comes from drawing whole sources. Student's t widens it, since the
    percentiles of a few sources cover too little.
    """
    from scipy.special import stdtrit

    means, shares = _by_source(losses, sources)
    freedom = max(effective_sources(sources) - 1, 1) if len(shares) > 1 else np.nan
    error = _resampled(means, shares).std(axis=0) * np.sqrt((freedom + 1) / freedom)
    margin = stdtrit(freedom, 1 - alpha / 2) * error
    return shares @ means - margin, shares @ means + margin


def confidence_set_p_values(losses: Floats, sources: ArrayLike) -> Floats:
    """Return the level at which each method leaves the model confidence set.

    This is the range statistic of Hansen, Lunde and Nason (2011), with sources as the units of the
    bootstrap. With few sources, a method must also stand out among simulated equal methods.
    """
    means, shares = _by_source(losses, sources)
    if len(shares) < 2:
        return np.ones(losses.shape[1])
    pairs = np.array([_standardised(own[:, None] - means, shares) for own in means.T])
    order = list(_eliminated(pairs))[::-1]
    means, pairs = means[:, order], pairs[np.ix_(order, order)]
    deviations = _resampled(means, shares) - shares @ means
    normal = None
    if effective_sources(sources) <= _FEW_SOURCES:
        normal = np.random.default_rng(1).normal(size=(_DRAWS // 5, *means.shape))
    # The set grows from the best method on, and so does the greatest statistic that chance gives.
    drawn, simulated = np.zeros(_DRAWS), np.zeros(_DRAWS // 5)
    p_values = np.ones(len(order))
    for last in range(1, len(order)):
        errors = _standard_errors(means[:, [last]] - means[:, :last], shares)
        gaps = _ratio(deviations[:, [last]] - deviations[:, :last], errors)
        drawn = np.maximum(drawn, np.abs(np.where(errors > 0, gaps, 0)).max(axis=1))
        if normal is not None:
            gaps = _standardised(normal[..., [last]] - normal[..., :last], shares)
            simulated = np.maximum(simulated, np.abs(gaps).max(axis=1))
        observed = pairs[: last + 1, : last + 1].max()
        p_values[last] = max(np.mean(drawn >= observed), np.mean(simulated >= observed))
    return np.maximum.accumulate(p_values[::-1])[::-1][np.argsort(order)]


def _by_source(losses: Floats, sources: ArrayLike) -> tuple[Floats, Floats]:
    """Return the mean losses as (sources, methods), and each source's share of the tasks."""
    _, numbers, sizes = np.unique(sources, return_inverse=True, return_counts=True)
    means = np.array([losses[numbers == number].mean(axis=0) for number in range(len(sizes))])
    return means, sizes / sizes.sum()


def _resampled(means: Floats, shares: Floats) -> Floats:
    """Return the means over all tasks of sources drawn with replacement, as (draws, methods)."""
    count = len(shares)
    weights = (
        np.random.default_rng(0).multinomial(count, np.full(count, 1 / count), _DRAWS) * shares
    )
    return weights @ means / weights.sum(axis=1, keepdims=True)


def _standard_errors(differences: Floats, shares: Floats) -> Floats:
    """Return the standard errors of the means of `differences`, which is (..., sources, pairs)."""
    centred = differences - (shares @ differences)[..., None, :]
    return np.sqrt(shares**2 @ centred**2)


def _standardised(differences: Floats, shares: Floats) -> Floats:
    return _ratio(shares @ differences, _standard_errors(differences, shares))


def _ratio(gaps: Floats, errors: Floats) -> Floats:
    """Return 0 for methods that always tie, and a huge number for a gap that never varies."""
    return gaps / np.maximum(errors, 1e-100)


def _eliminated(pairs: Floats) -> Iterator[int]:
    """Yield the methods in turn, each the one that lies farthest behind another that is left."""
    left = list(range(len(pairs)))
    while left:
        yield left.pop(int(pairs[np.ix_(left, left)].max(axis=1).argmax()))
