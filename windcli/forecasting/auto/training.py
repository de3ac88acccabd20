"""The steps of one fit of `auto`, from prepared inputs to its blend and its quantiles."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from windcli.core.arrays import Floats, Indexes, Mask
from windcli.core.state import State
from windcli.forecasting.anchor import Anchor
from windcli.forecasting.auto import ensemble, reliance
from windcli.forecasting.auto.blending import (
    blend_share,
    blend_weights,
    fold_count,
    folds,
    similar_leads,
)
from windcli.forecasting.auto.ensemble import LEARNERS, Ensemble, Preset, run_ensembles
from windcli.forecasting.auto.preparation import Handover, has_few_origins
from windcli.forecasting.auto.state import Blend
from windcli.forecasting.calibration import Calibration, ErrorQuantiles
from windcli.forecasting.inputs.design import Design, Role
from windcli.forecasting.rows import Rows, lead_groups
from windcli.forecasting.schedule import Schedule

FULL_ROWS = 300
"""With fewer training rows, only ridge regression and the anchor are blended."""

_LEAST_ROWS_PER_LEAD = 3000
_DOUBTFUL_ORIGINS = 150
_USUAL_WEIGHTS = np.array([0, 0.15, 0.3, 0.55])
"""These serve best after training on one to six months of weather runs."""


@dataclass(frozen=True)
class OutOfFold:
    """What each training row gets from the learners that did not see it."""

    departures: Floats
    spread: Floats
    in_first_fold: Mask


@dataclass(frozen=True)
class AutoTraining:
    schedule: Schedule
    design: Design
    target: Floats
    by_origin: bool
    """Whether a sample is an origin, with an output for each lead. Otherwise it is a row."""

    samples: Rows
    places: Indexes
    """Each row's place among the `samples`."""

    inputs: Floats
    """The prepared inputs of the samples. Each has one of the `roles`."""

    roles: list[Role]

    @cached_property
    def leads(self) -> Indexes:
        return self.design.rows.leads

    @cached_property
    def from_power(self) -> bool:
        """Whether the learners depart from a line on the last power."""
        single = bool(self.design.channels) and not self.schedule.joint
        return self.by_origin or (single and not has_few_origins(self.design))

    @cached_property
    def _simple_forecast(self) -> tuple[Anchor, Handover | None, Floats, Floats]:
        """The anchor, the handover, their forecast for each row, and its usual error."""
        handover, rest = None, self.target
        if self.schedule.joint and not self.by_origin:
            handover = Handover.fit(self.roles, self.inputs, self.target)
            rest = self.target - handover.forecast(self.inputs)
        anchor = Anchor.constant(rest.mean(), rest.std() or 1.0)
        if self.from_power:
            anchor = Anchor.fit(self.leads, self.design.now, self.target)
        line, unit = anchor.at(self.leads, self.design.now)
        return anchor, handover, line + (self.target - rest), unit

    def _departure(self, values: Floats | float) -> Floats:
        *_, line, unit = self._simple_forecast
        return (values - line) / unit

    def fit_ensembles(
        self, count: int, rng: np.random.Generator
    ) -> tuple[list[Ensemble], OutOfFold]:
        """Fit `count` folds: for all rows, or by origin for each group of similar leads."""
        leads, ensembles = self.leads, []
        wanted, floor = self._departure(self.target), self._departure(min(0, self.target.min()))
        learners = len(LEARNERS) if len(leads) >= FULL_ROWS else 2
        rows = len(leads)
        unseen = OutOfFold(np.zeros((rows, learners)), np.zeros(rows), np.zeros(rows, dtype=bool))
        for _, at in lead_groups(similar_leads(leads) if self.by_origin else leads[:0], leads):
            own = Ensemble(np.unique(leads[at]) if self.by_origin else None, [])
            used, sample = np.unique(self.places[at], return_inverse=True)
            timing, output = self.samples[used], own.outputs(leads[at])
            if own.leads is not None:
                timing = replace(timing, targets=timing.origins + own.leads[-1])
            needed = fold_count(timing, count, self._typical_lead(own) if self.from_power else 1)
            parts = list(folds(timing, needed, purge=bool(self.design.channels)))
            inputs = self.inputs if len(used) == len(self.inputs) else self.inputs[used]
            targets = [_by_output(values[at], sample, output) for values in (wanted, floor)]
            members, departures, spread = ensemble.fit_folds(
                inputs, targets[0], targets[1], parts, self._preset(own), rng
            )
            unseen.departures[at], unseen.spread[at] = departures[sample, output], spread[sample]
            unseen.in_first_fold[at] = parts[0][1][sample]
            ensembles.append(replace(own, members=members))
        return ensembles, unseen

    def _typical_lead(self, own: Ensemble) -> float:
        return float(self.leads.mean() if own.leads is None else np.exp(np.log(own.leads).mean()))

    def _preset(self, own: Ensemble) -> Preset | None:
        if len(self.target) < FULL_ROWS:
            return None
        if self.from_power:
            return ensemble.from_power(self._typical_lead(own))
        return ensemble.FROM_RUNS if self.schedule.joint else ensemble.FROM_WEATHER

    def fit_blend(self, unseen: OutOfFold) -> Blend:
        anchor, handover, *_ = self._simple_forecast
        leads, now, wanted = self.leads, self.design.now, self._departure(self.target)
        edges = similar_leads(leads) if self.schedule.joint else leads[:0]
        edges = np.unique(leads)[1:] if self.by_origin else edges
        groups = [at for _, at in lead_groups(edges, leads)]
        weights = np.array([blend_weights(unseen.departures[at], wanted[at]) for at in groups])
        if handover:
            # An origin's rows err together, so they say less about the weights than their number.
            origins = len(self.design.rows.distinct_origins()[0])
            shrinkage = 1 / (1 + origins / _DOUBTFUL_ORIGINS)
            from_weather = len(leads) >= FULL_ROWS and self.design.having(Role.WEATHER).any()
            usual = _USUAL_WEIGHTS if from_weather else 1 / weights.shape[1]
            weights = (1 - shrinkage) * weights + shrinkage * usual
        blend = Blend(anchor, handover, edges, weights, np.ones(len(groups)))
        if not self.from_power:
            return blend
        whole = self._blended(blend, unseen)
        shares = [
            blend_share(whole[at], now[at], self.target[at], leads[at].mean()) for at in groups
        ]
        return replace(blend, shares=np.array(shares))

    def _blended(self, blend: Blend, unseen: OutOfFold) -> Floats:
        return blend.forecast(unseen.departures, self.leads, self.design.now, self.inputs)

    def calibrate(self, blend: Blend, unseen: OutOfFold, levels: tuple[float, ...]) -> Calibration:
        """Fit quantiles to the out-of-fold errors, scaled by the network's spread for each row."""
        mean, width = self._blended(blend, unseen), self._simple_forecast[3] * unseen.spread
        edges = self.schedule.lead_edges(self.leads, _LEAST_ROWS_PER_LEAD)
        edges = blend.edges if self.by_origin else edges
        groups = [
            ErrorQuantiles.fit(levels, (self.target - mean)[at], width[at], mean[at])
            for _, at in lead_groups(edges, self.leads)
        ]
        return Calibration(edges, groups)

    def facts(self, ensembles: list[Ensemble], blend: Blend, unseen: OutOfFold) -> State:
        *_, line, unit = self._simple_forecast
        each = line[:, None] + unit[:, None] * unseen.departures
        forecasts = dict(zip(LEARNERS, each.T, strict=False)) | {
            "blend": self._blended(blend, unseen)
        }
        weights = blend.weights[np.searchsorted(blend.edges, self.leads, side="right")].mean(axis=0)
        few, first = reliance.few_of(unseen.in_first_fold), [own.first_fold() for own in ensembles]

        def by_first_fold(inputs: Floats, now: Floats) -> Floats:
            leads = np.resize(self.leads[few], len(now))
            departures, _ = run_ensembles(first, inputs, np.arange(len(now)), leads)
            return blend.forecast(departures, leads, now, inputs)

        shown = self.inputs[self.places[few]], self.design.now[few], self.target[few]
        return {
            "rows": len(self.inputs),
            "inputs": self.inputs.shape[1],
            "weights": dict(zip(LEARNERS, weights.round(4).tolist(), strict=False)),
            "trust": round(float(blend.shares.mean()), 4),
            "validation_rmse": {
                name: float(np.sqrt(np.mean((values - self.target) ** 2)))
                for name, values in forecasts.items()
            },
            "reliance": reliance.shares(by_first_fold, *shown, self.roles),
        }


def _by_output(values: Floats, samples: Indexes, outputs: Indexes) -> Floats:
    """Return (samples, outputs). A lead without a value takes the mean of its neighbours'."""
    table = np.full((samples.max() + 1, outputs.max() + 1), np.nan)
    table[samples, outputs] = values
    return np.where(np.isnan(table), np.nanmean(table, axis=1, keepdims=True), table)
