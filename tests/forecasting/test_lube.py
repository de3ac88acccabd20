import numpy as np
import pytest

from windcli.forecasting.intervals import INTERVALS
from windcli.models import MODELS
from windcli.optimizers import OPTIMIZERS

INPUTS = np.random.default_rng(0).uniform(-1, 1, (400, 2))
TARGET = INPUTS[:, 0] + np.random.default_rng(1).normal(0, 0.01, 400)


def searched(evaluations=20, **settings):
    optimizer = OPTIMIZERS.create("pso", population=20, evaluations=evaluations)
    lube, rng = INTERVALS.create("lube", **settings), np.random.default_rng(2)
    model = MODELS.create("elm", hidden=8, weight_range=0.5)
    return lube.search(model, optimizer, INPUTS, TARGET, rng)[0]


def test_a_random_start_knows_no_fitted_band():
    fitted, random = searched(), searched(start="random")
    np.testing.assert_array_equal(fitted["layer"], random["layer"])
    assert fitted["facts"]["training_pinaw"] < 0.05 < 0.5 < random["facts"]["training_pinaw"]


def test_the_weights_stay_in_a_stated_box():
    assert 0.2 < np.abs(searched(200, start="random", weight_range=0.3)["outputs"]).max() <= 0.3


def test_a_target_is_raised_and_lowered_by_a_share_of_its_height():
    lube = INTERVALS.create("lube", perturbation=0.1)
    raised, lowered = lube.perturbed(TARGET, np.random.default_rng(0)).reshape(2, -1)
    np.testing.assert_allclose((raised + lowered) / 2, TARGET)
    above = TARGET.min() < TARGET
    shares = (raised - TARGET)[above] / (TARGET - TARGET.min())[above]
    assert (shares.min(), shares.mean(), shares.max()) == pytest.approx((0, 0.05, 0.1), abs=0.003)


def test_the_band_widens_to_hold_the_perturbed_targets():
    plain, perturbed = (searched(perturbation=share)["facts"] for share in (0, 0.2))
    assert perturbed["training_picp"] >= 0.9
    assert perturbed["training_pinaw"] > 4 * plain["training_pinaw"]
