"""One fit for each lead."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from windcli.forecasting.forecaster import Choice, Forecast, Forecaster, Wrapper
from windcli.forecasting.known import KnownPanel
from windcli.forecasting.rows import Rows, groups


@dataclass(frozen=True)
class PerLead(Wrapper[list[Any]]):
    """Its state lists a state for each of the schedule's leads. Each learns from every origin."""

    def fit(self, panel: KnownPanel, rows: Rows, rng: np.random.Generator) -> list[Any]:
        panels = (_for_lead(panel, lead) for lead in panel.schedule.leads)
        return [self.inner.fit(own, own.training_rows(), rng) for own in panels]

    def predict(self, state: list[Any], panel: KnownPanel, rows: Rows) -> Forecast:
        by_lead = dict(zip(panel.schedule.leads, state, strict=True))
        places = dict(groups(rows.leads)) or {panel.schedule.leads[0]: np.arange(0)}
        parts = [
            self.inner.predict(by_lead[lead], _for_lead(panel, lead), rows[own])
            for lead, own in places.items()
        ]
        return Forecast.assembled(parts, list(places.values()))

    def parts(self, state: list[Any]) -> list[tuple[Forecaster[Any], Any]]:
        return [(self.inner, own) for own in state]

    def choices(self, state: list[Any]) -> Iterator[Choice]:
        for number, own in enumerate(state, 1):
            part = f"lead {number} of {len(state)}"
            yield from (choice.within(part) for choice in self.inner.choices(own))

    def history_rows(self, state: list[Any], panel: KnownPanel) -> int:
        return self.inner.history_rows(state[-1], _for_lead(panel, panel.schedule.leads[-1]))


def _for_lead(panel: KnownPanel, lead: int) -> KnownPanel:
    return replace(panel, schedule=panel.schedule.for_lead(lead))
