"""From the flat settings of a method to the tree of forecasters that carries them out."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from windcli.datasets.cleaning import Cleaning
from windcli.forecasting.auto.model import Auto
from windcli.forecasting.blend import Blended, BlendModel
from windcli.forecasting.forecaster import Forecaster
from windcli.forecasting.leaves.base import Leaf
from windcli.forecasting.leaves.lube import LubeLeaf
from windcli.forecasting.leaves.tabular import Sequences, Tabular
from windcli.forecasting.method import Method
from windcli.forecasting.schedule import Schedule
from windcli.forecasting.wrappers.anchored import Anchored
from windcli.forecasting.wrappers.bidding import Bidding
from windcli.forecasting.wrappers.calibrated import Calibrated
from windcli.forecasting.wrappers.clipped import Clipped
from windcli.forecasting.wrappers.corrected import Corrected
from windcli.forecasting.wrappers.decomposed import Decomposed
from windcli.forecasting.wrappers.fallback import Fallback
from windcli.forecasting.wrappers.grouped import Grouped
from windcli.forecasting.wrappers.per_lead import PerLead
from windcli.forecasting.wrappers.pooled import Pooled
from windcli.forecasting.wrappers.sampled import Sampled
from windcli.forecasting.wrappers.screened import Screened
from windcli.forecasting.wrappers.shared import Shared
from windcli.forecasting.wrappers.sources import AnySources
from windcli.forecasting.wrappers.storm import StormStop


def build_tree(method: Method, schedule: Schedule, cleaning: Cleaning) -> Forecaster[Any]:
    """Wrap the method's leaf in each part that it asks for, from the inside out."""
    tree = _over_series(method, schedule, cleaning)
    if fallbacks := method.fallback_methods:
        tree = Fallback(tree, tuple(_over_series(own, schedule, cleaning) for own in fallbacks))
    if wind := method.forecast_wind:
        tree = StormStop(tree, wind)
    if method.costs:
        tree = Bidding(tree, method.costs)
    return Sampled(tree, method.scenarios) if method.scenarios else tree


def _over_series(method: Method, schedule: Schedule, cleaning: Cleaning) -> Forecaster[Any]:
    def without(columns: Sequence[str]) -> Forecaster[Any]:
        own = method.without_columns(columns) if columns else method
        single = _forecasting_tree(own, schedule, cleaning)
        if not own.is_global:
            return single
        shared = Shared(single, own.used_columns)
        return Pooled(shared, single) if isinstance(own.model, Auto) else shared

    columns = method.weather_columns
    return AnySources(without(()), tuple(columns), without) if columns[1:] else without(())


def _forecasting_tree(method: Method, schedule: Schedule, cleaning: Cleaning) -> Forecaster[Any]:
    # A joint fit would hand a model of sequences the same history once for each lead.
    sequences = any(isinstance(leaf, Sequences) for leaf in method.leaves)
    per_lead = schedule.joint and (method.multistep == "direct" or sequences)
    tree = Screened(_calibrated(method, schedule.joint and not per_lead), cleaning)
    return PerLead(tree) if per_lead else tree


def _calibrated(method: Method, joint: bool) -> Forecaster[Any]:
    """Build the tree up to its calibration.

    A model's own quantiles are not used for a sum of components or a corrected forecast.
    """
    leaf, model = method.leaf, method.model
    altered = method.per_component or method.correction is not None
    gives_quantiles = leaf.gives_quantiles or isinstance(model, BlendModel)
    levels = method.levels if gives_quantiles and not altered else ()
    if isinstance(model, BlendModel):
        members = {
            label: _calibrated(own.model_copy(update={"quantiles": levels}), joint)
            for label, own in method.members.items()
        }
        tree: Forecaster[Any] = Blended(members, model)
    else:
        tree = _anchored(replace(leaf, levels=levels) if levels else leaf, joint)
    if decomposition := method.used_decomposition:
        special = {key: _anchored(own.leaf, joint) for key, own in method.by_component.items()}
        tree = Decomposed(tree, decomposition, method.most_lags, special)
        if isinstance(count := decomposition.grouping, int):
            tree = Grouped(tree, count)
    if model.clipped:
        tree = Clipped(tree)
    if method.correction:
        tree = Corrected(tree, method.correction)
    intervals = None if isinstance(leaf, LubeLeaf) else method.intervals
    lacking = () if levels else method.levels
    return Calibrated(tree, lacking, intervals, leaf.baseline) if intervals or lacking else tree


def _anchored(leaf: Leaf[Any, Any], joint: bool) -> Forecaster[Any]:
    return Anchored(leaf) if joint and isinstance(leaf, Tabular) and leaf.inputs.lags else leaf
