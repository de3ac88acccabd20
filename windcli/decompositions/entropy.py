"""Sample entropy, and groups of components in which it is alike."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from windcli.core.arrays import Floats

_LENGTH, _TOLERANCE = 2, 0.2
"""The usual m and r of Richman and Moorman 2000. r is a share of the standard deviation."""


def sample_entropy(values: Floats) -> float:
    """Return -log of the chance that two stretches that match go on to match for one more step.

    A stretch with a NaN is left out. If none go on to match, one is taken to, so that the result
    is finite.
    """
    from scipy.spatial import KDTree

    stretches = sliding_window_view(values, _LENGTH + 1)
    stretches = stretches[np.isfinite(stretches).all(axis=1)]
    if not len(stretches):
        return 0.0
    radius = _TOLERANCE * np.nanstd(values)
    trees = KDTree(stretches[:, :-1]), KDTree(stretches)
    pairs = [(own.count_neighbors(own, radius, np.inf) - len(stretches)) / 2 for own in trees]
    shorter, longer = np.maximum(pairs, 1)
    return float(np.log(shorter / longer))


def entropy_groups(entropies: Floats, count: int) -> list[list[int]]:
    """Return `count` groups of the components' numbers, by Ward's clustering of their entropies.

    The groups are in the order of their first components.
    """
    from scipy.cluster.hierarchy import cut_tree, linkage

    labels = np.arange(len(entropies))
    if count < len(entropies):
        labels = cut_tree(linkage(entropies[:, None], "ward"), count)[:, 0]
    return sorted((np.flatnonzero(labels == label) + 1).tolist() for label in set(labels))
