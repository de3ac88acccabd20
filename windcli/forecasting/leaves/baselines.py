"""A `Model` on one unscaled column: the power at the origin, or the wind at the target."""

from dataclasses import dataclass

import numpy as np

from windcli.core.arrays import Floats, Indexes
from windcli.core.errors import InputError
from windcli.core.state import State, Stored
from windcli.forecasting.forecaster import FitReport
from windcli.forecasting.inputs.design import Column, Design, Role
from windcli.forecasting.inputs.features.recipe import read, target_wind, title
from windcli.forecasting.known import KnownPanel
from windcli.forecasting.leaves.base import DesignLeaf, TrainingSet
from windcli.forecasting.rows import Rows, lead_groups
from windcli.models import Model

_LEAST_ROWS_PER_LEAD = 200


@dataclass(frozen=True)
class BaselineState(Stored):
    edges: Indexes
    models: list[State]
    """One for each group of leads."""


class OnOriginPower(DesignLeaf[Model, BaselineState]):
    baseline = True

    def design(self, panel: KnownPanel, rows: Rows) -> Design:
        now = panel.now(rows)
        return Design.of({Column(Role.POWER, "power[0]"): now}, rows, now)

    def lead_edges(self, training: TrainingSet) -> Indexes:
        return training.panel.schedule.lead_edges(training.design.rows.leads, _LEAST_ROWS_PER_LEAD)

    def learn(self, training: TrainingSet, rng: np.random.Generator) -> BaselineState:
        design, edges = training.design, self.lead_edges(training)
        groups = lead_groups(edges, design.rows.leads)
        models = [self.model.fit(design.values[at], training.target[at], rng) for _, at in groups]
        return BaselineState(edges, models)

    def forecast(self, state: BaselineState, panel: KnownPanel, design: Design) -> Floats:
        outputs = np.empty((len(design.rows), 1))
        for group, at in lead_groups(state.edges, design.rows.leads):
            outputs[at, 0] = self.model.predict(state.models[group], design.values[at])
        return outputs

    def report(self, state: BaselineState) -> FitReport:
        return FitReport(facts=state.models[0].get("facts") or {})


@dataclass(frozen=True)
class OnWindSpeed(OnOriginPower):
    def __post_init__(self) -> None:
        if not target_wind(self.inputs):
            raise InputError(
                f"'{self.model.name}' needs the wind speed at the target time. List a column named "
                "like wind_speed under inputs.future or inputs.concurrent.",
                ("model",),
            )

    @property
    def columns(self) -> tuple[str, ...]:
        return tuple(target_wind(self.inputs))

    def design(self, panel: KnownPanel, rows: Rows) -> Design:
        wind = target_wind(self.inputs)
        speed = read(wind, lambda name: panel.at_targets(name, rows))
        return Design.of({Column(Role.WEATHER, title(wind)): speed}, rows, panel.now(rows))

    def lead_edges(self, training: TrainingSet) -> Indexes:
        """Return no edges, since a power curve is the same at every lead."""
        return np.empty(0, dtype=np.int64)
