"""The learners of one fold. Each forecasts the standardised departure from a simple anchor."""

import numpy as np

from windcli.core.arrays import Floats
from windcli.core.state import State
from windcli.forecasting.auto.network import run_network, train_network
from windcli.models.lightgbm import grow_trees, predict_trees
from windcli.models.ridge import solve_ridge

_RIDGE = 100.0
_TREES = 300
_TREE_SETTINGS = {
    "learning_rate": 0.06,
    "num_leaves": 24,
    "feature_fraction": 0.25,
    "extra_trees": True,
    "max_bin": 63,
}


def fit_learners(
    inputs: Floats, target: Floats, floor: Floats, simple: bool, rng: np.random.Generator
) -> State:
    rows = len(target)
    centre, level = inputs.mean(axis=0), float(target.mean())
    weights = solve_ridge(inputs - centre, target - level, min(_RIDGE, rows / 50))
    state: State = {"weights": weights, "intercept": float(level - centre @ weights)}
    if not simple:
        state["trees"] = grow_trees(
            inputs,
            target,
            _TREES,
            **_TREE_SETTINGS,
            min_data_in_leaf=int(np.clip(rows // 300, 15, 100)),
            seed=int(rng.integers(2**31)),
        )
        state["network"] = train_network(inputs, target, floor, rng)
    return state


def run_learners(state: State, inputs: Floats) -> tuple[Floats, Floats]:
    """A column each for the anchor and the learners; and the network's spread."""
    forecasts = [np.zeros(len(inputs)), inputs @ state["weights"] + state["intercept"]]
    if "network" not in state:
        return np.column_stack(forecasts), np.zeros(len(inputs))
    outputs = run_network(state["network"], inputs)
    forecasts += [predict_trees(state["trees"], inputs), outputs[:, -1]]
    return np.column_stack(forecasts), outputs[:, :-1].std(axis=1)
