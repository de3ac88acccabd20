"""`blend`: a weighted mean of the forecasts of other methods."""

from collections.abc import Iterator, Mapping
from copy import deepcopy
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Literal

import numpy as np
from pydantic import Field, field_validator

from windcli.core.arrays import Floats, Indexes
from windcli.core.errors import InputError
from windcli.core.state import Stored
from windcli.forecasting.auto.blending import blend_weights, similar_leads
from windcli.forecasting.changes import Changes, read_changes
from windcli.forecasting.forecaster import Choice, Forecast, Forecaster, require_rows
from windcli.forecasting.known import KnownPanel
from windcli.forecasting.rows import Rows, lead_groups
from windcli.models import Model

_MEMBER_KEYS = ("model", "inputs", "decomposition", "components", "optimizer", "correction")
_EXAMPLE = "members: {trees: {model: lightgbm}, line: {model: linear}}"


class BlendModel(Model):
    """A weighted mean of other methods, and of their quantiles."""

    title: ClassVar[str] = "blend"

    members: dict[str, Changes] = Field(
        description="The methods to blend. Each entry is a label and what differs from the main "
        "method, and it must name a `model`."
    )
    weights: Literal["validation", "equal"] = Field(
        "validation",
        description="`validation` finds the weights with the least squared error on validation "
        "rows. `equal` gives all members the same weight.",
    )
    validation: float = Field(
        0.2, gt=0, lt=1, description="The share of the newest training rows that sets the weights."
    )
    max_origins: int = Field(
        2000,
        ge=30,
        description="Use at most this many validation origins to find the weights, evenly spread.",
    )

    @field_validator("members", mode="before")
    @classmethod
    def _read_members(cls, entries: Any) -> dict[str, Changes]:
        members = read_changes(entries, _MEMBER_KEYS, _EXAMPLE)
        if not members:
            raise InputError(f"list the methods to blend, as in '{_EXAMPLE}'.")
        for label, changes in members.items():
            if not isinstance(changes.get("model"), Model):
                raise InputError("name this member's model, as in '{model: linear}'.", (label,))
            if not label or "." in label:
                raise InputError("dotted keys name a member, so give it a label without a dot.")
        return members


@dataclass(frozen=True)
class BlendedState(Stored):
    members: dict[str, Any]
    edges: Indexes
    weights: Floats
    """As (groups of leads, members), in the order of `members`. Each row adds up to 1."""


@dataclass(frozen=True)
class Blended(Forecaster[BlendedState]):
    """The weights come from a first fit without the validation rows. Then each member learns from
    all rows, just as it would alone. A row that one member cannot forecast gets no forecast."""

    members: Mapping[str, Forecaster[Any]]
    blend: BlendModel

    def fit(self, panel: KnownPanel, rows: Rows, rng: np.random.Generator) -> BlendedState:
        edges, count = np.empty(0, dtype=np.int64), len(self.members)
        weights = np.full((1, count), 1 / count)
        if self.blend.weights == "validation" and count > 1:
            edges, weights = self._validated(panel, rows, rng)
        return BlendedState(self._fit_members(panel, rows, rng), edges, weights)

    def _fit_members(
        self, panel: KnownPanel, rows: Rows, rng: np.random.Generator
    ) -> dict[str, Any]:
        return {label: own.fit(panel, rows, deepcopy(rng)) for label, own in self.members.items()}

    def _validated(
        self, panel: KnownPanel, rows: Rows, rng: np.random.Generator
    ) -> tuple[Indexes, Floats]:
        first = int(rows.targets[int((1 - self.blend.validation) * len(rows))])
        early, late = rows[rows.targets < first], rows[rows.targets >= first]
        require_rows(len(early), "an outcome before the blend's validation rows")
        origins, places = late.distinct_origins()
        late = late[late[origins].sample(self.blend.max_origins)[places]]
        before = replace(panel, training=slice(panel.training.start, first))
        parts = self._forecasts(self._fit_members(before, early, rng), before, late)
        forecasts, outcomes = np.column_stack([own.mean for own in parts]), panel.outcomes(late)
        made = np.isfinite(forecasts.sum(axis=1) + outcomes)
        require_rows(int(made.sum()), "a forecast of every member, among the validation rows")
        forecasts, outcomes, leads = forecasts[made], outcomes[made], late.leads[made]
        edges = similar_leads(leads) if panel.schedule.joint else leads[:0]
        groups = lead_groups(edges, leads)
        return edges, np.array([blend_weights(forecasts[at], outcomes[at]) for _, at in groups])

    def _forecasts(self, states: dict[str, Any], panel: KnownPanel, rows: Rows) -> list[Forecast]:
        return [self.members[label].predict(own, panel, rows) for label, own in states.items()]

    def predict(self, state: BlendedState, panel: KnownPanel, rows: Rows) -> Forecast:
        parts = self._forecasts(state.members, panel, rows)
        weights = state.weights[np.searchsorted(state.edges, rows.leads, side="right")].T

        def blended(values: list[Floats]) -> Floats:
            return np.sum(weights * values, axis=0)

        # A mean of quantiles (Vincent 1912) rises with the level, as each member's quantiles do.
        quantiles = {at: blended([own.quantiles[at] for own in parts]) for at in parts[0].quantiles}
        mean = blended([own.mean for own in parts])
        return Forecast(mean, quantiles, diverged=any(own.diverged for own in parts))

    def parts(self, state: BlendedState) -> list[tuple[Forecaster[Any], Any]]:
        return [(self.members[label], own) for label, own in state.members.items()]

    def choices(self, state: BlendedState) -> Iterator[Choice]:
        starts = [f"leads from {edge}" for edge in state.edges]
        for part, weights in zip(
            ["nearest leads" * bool(starts), *starts], state.weights, strict=True
        ):
            yield Choice("weights", dict(zip(state.members, weights.tolist(), strict=True)), part)
        for label, own in state.members.items():
            yield from (choice.within(label) for choice in self.members[label].choices(own))
