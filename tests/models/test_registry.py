"""What every model must do."""

from importlib.metadata import distributions

import numpy as np
import pytest

from windcli.core.state import dump_state, load_state
from windcli.forecasting.leaves.base import LeafModel
from windcli.models import MODELS, TorchModel

QUICK = {"bp": {"steps": 200}, "wnn": {"steps": 200}, "lightgbm": {"trees": 40}}


def is_installed(name):
    return all(any(distributions(name=library)) for library in MODELS.get(name).libraries)


# The bytes that skops writes differ from call to call, so `sklearn` has tests of its own.
OTHERS = ("sklearn", "blend")
ON_ARRAYS = [n for n in MODELS if not issubclass(MODELS.get(n), LeafModel) and n not in OTHERS]
ON_ARRAYS = [n for n in ON_ARRAYS if is_installed(n) and not issubclass(MODELS.get(n), TorchModel)]
EVERY = {name: MODELS.create(name, **QUICK.get(name, {})) for name in ON_ARRAYS} | {
    "kelm on centres": MODELS.create("kelm", exact_rows=0, centres=40),
    "lssvm on centres": MODELS.create("lssvm", exact_rows=0, centres=40),
    "svr on centres": MODELS.create("svr", exact_rows=0, centres=40),
}


@pytest.fixture(params=EVERY)
def model(request):
    return EVERY[request.param]


def fit(model, inputs, target, seed=1):
    return model.fit(inputs, target, np.random.default_rng(seed))


def test_it_learns_from_read_only_arrays(model, problem):
    inputs, target = problem
    forecast = model.predict(fit(model, inputs[:180], target[:180]), inputs[180:])
    assert forecast.shape == (60,)
    assert forecast.dtype == np.float64
    if model.reads == "inputs":
        # The best straight line leaves 0.12.
        assert np.sqrt(np.mean((forecast - target[180:]) ** 2)) < (
            0.15 if model.name == "linear" else 0.1
        )


def test_only_the_seed_decides_and_only_for_a_random_model(model, problem):
    first, again, other = (dump_state(fit(model, *problem, seed)) for seed in (1, 1, 2))
    assert first == again
    assert (first != other) == model.random


def test_a_stored_state_forecasts_the_same(model, problem):
    state = fit(model, *problem)
    stored = load_state(dump_state(state))
    np.testing.assert_array_equal(
        model.predict(stored, problem[0]), model.predict(state, problem[0])
    )


def test_a_row_does_not_depend_on_its_batch(model, problem):
    state, inputs = fit(model, *problem), problem[0]
    whole = model.predict(state, inputs)
    for rows in (slice(0, 1), slice(7, 8), slice(5, 8), slice(101, 240), slice(None, None, -3)):
        np.testing.assert_array_equal(model.predict(state, inputs[rows]), whole[rows])
    np.testing.assert_array_equal(model.predict(state, np.asfortranarray(inputs)), whole)
    np.testing.assert_array_equal(model.predict(state, np.tile(inputs, (6, 1))), np.tile(whole, 6))


@pytest.mark.parametrize("level", [0.0, 0.3])
def test_a_constant_target_is_forecast(model, problem, level):
    inputs = problem[0] if model.reads == "inputs" else np.full((240, 1), level)
    forecast = model.predict(fit(model, inputs, np.full(240, level)), inputs)
    # ELM and KELM have no intercept. In a run, scaling turns any constant into zero.
    np.testing.assert_allclose(forecast, level, rtol=0.1, atol=1e-9)


def test_inputs_that_never_vary_give_the_middle_of_the_target(model, problem):
    if model.reads == "inputs":
        inputs, target = np.zeros((240, 3)), problem[1]
        forecast = model.predict(fit(model, inputs, target), inputs)
        np.testing.assert_allclose(forecast, target.mean(), atol=0.06)


def test_few_rows_and_wild_inputs_give_finite_forecasts(model, rng):
    inputs, target = rng.uniform(-1, 1, (30, 50)), rng.uniform(-1, 1, 30)
    assert np.isfinite(model.predict(fit(model, inputs, target), 1e6 * inputs)).all()


@pytest.mark.parametrize("name", list(MODELS))
def test_it_is_described(name):
    model = MODELS.get(name)
    assert model.__doc__
    assert all(field.description for field in model.model_fields.values())


@pytest.mark.parametrize("name", [name for name in MODELS if MODELS.get(name).search_space])
def test_the_ends_of_its_search_space_are_valid_settings(name):
    if not is_installed(name):
        pytest.skip("needs an extra")
    for key, span in MODELS.get(name).search_space.items():
        for value in span if isinstance(span, list) else (span["from"], span["to"]):
            assert getattr(MODELS.create(name, **{key: value}), key) == value
