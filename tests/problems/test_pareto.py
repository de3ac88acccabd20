import numpy as np
import pytest

from windcli.metrics.pareto import hypervolume
from windcli.problems import FRONT_PROBLEMS, make_front_problem


@pytest.mark.parametrize("name", FRONT_PROBLEMS)
@pytest.mark.parametrize("seed", [None, 1, 2])
def test_the_front_is_reached_inside_the_box_and_never_beaten(name, seed):
    problem = make_front_problem(name, 3, seed)
    points, front = problem.pareto_set(), problem.reference_front()
    assert ((problem.lower <= points) & (points <= problem.upper)).all()
    assert problem.function(points) == pytest.approx(front, abs=1e-9)
    assert problem.shift.any() == (seed is not None)
    rng = np.random.default_rng(0)
    near = points + rng.normal(size=points.shape) * 10 ** rng.uniform(-4, 0, (len(points), 1))
    rivals = problem.function(near.clip(problem.lower, problem.upper))
    gains = (front[:, None] - rivals) / np.ptp(front, axis=0)
    assert gains.min(axis=2).max() < 1e-4


def test_zdt1_has_its_analytic_front():
    front = make_front_problem("ZDT1").reference_front()
    assert front[:, 1] == pytest.approx(1 - np.sqrt(front[:, 0]))
    assert np.linalg.norm(np.diff(front, axis=0), axis=1).max() < 0.005
    assert hypervolume(front, front) == pytest.approx(0.21 + 2 / 3, abs=1e-3)


def test_zdt3_has_its_five_pieces():
    first = make_front_problem("ZDT3").reference_front()[:, 0]
    pieces = np.split(first, np.flatnonzero(np.diff(first) > 0.05) + 1)
    ends = [0, 0.083, 0.1822, 0.2578, 0.4093, 0.4539, 0.6184, 0.6525, 0.8233, 0.8518]
    assert [end for piece in pieces for end in piece[[0, -1]]] == pytest.approx(ends, abs=3e-3)


@pytest.mark.parametrize(
    ("name", "ideal"), [("Kursawe", [-20, -11.6273]), ("Viennet3", [0, 15, -0.1])]
)
def test_a_computed_front_reaches_each_objectives_minimum(name, ideal):
    assert make_front_problem(name).reference_front().min(axis=0) == pytest.approx(ideal, abs=1e-3)


def test_a_shifted_zdt_does_not_reward_the_bound():
    problem = make_front_problem("ZDT1", shift_seed=1)
    assert problem.function(np.zeros((1, 30)))[0, 1] > 1.5
