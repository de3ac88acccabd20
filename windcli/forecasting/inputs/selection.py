"""Keeping the inputs that have the most mutual information with the target."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from windcli.core.arrays import Floats
from windcli.core.state import Stored
from windcli.forecasting.inputs.design import OF_LEAD, Design, Role
from windcli.forecasting.inputs.features.building import Features
from windcli.forecasting.inputs.settings import Inputs
from windcli.forecasting.known import KnownPanel

_MOST_ROWS = 5000


@dataclass(frozen=True)
class SelectedInputs(Stored):
    """The columns of a design that a fit uses, once the `features` have been added to it."""

    features: Features | None
    places: list[int]
    names: list[str]
    """Those of the inputs that were chosen, the most informative first."""

    @classmethod
    def fit(
        cls, features: Features | None, design: Design, target: Floats, count: int, sequence: bool
    ) -> Self:
        """Keep the `count` inputs with the most mutual information with the target.

        The inputs that describe the lead always stay. So does the target's history in a `sequence`,
        where each other channel is one input, as informative as its best lag.
        """
        channels = design.channels if sequence else ()
        whole = {place for channel in channels for place in channel}
        history = [own for own in channels if design.columns[own[0]].role is Role.POWER]
        free = [own for own in channels if own not in history]
        free += [
            (at,) for at in np.flatnonzero(~design.having(*OF_LEAD)).tolist() if at not in whole
        ]
        some = design.rows.sample(_MOST_ROWS)
        values, target = design.values[some], target[some]
        scores = [_information(values[:, own], target).max() for own in free]
        ranked = [free[at] for at in np.argsort(np.negative(scores), kind="stable")]
        dropped = {place for own in ranked[count:] for place in own}
        names = [
            design.columns[own[0]].name + f" with {len(own)} lags" * (len(own) > 1)
            for own in ranked[:count]
        ]
        return cls(features, sorted(set(range(len(design.columns))) - dropped), names)

    def extend(self, panel: KnownPanel, inputs: Inputs, design: Design) -> Design:
        return self.applied(
            self.features.extend(panel, inputs, design) if self.features else design
        )

    def applied(self, design: Design) -> Design:
        new = {old: place for place, old in enumerate(self.places)}
        channels = [own for own in design.channels if set(own) <= new.keys()]
        return replace(
            design,
            values=design.values.take(self.places, axis=1),
            columns=tuple(design.columns[place] for place in self.places),
            # The first channel is the target's own history, so the others mean nothing without it.
            channels=tuple(tuple(new[place] for place in own) for own in channels)
            * (channels[:1] == [*design.channels[:1]]),
        )


def _information(values: Floats, target: Floats) -> Floats:
    """Return each column's mutual information with the target (Kraskov et al. 2004)."""
    from sklearn.feature_selection import mutual_info_regression

    # Its noise only parts equal values. A seed of its own keeps a plain model's fit the same.
    scores: Floats = mutual_info_regression(values, target, random_state=0)
    return scores
