"""Means that skip missing values, and take directions on the circle."""

from functools import cache
from typing import Any

import numpy as np

from windcli.core.arrays import Floats, Indexes

_HUNDREDTHS = 36_001


def _components(degrees: Floats) -> tuple[Floats, Floats]:
    # Loggers round directions, and looking a sine up is several times faster than computing it.
    if len(degrees) > _HUNDREDTHS and degrees[0] == np.round(degrees[0], 2):
        hundredths = np.rint(np.fmin(np.fmax(degrees, 0), 360) * 100)
        places, (sines, cosines) = hundredths.astype(np.intp), _table()
        east, north = sines[places], cosines[places]
        others = np.flatnonzero(hundredths / 100 != degrees)
        east[others], north[others] = _computed(degrees[others])
        return east, north
    return _computed(degrees)


def _computed(degrees: Floats) -> tuple[Floats, Floats]:
    radians = np.radians(degrees)
    return np.sin(radians), np.cos(radians)


@cache
def _table() -> tuple[Floats, Floats]:
    return _computed(np.arange(_HUNDREDTHS) / 100)


def _degrees(east: Floats, north: Floats) -> Floats:
    return np.degrees(np.arctan2(east, north)) % 360


def mean_by(
    groups: Indexes, size: int, values: Floats, circular: bool, weights: Floats | None = None
) -> Floats:
    """Return the mean of each of `size` groups, and NaN for one without values."""
    if circular:
        parts = _components(values)
        return _degrees(*(mean_by(groups, size, part, False, weights) for part in parts))
    known = ~np.isnan(values)
    counts = np.bincount(groups[known], None if weights is None else weights[known], size)
    totals = values if weights is None else values * weights
    return np.bincount(groups[known], totals[known], size) / np.where(counts, counts, np.nan)


def mean_of_rows(rows: list[Floats], circular: bool) -> Floats:
    """Return the mean over several series at each time.

    They are added one by one, so that a large farm's table is never copied.
    """
    totals, counts = np.zeros((1 + circular, len(rows[0]))), np.zeros(len(rows[0]))
    for row in rows:
        known: Any = ~np.isnan(row)
        known = True if known.all() else known
        for total, part in zip(totals, _components(row) if circular else [row], strict=True):
            np.add(total, part, out=total, where=known)
        counts += known
    means = totals / np.where(counts, counts, np.nan)
    return _degrees(*means) if circular else means[0]
