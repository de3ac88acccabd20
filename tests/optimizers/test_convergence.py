from functools import cache

import numpy as np
import pytest

from windcli.core.seeds import generator
from windcli.metrics.pareto import igd
from windcli.optimizers import OPTIMIZERS, minimize
from windcli.optimizers.pareto_driver import search_front
from windcli.problems import make_front_problem, make_problem

SINGLE = [name for name in OPTIMIZERS if not OPTIMIZERS.get(name).multi_objective]


@cache
def median_error(name, shifted, runs=7):
    """On the 30-dimensional sphere, with 30 individuals and 15,000 evaluations."""
    sphere = make_problem("F1", 30, shift_seed=1 if shifted else None)
    box = sphere.lower, sphere.upper
    results = [minimize(sphere.function, *box, name, 30, 15_000, seed) for seed in range(runs)]
    return np.median([result.value for result in results])


@pytest.mark.parametrize("name", [name for name in SINGLE if name != "random"])
def test_every_method_beats_random_on_the_shifted_sphere(name):
    assert median_error(name, True) < median_error("random", True) / 2


@pytest.mark.parametrize(
    ("name", "plain_below", "shifted_between"),
    [
        ("tsa", 1e-15, (1e3, 2e4)),
        ("itsa", 1e-100, (1e3, 2e4)),
        ("sparrow", 1e-30, (0.05, 20)),
        ("avoa", 1e-100, (1e-4, 1)),
        ("tlbo", 1e-20, (0.01, 100)),
        ("cso", 1e-12, (500, 2e4)),
        ("sta", 1e-15, (1e-3, 10)),
    ],
)
def test_methods_that_are_drawn_to_the_origin(name, plain_below, shifted_between):
    assert median_error(name, False) < plain_below
    assert shifted_between[0] < median_error(name, True) < shifted_between[1]


@pytest.mark.parametrize(("name", "below"), [("pso", 2), ("de", 1e-4), ("cmaes", 1e-12)])
def test_methods_that_do_about_as_well_on_both(name, below):
    plain, shifted = median_error(name, False, runs=3), median_error(name, True)
    assert max(plain, shifted) < below
    assert abs(np.log10(shifted / plain)) < 2


@pytest.mark.parametrize(
    ("name", "function"),
    [
        ("tmoavoa", "ZDT1"),
        ("tmoavoa", "ZDT3"),
        ("moavoa", "ZDT1"),
        ("mossa", "ZDT1"),
        ("mncsa", "ZDT1"),
    ],
)
def test_fronts_at_the_papers_budget(name, function):
    problem = make_front_problem(function)
    optimizer = OPTIMIZERS.create(name, population=200, evaluations=20_000)
    front = search_front(optimizer, problem.function, problem.lower, problem.upper, generator(1))
    assert igd(front.values, problem.reference_front()) < 0.02


def test_de_converges_as_fast_as_scipys():
    from scipy.optimize import differential_evolution

    sphere = make_problem("F1", 10, shift_seed=1)
    box = sphere.lower, sphere.upper
    options = {"popsize": 3, "maxiter": 99, "tol": 0, "polish": False, "updating": "deferred"}
    ours = [minimize(sphere.function, *box, "de", 30, 3000, seed).value for seed in range(7)]
    theirs = [
        differential_evolution(
            lambda x: sphere.function(x.T), np.transpose(box), rng=seed, vectorized=True, **options
        ).fun
        for seed in range(7)
    ]
    assert np.median(np.log10(ours)) == pytest.approx(np.median(np.log10(theirs)), abs=1.5)
