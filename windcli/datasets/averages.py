"""Means that skip missing values, and take directions on the circle."""

from collections.abc import Callable

import numpy as np

from windcli.core.arrays import Floats, Indexes


def _on_circle(mean: Callable[[Floats], Floats], degrees: Floats) -> Floats:
    east, north = (mean(part(np.radians(degrees))) for part in (np.sin, np.cos))
    return np.degrees(np.arctan2(east, north)) % 360


def mean_by(groups: Indexes, size: int, values: Floats, circular: bool) -> Floats:
    """The mean of each of `size` groups; NaN for one without values."""
    if circular:
        return _on_circle(lambda part: mean_by(groups, size, part, False), values)
    known = ~np.isnan(values)
    counts = np.bincount(groups[known], minlength=size)
    return np.bincount(groups[known], values[known], size) / np.where(counts, counts, np.nan)


def mean_of_rows(values: Floats, circular: bool) -> Floats:
    if len(values) == 1:
        return values[0]
    if circular:
        return _on_circle(lambda part: mean_of_rows(part, False), values)
    counts = (~np.isnan(values)).sum(axis=0)
    return np.nansum(values, axis=0) / np.where(counts, counts, np.nan)
