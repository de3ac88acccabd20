"""Turning a model's search space into objectives, so that any optimizer tunes any model."""

from collections.abc import Callable

import numpy as np

from windcli.core.arrays import Floats
from windcli.forecasting.forecaster import FitReport
from windcli.models import Search
from windcli.models.kernel_machines import KernelSearch
from windcli.optimizers import Optimizer
from windcli.optimizers.driver import search as run_search
from windcli.optimizers.pareto_driver import Front, FrontOptimizer, search_front


def tune(
    search: Search,
    optimizer: Optimizer,
    origin_value: Floats,
    unit: float,
    rng: np.random.Generator,
) -> tuple[Floats, FitReport]:
    """Return the best candidate, and the course of the search.

    `unit` converts a scaled error back to power.
    """
    scores = _scorer(search, origin_value[search.rows])
    if isinstance(optimizer, FrontOptimizer):
        return _tune_front(search, optimizer, scores, unit, rng)
    remembered = isinstance(search, KernelSearch)

    def rmse(candidates: Floats) -> Floats:
        squares = scores(candidates)[:, 0] if remembered else search.squared_errors(candidates)
        return np.sqrt(np.maximum(squares, 0.0))

    result = run_search(optimizer, rmse, search.lower, search.upper, rng, search.start)
    history = {"evaluations": result.evaluations, "best": result.history * unit}
    return result.x, FitReport(history=history)


def _scores(predictions: Floats, target: Floats, origin_value: Floats) -> Floats:
    """Return each candidate's mean squared error, MAE and 1 - DS (Zhang 2024, Eq. 20)."""
    errors = np.abs(predictions - target)
    right = np.count_nonzero((predictions - origin_value) * (target - origin_value) > 0, axis=1)
    return np.column_stack([(errors**2).mean(axis=1), errors.mean(axis=1), 1 - right / len(target)])


def _scorer(search: Search, origin_value: Floats) -> Callable[[Floats], Floats]:
    if isinstance(search, KernelSearch):
        return search.scorer(_scores, origin_value)
    return lambda candidates: _scores(search.predictions(candidates), search.target, origin_value)


def _tune_front(
    search: Search,
    optimizer: FrontOptimizer,
    scores: Callable[[Floats], Floats],
    unit: float,
    rng: np.random.Generator,
) -> tuple[Floats, FitReport]:
    """Lower the MAE and raise DS, both on validation rows."""

    def objectives(candidates: Floats) -> Floats:
        return scores(candidates)[:, 1:]

    front = search_front(optimizer, objectives, search.lower, search.upper, rng, search.start)
    chosen = chosen_on_front(front, optimizer)
    columns = {
        "mae": front.values[:, 0] * unit,
        "ds": 1 - front.values[:, 1],
        "chosen": np.arange(len(front.values)) == chosen,
    }
    return front.x[chosen], FitReport(fronts=columns)


def chosen_on_front(front: Front, optimizer: FrontOptimizer) -> int:
    weights = np.array([optimizer.error_weight, 1 - optimizer.error_weight])
    if optimizer.point == "compromise":
        return front.compromise(weights)
    return int((front.values @ weights).argmin())
