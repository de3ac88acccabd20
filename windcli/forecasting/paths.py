"""Sample paths: each row's quantiles, joined by a Gaussian copula over leads and series."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Self

import numpy as np

from windcli.core.arrays import Floats, Indexes
from windcli.core.seeds import generator, scattered
from windcli.core.state import Stored
from windcli.forecasting.rows import Selection

PATH_LEVELS = (0.005, 0.025, *(step / 20 for step in range(1, 20)), 0.975, 0.995)
"""A path takes its values from straight lines between these quantiles."""

_CHOICES = 64
"""Each origin takes one of this many choices of paths from the pool. With a single choice, the
same chance error would be made at every origin."""


@dataclass(frozen=True)
class Paths(Stored):
    """What it takes to draw the paths of one series' forecasts.

    A column of `scores` is the same draw in every series, so their paths can be added up.
    """

    levels: list[float]
    quantiles: Floats
    """As (rows, levels)."""

    scores: Floats
    """A pool of normal draws as (leads of each fit, draws), correlated as the errors are."""

    places: Indexes
    """Each row's place in `scores`."""

    times: Indexes
    """Each row's origin as a number that does not depend on the file."""

    def __getitem__(self, selection: Selection) -> Self:
        quantiles, places = self.quantiles[selection], self.places[selection]
        return replace(self, quantiles=quantiles, places=places, times=self.times[selection])

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        """Return the rows of several fits, one after the other."""
        starts = np.cumsum([0, *(len(part.scores) for part in parts[:-1])])
        return cls(
            parts[0].levels,
            np.concatenate([part.quantiles for part in parts]),
            np.concatenate([part.scores for part in parts]),
            np.concatenate([own.places + start for own, start in zip(parts, starts, strict=True)]),
            np.concatenate([part.times for part in parts]),
        )

    def draw(self, count: int) -> Floats:
        """Return (rows, count). A row's values are its quantiles at evenly spaced levels.

        They are put in the order of the normal draws, as in ensemble copula coupling
        (Schefzik, Thorarinsdottir and Gneiting 2013).
        """
        place = np.interp((np.arange(count) + 0.5) / count, self.levels, range(len(self.levels)))
        below = self.quantiles[:, np.floor(place).astype(int)]
        rising = below + (self.quantiles[:, np.ceil(place).astype(int)] - below) * (place % 1)
        choices = (scattered(self.times) * _CHOICES).astype(np.int64)
        keys, of_row = np.unique(self.places * _CHOICES + choices, return_inverse=True)
        chosen = _choices(self.scores.shape[1], count)[keys % _CHOICES]
        scores = self.scores[keys[:, None] // _CHOICES, chosen]
        ranks = scores.argsort(kind="stable").argsort()
        return np.take_along_axis(rising, ranks[of_row], axis=1)


@lru_cache(maxsize=4)
def _choices(pool: int, count: int) -> Indexes:
    rng = generator(0, "choices of paths")
    return np.array([rng.permutation(pool)[:count] for _ in range(_CHOICES)])
