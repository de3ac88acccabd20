"""Turning a model's search space into an objective, so that any optimizer tunes any model."""

from dataclasses import dataclass, field

import numpy as np

from windcli.core.arrays import Floats
from windcli.core.state import State
from windcli.models import Search
from windcli.optimizers import Optimizer
from windcli.optimizers.driver import search as run_search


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

    def rmse(candidates: Floats) -> Floats:
        return np.sqrt(np.maximum(search.squared_errors(candidates), 0))

    result = run_search(optimizer, rmse, search.lower, search.upper, rng, search.start)
    trace.history.append({"evaluations": result.evaluations, "best": result.history * unit})
    return result.x
