"""The fits of model formats 1 and 2, as trees of today's forecasters.

Those formats hold a flat dict for each fit, and its model's part under `learners`.
"""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from windcli.core.state import State
from windcli.datasets.cleaning import Cleaning
from windcli.forecasting.anchor import Anchor
from windcli.forecasting.auto.ensemble import Ensemble, FoldLearners
from windcli.forecasting.auto.model import AutoLeaf
from windcli.forecasting.auto.preparation import Handover, Preparation
from windcli.forecasting.auto.state import AutoState, Blend
from windcli.forecasting.calibration import Calibration, ErrorQuantiles
from windcli.forecasting.deep.leaf import DeepLeaf, DeepState
from windcli.forecasting.deep.samples import SampleScaling
from windcli.forecasting.error_shape import ErrorShape
from windcli.forecasting.forecaster import FitReport, Forecast, Forecaster
from windcli.forecasting.input_policy import InputPolicy
from windcli.forecasting.inputs.features.building import Features
from windcli.forecasting.inputs.features.recipe import Recipe
from windcli.forecasting.inputs.scaling import Scaling
from windcli.forecasting.leaves.base import Leaf
from windcli.forecasting.leaves.baselines import BaselineState
from windcli.forecasting.leaves.tabular import Tabular, TabularState
from windcli.forecasting.method import Method
from windcli.forecasting.wrappers.anchored import Anchored, AnchoredState
from windcli.forecasting.wrappers.calibrated import (
    Calibrated,
    CalibratedState,
    ErrorModel,
    Quantiles,
)
from windcli.forecasting.wrappers.clipped import Clipped
from windcli.forecasting.wrappers.corrected import Corrected, CorrectedState
from windcli.forecasting.wrappers.decomposed import Decomposed
from windcli.forecasting.wrappers.screened import Screened, ScreenedState

Tree = tuple[Forecaster[Any], Any]
"""A forecaster and its state."""


def migrated(fit: State, method: Method) -> Tree:
    tree, state = _point(fit, method)
    band, quantiles = _error_model(fit["band"]), _error_model(fit["quantiles"])
    if band or quantiles:
        tree = _Unordered(tree, method.quantiles, method.intervals)
        state = CalibratedState(state, band, quantiles)
    sight = fit.get("sight", {})
    policy = InputPolicy(fit["floor"], fit["capacity"], sight.get("limits", {}), sight.get("full"))
    return Screened(tree, Cleaning()), ScreenedState(state, {"": policy})


class _Unordered(Calibrated):
    """These formats did not keep the quantiles on the right side of the band's bounds."""

    def merged(self, forecast: Forecast, bounds: Quantiles, quantiles: Quantiles) -> Forecast:
        # A quantile may have the level of a bound and another value, so the bounds step aside.
        bounds = {math.nextafter(level, 0): values for level, values in bounds.items()}
        quantiles = {level: values.clip(min=0) for level, values in quantiles.items()}
        return replace(super().merged(forecast, bounds, {}), quantiles=quantiles | bounds)


def _point(fit: State, method: Method) -> Tree:
    leaf = method.leaf
    if leaf.gives_quantiles and not fit["quantiles"]:
        leaf = replace(leaf, levels=method.quantiles)
    tree: Forecaster[Any] = Anchored(leaf) if isinstance(leaf, Tabular) else leaf
    state: Any = [_leaf_state(leaf, learner) for learner in fit["learners"]]
    if decomposition := method.used_decomposition:
        tree = Decomposed(tree, decomposition, method.inputs.lags)
    else:
        (state,) = state
    if method.model.clipped:
        tree = Clipped(tree)
    if method.correction:
        return Corrected(tree, method.correction), CorrectedState(state, fit["correction"])
    return tree, state


def _by_lead(old: State) -> tuple[Any, list[State]]:
    """Return the edges between the groups of leads, and each group's entry."""
    return (old["edges"], old["groups"]) if "groups" in old else (np.empty(0, np.int64), [old])


