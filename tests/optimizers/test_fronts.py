import numpy as np
import pytest

from windcli.core.errors import InputError
from windcli.optimizers import OPTIMIZERS, Front
from windcli.optimizers.archive import Archive, crowding, pareto_order
from windcli.optimizers.pareto_driver import search_front
from windcli.problems import make_front_problem

SEVERAL = [name for name in OPTIMIZERS if OPTIMIZERS.get(name).multi_objective]


def dominated(values):
    a, b = values[:, None], values[None]
    return ((b <= a).all(axis=2) & (b < a).any(axis=2)).any(axis=1)


def plain_crowding(values, spans):
    distances = np.zeros(len(values))
    for column, span in zip(values.T, spans, strict=True):
        order = column.argsort()
        distances[order[1:-1]] += (column[order[2:]] - column[order[:-2]]) / span
        distances[order[[0, -1]]] = np.inf
    return distances


@pytest.mark.parametrize("objectives", [2, 3])
def test_thinning_matches_one_removal_at_a_time(objectives):
    values = np.random.default_rng(0).dirichlet(np.ones(objectives), 60) * [1, 50, 3][:objectives]
    kept, spans = np.arange(60), np.ptp(values, axis=0)
    while len(kept) > 20:
        kept = np.delete(kept, plain_crowding(values[kept], spans).argmin())
    distances = crowding(values, 20)
    np.testing.assert_array_equal(np.flatnonzero(distances >= 0), kept)
    np.testing.assert_allclose(distances[kept], plain_crowding(values[kept], spans))


def test_a_constant_objective_adds_no_distance():
    values = np.array([[1.0, 3, 7], [0, 4, 7], [4, 0, 7]])
    assert crowding(values, 3).tolist() == [2, np.inf, np.inf]


def test_the_order_is_by_front_then_by_crowding():
    values = np.array([[np.inf] * 2, [9, 9], [1, 7], [0, 8], [8, 0], [5, 3], [6, 4]])
    assert pareto_order(values, 7).tolist() == [3, 4, 5, 2, 6, 1, 0]
    assert pareto_order(values, 3).tolist() == [3, 4, 5]


@pytest.mark.parametrize("objectives", [2, 3])
def test_the_order_matches_peeling_one_front_at_a_time(objectives):
    values = np.random.default_rng(0).random((120, objectives))
    expected, left = [], np.arange(120)
    while len(left):
        behind = dominated(values[left])
        front, left = left[~behind], left[behind]
        distances = plain_crowding(values[front], np.ptp(values[front], axis=0))
        expected.extend(front[np.argsort(-distances, kind="stable")])
    assert pareto_order(values, 120).tolist() == expected


def test_a_copy_falls_behind_its_original():
    values = np.array([[0.0, 2], [0, 2], [0, 2], [1, 1], [2, 0]])
    assert pareto_order(values, 4).tolist() == [0, 4, 3, 1]


def test_the_archive_drops_what_is_dominated_or_repeated_and_prefers_lonely_leaders():
    archive = Archive(5)
    archive.offer(np.array([[0.0], [1], [2]]), np.array([[0.0, 4], [2, 2], [4, 0]]))
    archive.offer(np.array([[3.0], [4], [5]]), np.array([[0.0, 4], [1, 1], [5, 5]]))
    assert archive.x.ravel().tolist() == [0, 2, 4]
    leaders = archive.leaders(9000, np.random.default_rng(0))
    assert np.mean(leaders == 4) == pytest.approx(1 / 9, abs=0.01)


@pytest.mark.parametrize("name", SEVERAL)
def test_a_front_is_sorted_bounded_and_true_to_its_points(name):
    problem = make_front_problem("Viennet3")
    optimizer = OPTIMIZERS.create(name, population=20, evaluations=500, archive=15)
    rng = np.random.default_rng(0)
    front = search_front(optimizer, problem.function, problem.lower, problem.upper, rng)
    assert len(np.unique(front.values, axis=0)) == 15
    assert not dominated(front.values).any()
    assert np.all(np.diff(front.values[:, 0]) >= 0)
    np.testing.assert_allclose(front.values, problem.function(front.x))


def test_a_point_that_fails_in_one_objective_stays_off_the_front():
    def objective(x):
        return np.column_stack([x[:, 0], np.where(x[:, 0] < 0.5, np.nan, -x[:, 0])])

    optimizer, rng = OPTIMIZERS.create("moavoa", evaluations=300), np.random.default_rng(0)
    assert search_front(optimizer, objective, np.zeros(1), np.ones(1), rng).x.min() >= 0.5


@pytest.mark.parametrize(
    ("values", "row"),
    [
        ([[0, 900], [0.2, 300], [1, 0]], 1),
        ([[0, 1, 5], [1, 0.1, 5], [9, 0, 5]], 1),
        ([[np.inf] * 2], 0),
    ],
)
def test_the_compromise_weighs_the_scaled_objectives_equally(values, row):
    assert Front(None, np.array(values, float), None, None).compromise() == row


@pytest.mark.parametrize(("name", "message"), [("pso", "one objective"), ("mossa", "two or more")])
def test_a_wrong_method_or_objective_is_explained(name, message):
    box, rng = (np.zeros(2), np.ones(2)), np.random.default_rng(0)
    with pytest.raises(InputError, match=message):
        search_front(OPTIMIZERS.create(name), lambda x: x.sum(axis=1), *box, rng)
