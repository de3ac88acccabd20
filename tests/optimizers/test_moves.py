"""The choice of leaders, and the steps that set one method apart from its parent."""

import numpy as np
import pytest

from windcli.optimizers import minimize
from windcli.optimizers.selection import elect

SIZE, DIMENSIONS = 60, 4


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.fixture
def x(rng):
    return rng.normal(0, 3, (SIZE, DIMENSIONS))


def agree(ours, plain):
    np.testing.assert_allclose(ours, plain, rtol=1e-5, atol=1e-5)


@pytest.mark.parametrize("count", [2, 3])
def test_leaders_are_the_best_so_far_with_different_values(rng, x, count):
    leaders, leader_values = np.zeros((count, DIMENSIONS)), np.full(count, np.inf)
    values = rng.integers(12, size=SIZE).astype(float)
    for end in range(10, SIZE + 1, 10):
        elect(leaders, leader_values, x[end - 10 : end], values[end - 10 : end])
        least, first = np.unique(values[:end], return_index=True)
        agree(leader_values, least[:count])
        agree(leaders, x[first[:count]])


def batches_of(optimizer, function, evaluations):
    batches = []

    def objective(x):
        batches.append(x)
        return function(x)

    return minimize(objective, [-5] * 3, [5] * 3, optimizer, 10, evaluations), batches


def test_otsta_is_sta_until_it_is_stuck_and_then_jumps_along_the_line_through_the_origin():
    def plateau(x):
        return np.ones(len(x))

    plain, opposed = (batches_of(name, plateau, 500)[1] for name in ("sta", "otsta"))
    jump = 1 + 3 * 14
    np.testing.assert_array_equal(plain[:jump], opposed[:jump])
    factors = opposed[jump] / opposed[0][0]
    agree(factors, factors[:, :1].repeat(3, axis=1))
    assert -1 < factors.min() < 0 < factors.max() < 1
    assert np.abs(opposed[jump + 2] - opposed[jump][0]).max() <= 1


def test_ccso_searches_one_coordinate_at_a_time():
    optimizer = {"name": "ccso", "chaotic_trials": 7}
    _, batches = batches_of(optimizer, lambda x: ((x - 1) ** 2).sum(axis=1), 400)
    varied = [np.flatnonzero(np.ptp(b, axis=0)).tolist() for b in batches if len(b) == 7]
    assert varied[:6] == [[0], [1], [2]] * 2


def test_cpso_stops_its_chaotic_search_at_the_first_gain():
    falling = iter(range(0, -999, -1))
    _, gaining = batches_of("cpso", lambda x: np.full(len(x), next(falling)), 32)
    _, flat = batches_of("cpso", lambda x: np.zeros(len(x)), 50)
    assert [len(batch) for batch in gaining] == [10, 10, 1, 10, 1]
    assert [len(batch) for batch in flat] == [10, 10, *[1] * 20, 10]
