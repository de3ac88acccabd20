"""A `Model`, which knows only arrays, on scaled inputs."""

from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from windcli.core.arrays import Floats
from windcli.core.state import State, Stored
from windcli.forecasting.forecaster import FitReport
from windcli.forecasting.inputs.design import Column, Design, Role
from windcli.forecasting.inputs.scaling import Scaling
from windcli.forecasting.known import KnownPanel
from windcli.forecasting.leaves.base import DesignLeaf, FittedInputs, Selects, TrainingSet
from windcli.forecasting.leaves.tuning import tune
from windcli.models import Model, TunableModel

_MOST_JOINT_ROWS = 200_000


@dataclass(frozen=True)
class TabularState(Stored):
    model: State
    features: FittedInputs
    inputs: Scaling
    target: Scaling
    momentum_lead: int | None
    """For an anchored target: the lead at which the last changes are inputs in full."""

    report: FitReport


class Tabular(DesignLeaf[Model, TabularState]):
    """The model gets the inputs and the target scaled, and is tuned if there is an optimizer."""

    selects: ClassVar[Selects] = "columns"

    def learn(self, training: TrainingSet, rng: np.random.Generator) -> TabularState:
        panel = training.panel
        if panel.schedule.joint:
            training = training[training.design.rows.sample(_MOST_JOINT_ROWS)]
        features, design = self.fit_features(training)
        momentum_lead = int(design.rows.leads.min()) if panel.target.anchored else None
        values = self.arranged(_with_momentum(design, momentum_lead))
        inputs = Scaling.of_inputs(values.reshape(-1, values.shape[-1]), self.inputs.scaling)
        target = Scaling.fit(training.target, self.inputs.scaling)
        model, report = self.fit_model(inputs.apply(values), training, target, rng)
        report = replace(report, facts=model.get("facts") or {})
        return TabularState(model, features, inputs, target, momentum_lead, report)

    def forecast(self, state: TabularState, panel: KnownPanel, design: Design) -> Floats:
        design = self.with_features(state.features, panel, design)
        inputs = state.inputs.apply(self.arranged(_with_momentum(design, state.momentum_lead)))
        return state.target.undo(self.run_model(state.model, inputs))

    def arranged(self, design: Design) -> Floats:
        """Return what the model reads. Each place on the last axis is scaled on its own."""
        return design.values

    def fit_model(
        self, inputs: Floats, training: TrainingSet, scaling: Scaling, rng: np.random.Generator
    ) -> tuple[State, FitReport]:
        target, panel = scaling.apply(training.target), training.panel
        if self.optimizer is None:
            return self.model.fit(inputs, target, rng), FitReport()
        assert isinstance(self.model, TunableModel)
        search = self.model.search(inputs, target, rng)
        unchanged = scaling.apply(panel.gather(training.design.rows, panel.target.persistence))
        candidate, report = tune(search, self.optimizer, unchanged, float(scaling.spread), rng)
        return search.fit(candidate), replace(report, tuned=search.describe(candidate))

    def run_model(self, model: State, inputs: Floats) -> Floats:
        return self.model.predict(model, inputs)[:, None]


@dataclass(frozen=True)
class Sequences(Tabular):
    """The model gets (rows, steps, channels): the history, oldest first, and then each other input
    as a channel that is the same at every step."""

    selects = "channels"

    def __post_init__(self) -> None:
        self.require_lags()

    def arranged(self, design: Design) -> Floats:
        history, others = design.sequence(), design.others()[:, None]
        return np.concatenate([history, others.repeat(history.shape[1], axis=1)], axis=2)


def _with_momentum(design: Design, lead: int | None) -> Design:
    """Add the last two changes as inputs that fade fast: they go on briefly, and then reverse."""
    if lead is None or not design.channels:
        return design
    changes = np.diff(design.values[:, design.channels[0][:3]])
    changes *= (lead / design.rows.leads[:, None]) ** 2
    added = [Column(Role.FADED_POWER, f"momentum({lag})") for lag in range(changes.shape[1])]
    return replace(
        design, values=np.hstack([design.values, changes]), columns=(*design.columns, *added)
    )