def _error_model(old: State | None) -> ErrorModel | None:
    if not old:
        return None
    shape = ErrorShape(**{"rounded": False, **old["shape"]}) if old.get("shape") else None
    edges, groups = _by_lead(old)
    offsets = [
        own["offsets"] if "offsets" in own else np.array([-1, 1]) * math.exp(own["log_factor"])
        for own in groups
    ]
    calibration = Calibration(edges, [*map(ErrorQuantiles.level, offsets)])
    return ErrorModel(shape, calibration, [own.get("overlap", 1) for own in groups])


def _features(old: State | None) -> Features | None:
    return Features(Recipe(**old["recipe"]), old["means"]) if old else None


def _leaf_state(leaf: Leaf[Any, Any], old: State) -> Any:
    if isinstance(leaf, AutoLeaf):
        return _auto_state(old["model"])
    if isinstance(leaf, DeepLeaf):
        prepared = old["preparation"]
        history, others = Scaling(**prepared["history"]), Scaling(**prepared["others"])
        scaling = SampleScaling(history, others, prepared["leads"])
        weights = {
            "body." * name.startswith(("encoder.", "code.")) + name: values
            for name, values in old["model"]["weights"].items()
        }
        lines = Anchor(*prepared["lines"].T)
        return DeepState(weights, _features(old["features"]), scaling, lines, FitReport())
    if not isinstance(leaf, Tabular):
        return BaselineState(*_by_lead(old["model"]))
    anchor, first_lead = None, None
    if line := old.get("anchor"):
        level, first_lead = (1 - line["kept"]) * line["mean"], int(line["leads"][0])
        anchor = Anchor(line["leads"], line["kept"], level, line["spread"])
    scalings = Scaling(**old["inputs"]), Scaling(**old["target"])
    state = TabularState(
        old["model"], _features(old["features"]), *scalings, first_lead, FitReport()
    )
    return AnchoredState(state, anchor)


def _auto_state(old: State) -> AutoState:
    prepared = old["preparation"]
    features = _features(prepared["features"])
    preparation = Preparation(prepared["used"], Scaling(**prepared["scaling"]))
    handover = None
    if parts := old.get("by_origin"):
        leads, sizes = old["leads"], np.cumsum([len(part["level"]) for part in parts])
        owns = zip(np.split(leads, sizes[:-1]), parts, strict=True)
        ensembles = [Ensemble(own, _members(part)) for own, part in owns]
        slope, level, unit, weights, shares = (
            np.concatenate([part[key] for part in parts])
            for key in ("slope", "level", "unit", "weights", "trust")
        )
        anchor, edges = Anchor(leads, slope, level, unit), leads[1:]
        error_edges, errors = edges, [own for part in parts for own in part["quantiles"]]
    else:
        ensembles, weights = [Ensemble(None, _members(old))], np.atleast_2d(old["weights"])
        edges, shares = old.get("bands", np.empty(0, np.int64)), np.full(len(weights), old["trust"])
        anchor = Anchor.constant(prepared["level"], prepared["unit"], prepared["slope"])
        error_edges, errors = _by_lead(old["quantiles"]) if old["quantiles"] else (edges, [])
        if "terms" in prepared:
            handover = _handover(prepared["names"], prepared["terms"])
    groups = [ErrorQuantiles(own["errors"], own["knots"], own["least"]) for own in errors]
    calibration = Calibration(error_edges, groups) if groups else None
    blend = Blend(anchor, handover, edges, weights, shares)
    return AutoState(features, preparation, ensembles, blend, calibration)


def _members(old: State) -> list[FoldLearners]:
    return [FoldLearners(**member) for member in old["members"]]


def _handover(names: list[str], weights: Any) -> Handover:
    """Rebuild a handover from the inputs' names, by which the older formats told their roles."""
    fading = [place for place, name in enumerate(names) if name.startswith("fade(")]
    fades = [place for place in fading if not names[place].endswith("*now")]
    curves = [place for place, name in enumerate(names) if name.startswith("curve(")]
    return Handover(fading, fades, curves[:3][-1:], weights)
