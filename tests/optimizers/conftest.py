import warnings

import numpy as np
import pytest
from threadpoolctl import threadpool_limits

from windcli.optimizers import OPTIMIZERS
from windcli.optimizers.driver import search
from windcli.optimizers.pareto_driver import search_front


@pytest.fixture(autouse=True)
def warnings_are_errors():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        yield


@pytest.fixture(autouse=True, scope="module")
def one_thread():
    with threadpool_limits(1):
        yield


@pytest.fixture
def run_any():
    """Run any method on `function`; returns its result and every point that was evaluated.

    A method for fronts gets a second objective: `function` of the point mirrored in the box.
    """

    def run(name, function, lower, upper, seed=0, start=None, **settings):
        optimizer = OPTIMIZERS.create(name, **{"population": 12, "evaluations": 400, **settings})
        lower, upper, seen = np.array(lower, float), np.array(upper, float), []

        def objective(x):
            seen.append(x.copy())
            if optimizer.multi_objective:
                return np.column_stack([function(x), function(lower + upper - x)])
            return function(x)

        driver = search_front if optimizer.multi_objective else search
        result = driver(optimizer, objective, lower, upper, np.random.default_rng(seed), start)
        return result, np.vstack(seen)

    return run
