"""Joining the components whose sample entropy is alike on the training rows."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from windcli.core.arrays import Indexes
from windcli.core.state import Stored
from windcli.decompositions.entropy import alike, sample_entropy
from windcli.forecasting.forecaster import Choice, Forecast, Forecaster
from windcli.forecasting.known import KnownPanel
from windcli.forecasting.rows import Rows
from windcli.forecasting.wrappers.decomposed import Decomposed

_MOST_ROWS = 3000
"""Sample entropy compares all pairs of rows, and changes little beyond this many."""


@dataclass(frozen=True)
class GroupedState(Stored):
    inner: Any
    groups: list[list[int]]


@dataclass(frozen=True)
class Grouped(Forecaster[GroupedState]):
    """It measures each component as a model gets it: by its newest value at each row."""

    inner: Decomposed
    count: int

    def fit(self, panel: KnownPanel, rows: Rows, rng: np.random.Generator) -> GroupedState:
        ends, first_step = _stretch(rows), self.inner.decomposition.first_step
        entropies = [
            [sample_entropy(own) for own in series.components(first_step, 1, ends)[..., 0].T]
            for series in panel.series
        ]
        groups = alike(np.mean(entropies, axis=0), self.count)
        return GroupedState(self._with(groups).fit(panel, rows, rng), groups)

    def predict(self, state: GroupedState, panel: KnownPanel, rows: Rows) -> Forecast:
        return self._with(state.groups).predict(state.inner, panel, rows)

    def _with(self, groups: list[list[int]]) -> Decomposed:
        chosen = self.inner.decomposition.model_copy(update={"groups": tuple(map(tuple, groups))})
        return replace(self.inner, decomposition=chosen)

    def parts(self, state: GroupedState) -> list[tuple[Forecaster[Any], Any]]:
        return [(self._with(state.groups), state.inner)]

    def choices(self, state: GroupedState) -> Iterator[Choice]:
        yield Choice("groups", state.groups)
        yield from super().choices(state)


def _stretch(rows: Rows) -> Indexes:
    """Return the consecutive rows that hold the newest training targets."""
    targets = np.unique(rows.targets)[-_MOST_ROWS:]
    return np.arange(max(targets[0], targets[-1] - 10 * _MOST_ROWS), targets[-1] + 1)
