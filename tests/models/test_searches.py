"""Any optimizer tunes any tunable model."""

import json

import numpy as np
import pytest

from windcli.core.state import dump_state, load_state
from windcli.forecasting.leaves.tuning import tune
from windcli.models import MODELS, TunableModel
from windcli.optimizers import OPTIMIZERS

QUICK = {"elm": {"hidden": 5}, "kelm": {"centres": 20}, "lssvm": {"centres": 20}}
TUNABLE = [name for name in MODELS if issubclass(MODELS.get(name), TunableModel)]


@pytest.fixture(params=TUNABLE)
def model(request):
    return MODELS.create(request.param, **QUICK.get(request.param, {}))


def draw(search, rng, count=12):
    return rng.uniform(search.lower, search.upper, (count, len(search.lower)))


@pytest.mark.parametrize("name", list(OPTIMIZERS))
def test_an_optimizer_tunes_it(model, name, problem, rng):
    inputs, target = problem
    search = model.search(inputs, target, rng)
    optimizer = OPTIMIZERS.create(name, population=10, evaluations=60)
    best, _ = tune(search, optimizer, inputs[:, 0], 1.0, rng)
    assert np.all((search.lower <= best) & (best <= search.upper))
    assert search.squared_errors(best[None]) < np.median(search.squared_errors(draw(search, rng)))
    assert np.isfinite(model.predict(load_state(dump_state(search.fit(best))), inputs)).all()
    assert json.dumps(search.describe(best), allow_nan=False)


def test_squared_errors_are_those_of_the_predictions(model, problem, rng):
    search = model.search(*problem, rng)
    candidates = draw(search, rng)
    errors = search.predictions(candidates) - problem[1][search.rows]
    np.testing.assert_allclose(search.squared_errors(candidates), np.mean(errors**2, axis=1), 1e-4)


def test_a_candidate_does_not_depend_on_its_batch(model, problem, rng):
    search = model.search(*problem, rng)
    candidates = draw(search, rng)
    alone = [model.search(*problem, rng).predictions(one[None])[0] for one in candidates]
    np.testing.assert_allclose(search.predictions(candidates), alone, atol=1e-9)


def test_the_corners_of_the_box_are_finite_on_constant_data(model, rng):
    inputs = np.zeros((40, 2))
    search = model.search(inputs, np.zeros(40), rng)
    corners = np.where(rng.random((16, len(search.lower))) < 0.5, search.lower, search.upper)
    assert np.isfinite(search.predictions(corners)).all()
    assert all(np.isfinite(model.predict(search.fit(one), inputs)).all() for one in corners)
