import numpy as np
import pytest

from windcli.core.errors import InputError
from windcli.models import MODELS

xgboost = pytest.importorskip("xgboost")


def test_it_agrees_with_the_library(problem):
    inputs, target = problem
    model = MODELS.create("xgboost", depth=3, params={"min_child_weight": "4"})
    found = model.predict(model.fit(inputs, target, np.random.default_rng(0)), inputs)
    direct = xgboost.XGBRegressor(max_depth=3, min_child_weight=4, n_jobs=1).fit(inputs, target)
    np.testing.assert_array_equal(found, direct.predict(inputs))


def test_it_is_random_only_if_it_samples(problem):
    model = MODELS.create("xgboost", trees=5, params={"subsample": 0.5})
    first, again, other = (
        model.fit(*problem, np.random.default_rng(seed))["booster"].tobytes() for seed in (1, 1, 2)
    )
    assert model.random
    assert first == again != other


@pytest.mark.parametrize(
    ("params", "message"),
    [
        ({"sub_sample": 0.5}, 'does not use "sub_sample"'),
        ({"subsample": 7}, r"cannot be fitted \(value 7 for Parameter subsample"),
        ({"max_depth": 3}, "set this as model.depth"),
    ],
)
def test_wrong_parameters_are_refused(problem, params, message):
    with pytest.raises(InputError, match=message):
        MODELS.create("xgboost", trees=2, params=params).fit(*problem, np.random.default_rng(0))
