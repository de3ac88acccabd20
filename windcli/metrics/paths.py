"""Proper scores of whole distributions (Gneiting and Raftery 2007). Lower is better."""

import numpy as np

from windcli.core.arrays import Floats, Indexes
from windcli.metrics.intervals import pinball_losses

PATH_METRICS = ("crps", "energy_score")
_PARTNERS = 8


def crps_of_paths(actual: Floats, paths: Floats) -> Floats:
    """Return each row's CRPS, from paths as (rows, count)."""
    count = paths.shape[1]
    # Half the mean distance between two paths, from their order.
    spread = np.sort(paths, axis=1) @ (2 * np.arange(count) + 1 - count) / count**2
    return np.abs(paths - actual[:, None]).mean(axis=1) - spread


def crps_of_quantiles(actual: Floats, quantiles: Floats, levels: Floats) -> Floats:
    """Return each row's CRPS, from (rows, levels). Each quantile stands for the levels near it."""
    errors = actual[:, None] - quantiles
    widths = np.diff([0, *(levels[1:] + levels[:-1]) / 2, 1])
    return 2 * pinball_losses(errors, levels) @ widths


def energy_scores(actual: Floats, paths: Floats, origins: Indexes) -> Floats:
    """Return for each row the energy score of its origin, over that origin's measured rows.

    The distance between paths is averaged over a few partners of each, and not over all pairs.
    """
    scores, measured = np.full(len(actual), np.nan), np.flatnonzero(np.isfinite(actual))
    order = measured[np.argsort(origins[measured], kind="stable")]
    _, starts, counts = np.unique(origins[order], return_index=True, return_counts=True)
    if not len(order):
        return scores
    own = paths[order]

    def mean_distance(other: Floats) -> Floats:
        return np.sqrt(np.add.reduceat((own - other) ** 2, starts)).mean(axis=1)

    shifts = range(1, min(_PARTNERS + 1, paths.shape[1]))
    apart = sum(mean_distance(np.roll(own, shift, axis=1)) for shift in shifts) / max(
        len(shifts), 1
    )
    scores[order] = (mean_distance(actual[order, None]) - apart / 2).repeat(counts)
    return scores
