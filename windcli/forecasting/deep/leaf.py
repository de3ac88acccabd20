"""The way of a `TorchModel` from a design to a forecast."""

from dataclasses import dataclass

import numpy as np

from windcli.core.arrays import Floats
from windcli.core.state import State, Stored
from windcli.forecasting.anchor import Anchor
from windcli.forecasting.deep.samples import SampleScaling, split_rows
from windcli.forecasting.forecaster import FitReport
from windcli.forecasting.inputs.design import Design
from windcli.forecasting.known import KnownPanel
from windcli.forecasting.leaves.base import DesignLeaf, FittedInputs, TrainingSet
from windcli.models.deep.base import TORCH, TorchModel


@dataclass(frozen=True)
class DeepState(Stored):
    weights: State
    features: FittedInputs
    scaling: SampleScaling
    anchor: Anchor
    report: FitReport


@dataclass(frozen=True)
class DeepLeaf(DesignLeaf[TorchModel, DeepState]):
    """The anchor is its own, since it must not see the rows that decide when to stop."""

    gives_quantiles = True
    selects = "channels"

    def __post_init__(self) -> None:
        self.require_lags()

    def learn(self, training: TrainingSet, rng: np.random.Generator) -> DeepState:
        with TORCH.loading():
            from windcli.forecasting.deep.training import train

        features, design = self.fit_features(training)
        early, late = split_rows(design.rows, self.model.validation)
        leads, scaling = design.rows.leads, SampleScaling.fit(design[early])
        anchor = Anchor.fit(leads[early], design.now[early], training.target[early])
        line, unit = anchor.at(leads, design.now)
        departure = (training.target - line) / unit
        learned, held = (scaling.samples(design[own], departure[own]) for own in (early, late))
        weights, facts = train(self.model, learned, held, self.levels, rng)
        return DeepState(weights, features, scaling, anchor, FitReport(facts))

    def forecast(self, state: DeepState, panel: KnownPanel, design: Design) -> Floats:
        with TORCH.loading():
            from windcli.forecasting.deep.training import run

        samples = state.scaling.samples(self.with_features(state.features, panel, design))
        line, unit = state.anchor.at(design.rows.leads, design.now)
        return line[:, None] + unit[:, None] * run(self.model, state.weights, samples)
