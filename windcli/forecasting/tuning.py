"""Turning a model's search space into objectives, so that any optimizer tunes any model."""

from dataclasses import dataclass, field

import numpy as np

from windcli.core.arrays import Floats
from windcli.core.state import State
from windcli.models import Search
from windcli.optimizers import Optimizer
from windcli.optimizers.driver import search as run_search
from windcli.optimizers.pareto_driver import search_front


@dataclass
class Trace:
    """What fitting has to tell, beside the fitted state. Each entry is a dict of columns."""

    history: list[State] = field(default_factory=list)
    fronts: list[State] = field(default_factory=list)
    tuned: list[State] = field(default_factory=list)


def tune(
    search: Search,
    optimizer: Optimizer,
    origin_value: Floats,
    unit: float,
    rng: np.random.Generator,
    trace: Trace,
) -> Floats:
    """The best candidate. `unit` converts a scaled error back to power."""
    if optimizer.multi_objective:
        return _tune_front(search, optimizer, origin_value[search.rows], unit, rng, trace)

    def rmse(candidates: Floats) -> Floats:
        return np.sqrt(np.maximum(search.squared_errors(candidates), 0))

    result = run_search(optimizer, rmse, search.lower, search.upper, rng, search.start)
    trace.history.append({"evaluations": result.evaluations, "best": result.history * unit})
    return result.x


def _tune_front(
    search: Search,
    optimizer: Optimizer,
    origin_value: Floats,
    unit: float,
    rng: np.random.Generator,
    trace: Trace,
) -> Floats:
    """Lower the MAE and raise DS (Zhang 2024, Eq. 20), both on validation rows."""
    change = search.target - origin_value

    def objectives(candidates: Floats) -> Floats:
        predictions = search.predictions(candidates)
        mae = np.abs(predictions - search.target).mean(axis=1)
        right = np.count_nonzero((predictions - origin_value) * change > 0, axis=1)
        return np.column_stack([mae, 1 - right / len(change)])

    front = search_front(optimizer, objectives, search.lower, search.upper, rng, search.start)
    chosen = front.compromise()
    trace.fronts.append(
        {
            "mae": front.values[:, 0] * unit,
            "ds": 1 - front.values[:, 1],
            "chosen": np.arange(len(front.values)) == chosen,
        }
    )
    return front.x[chosen]
