"""From the flat settings of a method to the tree of forecasters that carries them out."""

from dataclasses import replace
from typing import Any

from windcli.datasets.cleaning import Cleaning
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
from windcli.forecasting.wrappers.per_lead import PerLead
from windcli.forecasting.wrappers.screened import Screened
from windcli.forecasting.wrappers.storm import StormStop


def build_tree(method: Method, schedule: Schedule, cleaning: Cleaning) -> Forecaster[Any]:
    """Wrap the method's leaf in each part that it asks for, from the inside out."""
    tree = _forecasting_tree(method, schedule, cleaning)
    if fallbacks := method.fallback_methods:
        trees = (_forecasting_tree(own, schedule, cleaning) for own in fallbacks)
        tree = Fallback(tree, tuple(trees))
    if wind := method.forecast_wind:
        tree = StormStop(tree, wind)
    return Bidding(tree, method.costs) if method.costs else tree


def _forecasting_tree(method: Method, schedule: Schedule, cleaning: Cleaning) -> Forecaster[Any]:
    leaf = _leaf(method)
    # A joint fit would hand a model of sequences the same history once for each lead.
    per_lead = schedule.joint and (method.multistep == "direct" or isinstance(leaf, Sequences))
    tree: Forecaster[Any] = leaf
    if schedule.joint and not per_lead and isinstance(leaf, Tabular) and method.inputs.lags:
        tree = Anchored(tree)
    if decomposition := method.used_decomposition:
        tree = Decomposed(tree, decomposition, method.inputs.lags)
    if method.model.clipped:
        tree = Clipped(tree)
    if method.correction:
        tree = Corrected(tree, method.correction)
    intervals = None if isinstance(leaf, LubeLeaf) else method.intervals
    lacking = () if leaf.gives_quantiles and leaf.levels else method.levels
    if intervals or lacking:
        tree = Calibrated(tree, lacking, intervals, leaf.baseline)
    tree = Screened(tree, cleaning)
    return PerLead(tree) if per_lead else tree


def _leaf(method: Method) -> Leaf[Any, Any]:
    """A model's own quantiles fit no sum of components and no corrected forecast."""
    leaf = method.leaf
    altered = method.per_component or method.correction is not None
    return replace(leaf, levels=method.levels) if leaf.gives_quantiles and not altered else leaf
