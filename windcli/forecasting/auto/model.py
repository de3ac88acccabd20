"""`auto`: features, folds, learners, their blend and its quantiles."""

from typing import ClassVar

import numpy as np
from pydantic import Field
from threadpoolctl import threadpool_limits

from windcli.core.arrays import Floats, Indexes
from windcli.forecasting.auto.ensemble import run_ensembles
from windcli.forecasting.auto.preparation import Preparation
from windcli.forecasting.auto.state import AutoState
from windcli.forecasting.auto.training import FULL_ROWS, AutoTraining
from windcli.forecasting.forecaster import FitReport, Forecast
from windcli.forecasting.inputs.design import Design, Role
from windcli.forecasting.known import KnownPanel
from windcli.forecasting.leaves.base import DesignLeaf, LeafModel, TrainingSet
from windcli.forecasting.rows import Rows

_FEW_ROWS = 30_000
_FORECASTS_PER_TARGET = 2
"""More forecasts of the same time teach little more."""


class AutoLeaf(DesignLeaf["Auto", AutoState]):
    """The learners get one sample for each row. Where all leads of an origin have the same inputs,
    they get one for each origin instead, with an output for each lead."""

    wants_features = True
    gives_quantiles = True

    def fit(self, panel: KnownPanel, rows: Rows, rng: np.random.Generator) -> AutoState:
        # The order of a matrix product's sums, and so the network, would vary with the threads.
        with threadpool_limits(1):
            return super().fit(panel, rows, rng)

    def predict(self, state: AutoState, panel: KnownPanel, rows: Rows) -> Forecast:
        with threadpool_limits(1):
            return super().predict(state, panel, rows)

    def learn(self, training: TrainingSet, rng: np.random.Generator) -> AutoState:
        training, by_origin = self._worthwhile(training)
        panel, design, target = training.panel, training.design, training.target
        samples, places = _samples(design, int(design.rows.leads.min()) if by_origin else None)
        features = None
        # However few the rows are, a line cannot read a wind's speed from its components.
        if len(target) >= FULL_ROWS or self.inputs.future:
            means = np.bincount(places, target) / np.bincount(places)
            features, samples = self.fit_features(TrainingSet(panel, samples, means))
        preparation = Preparation.fit(samples)
        inputs = preparation.apply(samples)
        roles = [samples.columns[place].role for place in np.flatnonzero(preparation.used)]
        steps = AutoTraining(
            panel.schedule, design, target, by_origin, samples.rows, places, inputs, roles
        )
        ensembles, unseen = steps.fit_ensembles(self.model.folds, rng)
        blend = steps.fit_blend(unseen)
        calibration = steps.calibrate(blend, unseen, self.levels) if self.levels else None
        report = FitReport(steps.facts(ensembles, blend, unseen))
        return AutoState(features, preparation, ensembles, blend, calibration, report)

    def _worthwhile(self, training: TrainingSet) -> tuple[TrainingSet, bool]:
        """Return the rows to learn from, and whether a sample is an origin."""
        schedule, most = training.panel.schedule, self.model.max_rows
        if not schedule.joint:
            return training[-most:], False
        origins = training.design.rows.origins
        training = training[origins > origins.max() - most]
        design, rows = training.design, training.design.rows
        counts = np.bincount(rows.leads, minlength=schedule.leads[-1] + 1)[list(schedule.leads)]
        same_inputs = design.channels and not design.having(Role.WEATHER).any()
        same_leads = not schedule.by_day
        if self.uses_features and same_inputs and same_leads and counts.min() >= FULL_ROWS:
            return training, True
        times = len(training.panel.series) * len(np.unique(rows.targets))
        enough = max(_FEW_ROWS, _FORECASTS_PER_TARGET * times)
        return training[rows.sample(min(enough, most))], False

    def forecast(self, state: AutoState, panel: KnownPanel, design: Design) -> Floats:
        samples, places = _samples(design, state.first_lead)
        inputs = state.preparation.apply(self.with_features(state.features, panel, samples))
        leads = design.rows.leads
        departures, spread = run_ensembles(state.ensembles, inputs, places, leads)
        mean = state.blend.forecast(departures, leads, design.now, inputs)
        if state.calibration is None:
            return mean[:, None]
        width = state.blend.anchor.at(leads, design.now)[1] * spread
        return np.column_stack([mean, *(mean + state.calibration.errors(leads, width, mean))])


def _samples(design: Design, first_lead: int | None) -> tuple[Design, Indexes]:
    return design.by_origin(first_lead) if first_lead else (design, np.arange(len(design.rows)))


class Auto(LeafModel):
    """Ridge regression, boosted trees and a network on causal features, blended. No tuning."""

    title: ClassVar[str] = "auto"
    random: ClassVar[bool] = True
    leaf = AutoLeaf

    folds: int = Field(
        5,
        ge=2,
        le=20,
        description="The number of cross-validation folds. Fewer are faster. A long history "
        "uses 3 for every 5 that you ask for.",
    )
    max_rows: int = Field(
        200_000, ge=100, description="Train on this many of the newest rows at most."
    )
