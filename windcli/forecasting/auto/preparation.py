"""What the learners share: standardised inputs, and the simple forecast that they improve on."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from windcli.core.arrays import Floats, Mask
from windcli.core.state import Stored
from windcli.forecasting.inputs.design import Design, Role
from windcli.forecasting.inputs.scaling import Scaling
from windcli.models.algebra import chunks, solve_ridge

_MOST_DEVIATIONS = 8.0
_FEW_ORIGINS = 300


@dataclass(frozen=True)
class Preparation(Stored):
    used: Mask
    """The columns of the design that the learners get."""

    scaling: Scaling

    @classmethod
    def fit(cls, design: Design) -> Self:
        used = _learnable(design)
        values = design.values if used.all() else design.values[:, used]
        return cls(used, Scaling.fit(values, "zscore"))

    def apply(self, design: Design) -> Floats:
        scores = np.empty((len(design.values), self.used.sum()))
        for part in chunks(len(scores), 4 * len(self.used)):
            own = self.scaling.apply(design.values[part].compress(self.used, axis=1))
            # Without rounding, a tree can split between values that differ by their last bit.
            own.clip(-_MOST_DEVIATIONS, _MOST_DEVIATIONS, out=own).round(5, out=scores[part])
        return scores


@dataclass(frozen=True)
class Handover(Stored):
    """A regression on the last power, which fades with the lead, and on the power curve of the
    weather forecast, which takes its place. The lists are places among the prepared inputs."""

    fading: list[int]
    fades: list[int]
    curve: list[int]
    weights: Floats

    @classmethod
    def fit(cls, roles: list[Role], inputs: Floats, target: Floats) -> Self:
        def places(*wanted: Role) -> list[int]:
            return [place for place, role in enumerate(roles) if role in wanted]

        # The third curve is the mean over five hours.
        fading, curve = places(Role.FADE, Role.FADED_POWER), places(Role.CURVE)[:3][-1:]
        unfitted = cls(fading, places(Role.FADE), curve, np.empty(0))
        terms = unfitted._terms(inputs)
        centred = terms - terms.mean(axis=0), target - target.mean()
        return replace(unfitted, weights=solve_ridge(*centred, 1e-4 * len(target)))

    def forecast(self, inputs: Floats) -> Floats:
        """Return the forecast less a constant."""
        return self._terms(inputs) @ self.weights

    def _terms(self, inputs: Floats) -> Floats:
        curve = inputs[:, self.curve]
        handover = [curve * inputs[:, self.fades]] if self.curve else []
        return np.column_stack([inputs[:, self.fading], curve, *handover])


def has_few_origins(design: Design) -> bool:
    """Tell whether rows share so few origins that an origin's values would only name its period."""
    return len(design.rows.distinct_origins()[0]) < min(_FEW_ORIGINS, len(design.rows))


def _learnable(design: Design) -> Mask:
    if not has_few_origins(design):
        return np.ones(len(design.columns), dtype=bool)
    first, places = design.rows.distinct_origins()
    varying = (design.values != design.values[first][places]).any(axis=0)
    return varying if varying.any() else ~varying
