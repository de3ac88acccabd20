"""One model on one design: scaling, tuning and fitting."""

import numpy as np

from windcli.core.arrays import Floats
from windcli.core.state import State
from windcli.forecasting.design_model import DesignModel
from windcli.forecasting.features import choose_features, extend
from windcli.forecasting.inputs import Design
from windcli.forecasting.intervals.lube import Lube, predict_band
from windcli.forecasting.method import Method
from windcli.forecasting.scaling import fit_scaling, scale, unscale
from windcli.forecasting.tuning import Trace, tune
from windcli.models import TunableModel
from windcli.models.elm import Elm


def fit_learner(
    method: Method, design: Design, target: Floats, rng: np.random.Generator, trace: Trace
) -> State:
    """Every row of `design` is usable, and has a target."""
    model = method.model
    if isinstance(model, DesignModel):
        return {"model": model.fit_design(design, target, rng, method.native_quantiles)}
    if model.reads != "inputs":
        return {"model": model.fit(design.values, target, rng)}
    features = choose_features(design, target)
    design = extend(design, features, training=True)
    state: State = {
        "features": features,
        "inputs": fit_scaling(design.values, method.inputs.scaling),
        "target": fit_scaling(target, method.inputs.scaling),
    }
    inputs, target = scale(state["inputs"], design.values), scale(state["target"], target)
    if isinstance(method.intervals, Lube) and isinstance(model, Elm) and method.optimizer:
        band = method.intervals.search(model, method.optimizer, inputs, target, rng, trace)
        return {**state, "model": band}
    if method.optimizer is None or not isinstance(model, TunableModel):
        return {**state, "model": model.fit(inputs, target, rng)}
    search = model.search(inputs, target, rng)
    origin_value = scale(state["target"], design.origin_value)
    unit = float(state["target"]["spread"])
    candidate = tune(search, method.optimizer, origin_value, unit, rng, trace)
    trace.tuned.append(search.describe(candidate))
    return {**state, "model": search.fit(candidate)}


def predict_learner(method: Method, state: State, design: Design) -> Floats:
    """One value per row of `design`, NaN where it is not usable."""
    result = np.full(len(design.rows), np.nan)
    if design.usable.any():
        result[design.usable] = _predict(method, state, design[design.usable])
    return result


def _predict(method: Method, state: State, design: Design) -> Floats:
    model = method.model
    if isinstance(model, DesignModel):
        return model.predict_design(state["model"], design)
    if isinstance(method.intervals, Lube):
        return predict_lube(state, design).mean(axis=1)
    if model.reads != "inputs":
        return model.predict(state["model"], design.values)
    return unscale(state["target"], model.predict(state["model"], _inputs(state, design)))


def predict_lube(state: State, design: Design) -> Floats:
    """The lower and the upper bound of each row, as (rows, 2)."""
    return unscale(state["target"], predict_band(state["model"], _inputs(state, design)))


def _inputs(state: State, design: Design) -> Floats:
    return scale(state["inputs"], extend(design, state["features"]).values)
