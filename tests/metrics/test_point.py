import numpy as np
import pytest

from windcli.metrics.point import POINT_METRICS, point_scores

ACTUAL = [100, 200, 400, 20]
FORECAST = [110, 180, 700, 20]
ORIGIN = [80, 100, 200, 400]
# The errors are -10, 20, -300 and 0; those of persistence are 20, 100, 200 and -380.
BY_HAND = {
    "rmse": (90_500 / 4) ** 0.5,
    "mae": 82.5,
    "bias": -72.5,
    "nrmse": (90_500 / 4) ** 0.5 / 10,
    "nmae": 8.25,
    "mape": (10 + 10 + 75) / 3,
    "rmspe": ((100 + 100 + 5625) / 3) ** 0.5,
    "mape_n": 3,
    "r2": 1 - 90_500 / 80_800,
    "ds": 1,
    "ds_path": 1,
    "skill": 100 * (1 - (90_500 / 194_800) ** 0.5),
    "qualified": 0.75,
    "smape": 200 * (10 / 210 + 20 / 380 + 300 / 1100) / 4,
}


def scores(actual, forecast, origin=None, consecutive=None, floor=0.05):
    rows = len(actual)
    return point_scores(
        *(np.array(values, float) for values in (actual, forecast, origin or actual)),
        np.full(rows, 1000.0),
        np.array(consecutive or [True] * (rows - 1), bool),
        floor,
    )


@pytest.mark.parametrize("name", POINT_METRICS)
def test_each_metric_matches_a_case_worked_by_hand(name):
    assert scores(ACTUAL, FORECAST, ORIGIN)[name] == pytest.approx(BY_HAND[name])


def test_smape_takes_two_zeros_as_no_error_and_any_miss_of_zero_as_the_most():
    assert scores([0, 0, -5, 7], [0, 3, 5, 7])["smape"] == 100


def test_directions_count_only_moves_to_the_right_side():
    actual, forecast, origin = [10, 20, 15, 30], [12, 9, 8, 5], [5, 10, 20, 5]
    assert scores(actual, forecast, origin)["ds"] == 0.5
    assert scores(actual, origin, origin)["ds"] == 0
    assert scores(actual, forecast)["ds_path"] == pytest.approx(1 / 3)
    assert scores(actual, forecast, consecutive=[False, True, True])["ds_path"] == 0.5


@pytest.mark.parametrize("floor", [0, 0.05])
def test_mape_says_how_many_rows_it_used(floor):
    found = scores([0] * 12 + [500], [5] * 12 + [450], floor=floor)
    assert (found["mape"], found["mape_n"]) == (10, 1)


def test_a_calm_day_predicted_exactly_leaves_the_ratios_undefined():
    found = scores([0] * 13, [0] * 13)
    assert (found["rmse"], found["mape_n"]) == (0, 0)
    assert np.isnan([found[name] for name in ("mape", "rmspe", "r2", "skill")]).all()


def test_without_the_power_at_the_origin_there_is_no_direction_and_no_skill():
    found = scores(ACTUAL, FORECAST, [np.nan] * 4)
    assert np.isnan([found["ds"], found["skill"]]).all()


def test_a_power_just_at_the_floor_counts_for_the_mape():
    assert scores([49, 50, 500], [0, 0, 500])["mape"] == 50
