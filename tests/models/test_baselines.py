import numpy as np
import pandas as pd
import pytest
from sklearn.linear_model import Ridge

from windcli.core.errors import InputError
from windcli.models import MODELS


def forecast(name, inputs, target, new, **settings):
    model = MODELS.create(name, **settings)
    state = model.fit(np.c_[inputs].astype(float), np.array(target, float), None)
    return model.predict(state, np.c_[new].astype(float))


def test_persistence_is_the_shifted_series(cli, write_config, farm, tmp_path):
    config = write_config(model="persistence", horizons=[1, 7])
    result = cli("run", config, "--out", "out", "--jobs", 1, "--no-plots")
    assert result.exit_code == 0, result.output
    table = pd.read_parquet(tmp_path / "out/forecasts.parquet").query("method == 'persistence'")
    for horizon in (1, 7):
        made = table.loc[table["horizon"] == horizon, "forecast"]
        np.testing.assert_array_equal(made, farm["power"].shift(horizon)[-288:])


def test_new_reference_by_hand():
    # About the mean of 3, the origins are -3, -1, 1, 3 and the targets -1, -3, 3, 1: 12 / 20.
    made = forecast("new_reference", [0, 2, 4, 6], [2, 0, 6, 4], [3, 13])
    np.testing.assert_allclose(made, [3, 0.6 * 13 + 0.4 * 3])


def test_power_curve_by_hand():
    # The bins' means are (4.2, 150) and (5.2, 550); the bin between them is empty.
    made = forecast("power_curve", [4.0, 4.4, 5.1, 5.3], [100, 200, 500, 600], [0, 4.2, 4.7, 30])
    np.testing.assert_allclose(made, [150, 150, 350, 550])


def test_power_curve_takes_its_bin_width():
    made = forecast("power_curve", [4.0, 5.3], [100, 600], [4.0, 5.3], bin_width=2)
    np.testing.assert_allclose(made, [350, 350])


@pytest.mark.parametrize("ridge", [1e-3, 50])
def test_linear_is_ridge_regression_with_a_free_intercept(problem, ridge):
    inputs, target = problem
    expected = Ridge(ridge).fit(inputs, target + 9).predict(inputs)
    np.testing.assert_allclose(
        forecast("linear", inputs, target + 9, inputs, ridge=ridge), expected
    )


def test_too_weak_a_ridge_on_repeated_inputs_says_what_to_change():
    inputs = np.array([[0, 0], [1, 1], [2, 2]])
    with pytest.raises(InputError, match=r"Raise model\.ridge"):
        forecast("linear", inputs, [0, 1, 2], inputs, ridge=1e-30)
