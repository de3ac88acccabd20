import numpy as np
import pytest

from windcli.forecasting.leaves.tuning import tune
from windcli.models import Search
from windcli.optimizers import OPTIMIZERS


class Offset(Search):
    """Predicts the one number that is searched."""

    def predictions(self, candidates):
        return np.repeat(candidates, len(self.target), axis=1)


def test_a_front_holds_the_mae_and_ds_of_its_points():
    target, origin_value = np.array([9.0, 1, 1, 1, 4]), np.array([9.0, 0, 0, 0, 3])
    search = Offset(np.zeros(1), np.full(1, 5.0), target, rows=slice(1, None))
    optimizer = OPTIMIZERS.create("tmoavoa", population=20, evaluations=600)
    (chosen,), report = tune(search, optimizer, origin_value, 10, np.random.default_rng(0))
    front = report.fronts
    # The median, 1, has the least error; only a value above 3 gets every direction right.
    assert sorted(front["mae"]) == pytest.approx([7.5, 17.5], rel=0.02)
    assert sorted(front["ds"]) == [0.75, 1]
    assert front["mae"][front["chosen"]] == pytest.approx([10 * np.abs(target[1:] - chosen).mean()])


def test_a_run_stores_one_front_and_one_choice_per_component(run):
    fronts = run(
        model="lssvm",
        optimizer={"name": "tmoavoa", "population": 10, "evaluations": 30},
        decomposition={"name": "ssa", "window": 48, "embedding": 12, "strategy": "per_component"},
    ).fronts
    assert fronts.groupby("component")["chosen"].sum().to_dict() == {1: 1, 2: 1}


@pytest.mark.parametrize(
    ("point", "error_weight", "expected"),
    [
        ("compromise", 0.4, 3),
        ("compromise", 0.6, 1),
        ("weighted_sum", 0.4, 1),
        ("weighted_sum", 0.1, 3),
    ],
)
def test_the_point_of_a_front_follows_the_weights(point, error_weight, expected):
    # From 1 to 3 the MAE rises by 1 and DS by 0.25, so unscaled they balance at a weight of 0.2.
    search = Offset(np.zeros(1), np.full(1, 5.0), np.array([1.0, 1, 1, 4]))
    settings = {"point": point, "error_weight": error_weight}
    optimizer = OPTIMIZERS.create("tmoavoa", population=20, evaluations=600, **settings)
    chosen, _ = tune(search, optimizer, np.array([0, 0, 0, 3]), 1, np.random.default_rng(0))
    assert chosen == pytest.approx([expected], abs=0.05)
