"""What `auto` learns, and how that gives a forecast."""

from dataclasses import dataclass, field

import numpy as np

from windcli.core.arrays import Floats, Indexes
from windcli.core.state import Stored
from windcli.forecasting.anchor import Anchor
from windcli.forecasting.auto.ensemble import Ensemble
from windcli.forecasting.auto.preparation import Handover, Preparation
from windcli.forecasting.calibration import Calibration
from windcli.forecasting.forecaster import FitReport
from windcli.forecasting.leaves.base import FittedInputs


@dataclass(frozen=True)
class Blend(Stored):
    """A simple forecast, plus the weighted departures of the learners from it."""

    anchor: Anchor
    handover: Handover | None
    edges: Indexes
    """They divide the leads into groups, each with its own weights and share."""

    weights: Floats
    """They are (groups, learners)."""

    shares: Floats
    """The blend's share of the forecast. Persistence has the rest."""

    def forecast(self, departures: Floats, leads: Indexes, now: Floats, inputs: Floats) -> Floats:
        """Return the forecasts as (rows,), from the learners' `departures` as (rows, learners).

        Only a handover reads the prepared `inputs`.
        """
        line, unit = self.anchor.at(leads, now)
        if self.handover:
            line = line + self.handover.forecast(inputs)
        group = np.searchsorted(self.edges, leads, side="right")
        blend = line + unit * (departures * self.weights[group]).sum(axis=1)
        share = self.shares[group]
        return np.where(share == 1, blend, share * blend + (1 - share) * now)


@dataclass(frozen=True)
class AutoState(Stored):
    features: FittedInputs
    preparation: Preparation
    ensembles: list[Ensemble]
    blend: Blend
    calibration: Calibration | None
    report: FitReport = field(default_factory=FitReport)

    @property
    def first_lead(self) -> int | None:
        """The nearest lead if the learners get one sample for each origin, else None."""
        leads = self.ensembles[0].leads
        return None if leads is None else int(leads[0])
