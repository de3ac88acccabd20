import numpy as np
import pytest

from windcli.forecasting.wrappers.corrected import CORRECTIONS

CURVE = {"inputs": {"lags": 0, "future": "forecast_wind_speed"}, "horizons": [4]}


def test_the_error_at_the_origin_is_added(forecasts):
    base = forecasts(**CURVE).set_index("time")
    corrected = forecasts(correction="persistence", **CURVE).set_index("time")
    expected = base["forecast"] + (base["actual"] - base["forecast"]).shift(4)
    expected = expected.clip(0)
    np.testing.assert_allclose(corrected["forecast"][4:], expected[4:], atol=1e-9)


def test_damping_is_the_least_squares_factor_of_each_group_of_leads():
    damped = CORRECTIONS.create("damped")
    leads = np.array([1, 1, 2, 3, 4])
    state = damped.fit(np.array([1.0, 2, 1, 1, 1]), np.array([1.0, 1.5, 0.1, 0.3, -1]), leads)
    assert damped.factors(state, np.array([1, 3, 4, 900])) == pytest.approx([0.8, 0.2, 0, 0])


def test_damping_leaves_a_model_alone_whose_errors_do_not_last(run):
    compare = {"plain": {"correction": "none"}, "whole": {"correction": "persistence"}}
    rmse = run(correction="damped", compare=compare).metrics.set_index("method")["rmse"]
    assert rmse["main"] == pytest.approx(rmse["plain"], rel=0.01)
    assert rmse["whole"] > 1.2 * rmse["plain"]
