"""A design as a network reads it: one history for each origin, and other inputs for each row."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from windcli.core.arrays import Floats, Indexes, Mask
from windcli.core.state import Stored
from windcli.forecasting.inputs.design import Design
from windcli.forecasting.inputs.scaling import Scaling
from windcli.forecasting.rows import Rows
from windcli.models.deep.shape import NetworkShape

Singles = NDArray[np.float32]

_MOST_DEVIATIONS = 20.0


@dataclass(frozen=True)
class Samples:
    history: Singles
    """(origins, steps, channels), oldest first."""

    origin: Indexes
    """Each row's place in `history`."""

    others: Singles
    lead: Indexes
    """Each row's place among the `leads` of the training rows."""

    target: Singles
    leads: int

    def shape(self, outputs: int) -> NetworkShape:
        _, steps, channels = self.history.shape
        return NetworkShape(steps, channels, self.others.shape[1], self.leads, outputs)

    def by_origin(self) -> Self:
        order = np.argsort(self.origin, kind="stable")
        return self._select(self.history, self.origin[order], order)

    def of_origins(self, chosen: Indexes) -> Self:
        """Return these origins with all their rows, which must be in the order of `by_origin`."""
        first = self.origin.searchsorted(chosen)
        counts = self.origin.searchsorted(chosen, side="right") - first
        origin = np.repeat(np.arange(len(chosen)), counts)
        rows = np.arange(len(origin)) + (first - counts.cumsum() + counts)[origin]
        return self._select(self.history[chosen], origin, rows)

    def _select(self, history: Singles, origin: Indexes, rows: Indexes) -> Self:
        others, lead, target = self.others[rows], self.lead[rows], self.target[rows]
        return type(self)(history, origin, others, lead, target, self.leads)


def split_rows(rows: Rows, share: float) -> tuple[Mask, Mask]:
    """Training and validation rows. No target is in both, and every lead is trained."""
    held = int(share * len(rows))
    late = rows.targets >= rows.targets[-held] if held else np.zeros(len(rows), dtype=bool)
    late &= np.isin(rows.leads, rows.leads[~late])
    return ~late, late


@dataclass(frozen=True)
class SampleScaling(Stored):
    history: Scaling
    others: Scaling
    leads: Indexes

    @classmethod
    def fit(cls, design: Design) -> Self:
        history = _history(design)[0]
        by_channel = Scaling.fit(history.reshape(-1, history.shape[2]), "zscore")
        return cls(
            by_channel, Scaling.of_inputs(design.others(), "zscore"), np.unique(design.rows.leads)
        )

    def samples(self, design: Design, target: Floats | None = None) -> Samples:
        history, origin = _history(design)
        return Samples(
            _standardise(self.history, history),
            origin,
            _standardise(self.others, design.others()),
            self.leads.searchsorted(design.rows.leads).clip(max=len(self.leads) - 1),
            np.asarray(np.zeros(len(origin)) if target is None else target, dtype=np.float32),
            len(self.leads),
        )


def _history(design: Design) -> tuple[Floats, Indexes]:
    """Return each origin's values with their changes, which are too small to learn otherwise."""
    first, origin = design.rows.distinct_origins()
    values = design[first].sequence()
    changes = np.diff(values, axis=1, prepend=values[:, :1])
    return np.concatenate([values, changes], axis=2), origin


def _standardise(scaling: Scaling, values: Floats) -> Singles:
    scores = scaling.apply(values).clip(-_MOST_DEVIATIONS, _MOST_DEVIATIONS)
    return np.ascontiguousarray(scores, dtype=np.float32)
