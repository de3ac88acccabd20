import numpy as np
import pytest
from scipy.stats import norm

from windcli.forecasting.auto import network
from windcli.forecasting.auto.blending import blend_weights, fold_count, folds
from windcli.forecasting.calibration import Calibration, ErrorQuantiles
from windcli.forecasting.schedule import Schedule


def test_each_row_is_validated_once_and_a_lead_away_from_its_training_rows():
    parts = list(folds(Schedule((6,)).rows(0, 1000), 5, purge=True))
    assert (np.sum([held for _, held in parts], axis=0) == 1).all()
    for training, held in parts:
        assert np.abs(np.flatnonzero(training)[:, None] - np.flatnonzero(held)).min() == 7


def test_only_a_long_history_gets_fewer_folds():
    year, weeks = Schedule((6,)).rows(0, 50_000), Schedule((6,)).rows(0, 5000)
    repeated = weeks[np.arange(len(weeks)).repeat(10)]
    assert [fold_count(year, asked) for asked in (2, 5, 20)] == [2, 3, 12]
    assert fold_count(weeks, 5) == fold_count(repeated, 5) == 5
    assert [fold_count(year, 5, overlap) for overlap in (3, 6)] == [3, 5]


def test_the_blend_weighs_by_precision_and_never_below_zero():
    rng = np.random.default_rng(0)
    target, first, second = rng.normal(size=(3, 20_000))
    forecasts = target[:, None] + np.column_stack([first, 2 * second, 3 * first])
    np.testing.assert_allclose(blend_weights(forecasts, target), [0.8, 0.2, 0], atol=0.02)


def test_quantiles_follow_the_spread():
    rng = np.random.default_rng(0)
    forecast, spread = rng.uniform(1, 3, (2, 40_000))
    levels = (0.1, 0.5, 0.9)
    fitted = ErrorQuantiles.fit(levels, rng.normal(0, spread), spread, forecast)
    calibration = Calibration(np.empty(0), [fitted])
    found = calibration.errors(np.ones(2), np.array([1.0, 3.0]), np.array([2.0, 2.0])).T
    np.testing.assert_allclose(found, np.outer([1, 3], norm.ppf(levels)), atol=0.25)


def test_the_gradient_equals_finite_differences():
    rng = np.random.default_rng(0)
    shapes = [(3, 5), (5,), (5, 4), (4,), (4, 16), (16,)]
    layers = [rng.normal(size=shape) for shape in shapes]
    slopes = [np.empty(shape, np.float32) for shape in shapes]
    inputs, target = rng.normal(size=(8, 3)), rng.normal(size=8)
    network.Workspace(8, (3, 5, 4, 16)).backpropagate(
        [layer.astype(np.float32) for layer in layers],
        slopes,
        inputs.astype(np.float32),
        np.ones((8, 5), np.float32),
        target[:, None],
        np.full(8, -np.inf),
    )

    def loss():
        errors = target[:, None] - network.run_network(layers, inputs)
        pinball = (network.LEVELS - (errors[:, :-1] < 0)) * errors[:, :-1]
        return 4 * pinball.mean(axis=1).sum() + np.sum(errors[:, -1] ** 2) / 4

    start = loss()
    for layer, slope in zip(layers, slopes, strict=True):
        for place in np.ndindex(layer.shape):
            kept = layer[place]
            layer[place] += 1e-7
            assert (loss() - start) / 1e-7 == pytest.approx(slope[place], rel=2e-3, abs=1e-2)
            layer[place] = kept
