"""Whether runs on changed data differ from those on the original by more than chance."""

from functools import cache
from itertools import combinations

import numpy as np

from windcli.core.arrays import Floats


def distances(runs: Floats, tolerance: float) -> Floats:
    """Return the root mean square difference of each pair of runs, over their shared forecasts.

    `runs` is (runs, forecasts), with NaN where a run lacks one. Differences within `tolerance` are
    none. A pair that shares no forecast gets the mean of the others.
    """
    found = np.empty((len(runs), len(runs)))
    for at, run in enumerate(runs):
        gaps = np.abs(runs - run)
        shared = np.isfinite(gaps).sum(axis=1)
        squares = np.where(gaps > tolerance, gaps, 0) ** 2
        found[at] = np.sqrt(squares.sum(axis=1) / np.where(shared, shared, np.nan))
    np.fill_diagonal(found, np.nan)
    found[np.isnan(found)] = np.nanmean(found) if np.isfinite(found).any() else 0
    np.fill_diagonal(found, 0)
    return found


def p_value(apart: Floats, changed: int) -> float:
    """Return the chance that any `changed` runs stand as far from the rest as the last ones do.

    This is a permutation test on the energy distance, over all splits. So it is exact, whatever
    the distribution of the program's randomness.
    """
    weights = _splits(len(apart), changed)
    energies = -((weights @ apart) * weights).sum(axis=1)
    return float((energies >= energies[-1] - 1e-9 * apart.max()).mean())


@cache
def _splits(runs: int, changed: int) -> Floats:
    """Return for each split the weights of a difference of means. The true split comes last."""
    chosen = np.array(list(combinations(range(runs), changed)))
    weights = np.full((len(chosen), runs), -1 / (runs - changed))
    np.put_along_axis(weights, chosen, 1 / changed, axis=1)
    return weights
