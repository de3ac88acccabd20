import numpy as np
import pytest

from windcli.core.errors import InputError
from windcli.models import MODELS

UNITS = {"bp": np.tanh, "wnn": lambda u: np.cos(1.75 * u) * np.exp(-(u**2) / 2)}


@pytest.fixture
def state(rng):
    shapes = {"weights": (3, 4), "shifts": 4, "log_scales": 4, "output": 4, "bias": 1}
    return {name: rng.normal(0, 0.5, shape) for name, shape in shapes.items()}


@pytest.mark.parametrize("name", UNITS)
def test_the_forecast_is_the_formula(name, state, problem):
    u = (problem[0] @ state["weights"] - state["shifts"]) / np.exp(state["log_scales"])
    expected = UNITS[name](u) @ state["output"] + state["bias"]
    np.testing.assert_allclose(MODELS.create(name).predict(state, problem[0]), expected, atol=1e-12)


@pytest.mark.parametrize("name", UNITS)
def test_the_gradient_matches_finite_differences(name, state, problem):
    inputs, target = problem
    model = MODELS.create(name)
    gradient = model.gradient(state, inputs, target)

    def loss(key, index, change):
        moved = state[key].copy()
        moved[index] += change
        return np.mean((model.predict(state | {key: moved}, inputs) - target) ** 2) / 2

    for key in state.keys() - (set() if model.trains_scales else {"log_scales"}):
        for index in np.ndindex(state[key].shape):
            slope = (loss(key, index, 1e-6) - loss(key, index, -1e-6)) / 2e-6
            assert gradient[key][index] == pytest.approx(slope, abs=1e-7)


@pytest.mark.parametrize(("name", "moved"), [("bp", False), ("wnn", True)])
def test_only_wavelets_learn_their_scales(name, moved, problem, rng):
    assert MODELS.create(name, steps=20).fit(*problem, rng)["log_scales"].any() == moved


@pytest.mark.parametrize("name", UNITS)
def test_it_learns_a_power_curve(name, rng):
    speed = np.linspace(-1, 1, 400)[:, None]
    power = np.tanh(4 * speed[:, 0] + 1)
    model = MODELS.create(name)
    assert np.std(model.predict(model.fit(speed, power, rng), speed) - power) < 0.03


def test_an_overflow_in_training_is_an_error_and_not_a_nan_forecast(problem, rng):
    inputs, target = problem
    with pytest.raises(InputError, match="diverged"):
        MODELS.create("wnn", steps=5).fit(1e20 * inputs, 1e30 * target, rng)
