import subprocess
import sys

import numpy as np
import pytest

from windcli.models import MODELS
from windcli.models.base import blocks


def problem(rows, inputs=3, **settings):
    rng = np.random.default_rng(rows)
    x = rng.uniform(-1, 1, (rows, inputs))
    y = np.tanh(3 * x[:, 0]) + rng.normal(0, 0.05, rows)
    x.flags.writeable = y.flags.writeable = False
    model = MODELS.create("elm", **settings)
    search = model.search(x, y, rng)
    return model, x, y, search, rng.uniform(search.lower, search.upper, (5, len(search.lower)))


def plain_predictions(model, x, y, candidate):
    """One ridge fit for each fold, by least squares on the stacked system."""
    layer = candidate.reshape(model.hidden, -1)
    hidden = 1 / (1 + np.exp(-(x @ layer[:, :-1].T + layer[:, -1])))
    predictions = np.empty(len(y))
    validate = model.fitness == "validation"
    for fold in blocks(len(y), model.folds if validate else 1):
        fitted = np.delete(np.arange(len(y)), fold) if validate else np.arange(len(y))
        matrix = np.vstack([hidden[fitted], np.sqrt(model.ridge) * np.eye(model.hidden)])
        output = np.linalg.lstsq(matrix, np.r_[y[fitted], np.zeros(model.hidden)])[0]
        predictions[fold] = hidden[fold] @ output
    return predictions


@pytest.mark.parametrize("fitness", ["validation", "train"])
@pytest.mark.parametrize(
    ("rows", "inputs", "settings"),
    [
        (1008, 3, {}),
        (2500, 1, {"hidden": 7, "folds": 2}),
        (448, 12, {"hidden": 3, "folds": 2}),
        (301, 3, {"hidden": 1, "folds": 11}),
        (31, 2, {"hidden": 40, "folds": 50}),
        (500, 3, {"weight_range": 100}),
        (500, 3, {"weight_range": 1, "ridge": 1e-8}),
        (500, 3, {"hidden": 5, "ridge": 1e-12}),
        (60, 3, {"hidden": 260, "folds": 2}),
    ],
)
def test_the_batched_fitness_matches_one_fit_at_a_time(rows, inputs, settings, fitness):
    model, x, y, search, candidates = problem(rows, inputs, fitness=fitness, **settings)
    expected = np.array([plain_predictions(model, x, y, each) for each in candidates])
    np.testing.assert_allclose(search.predictions(candidates), expected, atol=1e-4)
    errors = np.mean((expected - y) ** 2, axis=1)
    np.testing.assert_allclose(search.squared_errors(candidates), errors, rtol=1e-4)


def test_a_layer_of_equal_nodes_is_scored_like_any_other():
    model, x, y, search, _ = problem(400)
    corners = np.stack([0 * search.upper, search.upper, search.lower])
    errors = [np.mean((plain_predictions(model, x, y, each) - y) ** 2) for each in corners]
    np.testing.assert_allclose(search.squared_errors(corners), errors, rtol=1e-5)


def test_a_fitness_does_not_depend_on_the_batch():
    *_, search, candidates = problem(700)
    candidates[1] = np.nan
    together = search.squared_errors(np.asfortranarray(candidates))
    alone = [search.squared_errors(each[None])[0] for each in candidates[::-1]]
    np.testing.assert_array_equal(together, alone[::-1])
    assert np.isfinite(together).sum() == 4


def test_the_training_fitness_is_the_error_of_the_fitted_model():
    model, x, y, search, candidates = problem(300, fitness="train")
    forecast = model.predict(search.fit(candidates[0]), x)
    assert search.squared_errors(candidates)[0] == pytest.approx(np.mean((forecast - y) ** 2), 1e-5)


def test_predicting_needs_neither_numba_nor_scipy():
    script = """
import sys
import numpy as np
from windcli.models.elm import Elm
state = {"layer": np.zeros((2, 4)), "output": np.ones(2)}
print(Elm().predict(state, np.ones((1, 3)))[0], {"numba", "scipy"} & set(sys.modules))
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stdout.strip() == "1.0 set()", done.stderr
