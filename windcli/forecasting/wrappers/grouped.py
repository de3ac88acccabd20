"""Joining the components whose sample entropy is alike on the training rows."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any

import numpy as np

from windcli.core.arrays import Floats
from windcli.core.state import Stored
from windcli.datasets.record import hold
from windcli.decompositions import Decomposition
from windcli.decompositions.entropy import entropy_groups, sample_entropy
from windcli.forecasting.component_store import component_tails
from windcli.forecasting.forecaster import Choice, Forecast, Forecaster, require_rows
from windcli.forecasting.known import KnownPanel, KnownSeries
from windcli.forecasting.rows import Rows
from windcli.forecasting.wrappers.decomposed import Decomposed

_MOST_WINDOWS = 32
_MOST_ROWS = 3000
"""Sample entropy compares all pairs of rows, and changes little beyond this many."""


@dataclass(frozen=True)
class GroupedState(Stored):
    inner: Any
    groups: list[list[int]]


@dataclass(frozen=True)
class Grouped(Forecaster[GroupedState]):
    """It settles a count of `groups`, and fits the forecaster inside with those groups."""

    inner: Decomposed
    count: int

    def fit(self, panel: KnownPanel, rows: Rows, rng: np.random.Generator) -> GroupedState:
        first_step = self.inner.decomposition.first_step
        samples = (_samples(series, first_step, own) for series, own in panel.each(rows))
        entropies = [[sample_entropy(own) for own in sample] for sample in chain(*samples)]
        if not entropies:
            require_rows(0, f"a window of {first_step.window} rows without a gap")
        groups = entropy_groups(np.mean(entropies, axis=0), self.count)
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


def _samples(series: KnownSeries, decomposition: Decomposition, rows: Rows) -> Floats:
    """Return the components of windows all over the training rows, as (windows, components, n).

    A whole series gives one sample: its newest training rows.
    """
    if decomposition.protocol == "whole_series":
        last = rows.targets[-1]
        ends = np.arange(max(rows.targets[0], last - _MOST_ROWS), last + 1)
        return series.components(decomposition, 1, ends).T
    power, window = series.arrived("power"), decomposition.window
    gapless = np.isnan(hold(np.where(np.isnan(power), 1.0, np.nan), window - 1))
    rows = rows[gapless[rows.targets] & (rows.targets >= window - 1)]
    ends = rows.targets[rows.sample(_MOST_WINDOWS)]
    return component_tails(power, decomposition, min(window, _MOST_ROWS), ends)
