import numpy as np
import pytest

from windcli.core.errors import InputError
from windcli.optimizers import OPTIMIZERS, Optimizer, minimize


def bowl(x):
    return ((x - 1) ** 2).sum(axis=1)


def test_minimize_returns_the_point_its_value_and_the_history():
    result = minimize(bowl, [-5, -5], [5, 5], optimizer="de", population=20, evaluations=2000)
    np.testing.assert_allclose(result.x, 1, atol=1e-6)
    assert result.value == bowl(result.x[None])[0] == result.history[-1]
    assert result.evaluations.tolist() == list(range(20, 2001, 20))


def test_minimize_takes_a_name_a_mapping_or_an_instance():
    settings = {"name": "pso", "social": 1.0, "evaluations": 90}
    given = minimize(bowl, 0, 5, settings)
    assert minimize(bowl, 0, 5, OPTIMIZERS.create(settings)).value == given.value
    assert minimize(bowl, 0, 5, "pso", evaluations=90).value != given.value
    assert minimize(bowl, 0, 5, settings, evaluations=45).evaluations[-1] == 45


def test_30_seeds_give_30_results():
    values = [minimize(bowl, [-5] * 3, [5] * 3, evaluations=90, seed=s).value for s in range(30)]
    assert len(set(values)) == 30


def test_an_objective_may_overwrite_its_input_and_reuse_its_output():
    output = np.empty(30)

    def careless(x):
        x -= 1
        return np.sum(x**2, axis=1, out=output)

    box = [-5, -5], [5, 5]
    np.testing.assert_array_equal(
        minimize(careless, *box, "tlbo").x, minimize(bowl, *box, "tlbo").x
    )


def test_nan_never_wins():
    result = minimize(lambda x: np.where(x[:, 0] > 0, np.nan, bowl(x)), -5, 5, "de")
    assert result.value == pytest.approx(1)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"lower": [0, 2]}, r"lower\[1\] is 2 and upper\[1\] is 1"),
        ({"upper": [np.inf, 1]}, r"upper\[0\] is inf"),
        ({"lower": [np.nan, 0]}, r"lower\[0\] is nan"),
        ({"lower": 0}, "one number for every dimension"),
        ({"lower": [], "upper": []}, "one number for every dimension"),
        ({"lower": [[0, 0]], "upper": [[1, 1]]}, "one number for every dimension"),
        ({"objective": lambda x: (x**2).sum()}, "one value per row"),
        ({"optimizer": "pos"}, "Did you mean 'pso'"),
        ({"optimizer": "SSA"}, "sparrow search"),
        ({"optimizer": "tmoavoa"}, "several objectives"),
        ({"optimizer": {"name": "cso", "hens": 0.9}}, "5 roosters and 27 hens"),
        ({"optimizer": {"name": "pso", "min_inertia": 1}}, "min_inertia is 1, above max_inertia"),
        ({"evaluations": 10}, "less than one population"),
    ],
)
def test_bad_input_is_explained(changes, message):
    with pytest.raises(InputError, match=message):
        minimize(**{"objective": bowl, "lower": [0, 0], "upper": [1, 1], **changes})


def yielding(*batches):
    class Scripted(Optimizer):
        def propose(self, run):
            for batch in batches:
                _ = yield batch

    return Scripted(population=2, evaluations=3)


def test_points_are_repaired_in_place():
    first, second = np.array([[0.9, 7.0], [-np.inf, 0.0]]), np.array([[np.nan, 0.2]])
    minimize(bowl, [0, 0], [1, 1], yielding(first, second))
    assert (first.tolist(), second.tolist()) == ([[0.9, 1], [0, 0]], [[0.9, 0.2]])


@pytest.mark.parametrize(
    ("batch", "message"),
    [
        (np.zeros((1, 2)), "stopped after 1 of 3 evaluations"),
        (np.zeros(2), r"shape \(2,\)"),
        (np.zeros((2, 3)), r"shape \(2, 3\)"),
        (np.zeros((0, 2)), "one point or more"),
        (np.zeros((2, 2), np.int64), "int64"),
        (np.broadcast_to(0.0, (2, 2)), "read-only"),
        ([[0.0, 0.0]], "list"),
    ],
)
def test_a_plugins_mistake_is_explained(batch, message):
    with pytest.raises(InputError, match=message):
        minimize(bowl, [0, 0], [1, 1], yielding(batch))
