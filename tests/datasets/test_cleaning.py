from datetime import timedelta

import numpy as np
import pytest

import windcli
from windcli.core.errors import InputError
from windcli.datasets.cleaning import RULES, Cleaning
from windcli.datasets.record import Record


def flagged(table, rules="all"):
    record = Record(table.set_index("time"), timedelta(minutes=10))
    masks = Cleaning.model_validate(rules).flags(record, slice(0, 1100), 2000)
    return {rule: list(np.flatnonzero(mask)) for rule, mask in masks.items()}


def test_clean_data_gets_no_flags_near_cut_in_or_after_hours_at_rated_power(farm):
    farm.loc[300:400, "power"] = 2000
    farm.loc[300:400, "wind_speed"] = np.linspace(15, 18, 101)
    assert farm["wind_speed"].between(2.5, 4).sum() > 50
    assert flagged(farm) == {rule: [] for rule in RULES}


@pytest.mark.parametrize(
    ("rule", "power", "speed", "rows"),
    [
        ("stoppage", 0, 11, [500]),
        ("power_without_wind", 1500, 0.2, [500]),
        ("out_of_range", 9000, 11, [500]),
        ("curve_outlier", 700, 10.5, [500]),
    ],
)
def test_each_rule_finds_its_fault(farm, rule, power, speed, rows):
    farm.loc[500, ["power", "wind_speed"]] = power, speed
    assert flagged(farm, rule) == {rule: rows}


def test_a_stuck_sensor_is_flagged_from_the_row_at_which_that_is_known(farm):
    farm.loc[500:507, "power"] = 777
    assert flagged(farm, "stuck") == {"stuck": [505, 506, 507]}


def test_the_power_curve_for_outliers_is_learned_from_the_training_rows_alone(farm):
    farm.loc[500, ["power", "wind_speed"]] = 700, 10.5
    record = Record(farm.set_index("time"), timedelta(minutes=10))
    farm.loc[600:, "power"] /= 2
    derated = Record(farm.set_index("time"), timedelta(minutes=10))
    cleaning = Cleaning.model_validate("curve_outlier")
    for own in (record, derated):
        flags = cleaning.flags(own, slice(0, 600), 2000)["curve_outlier"]
        assert list(np.flatnonzero(flags[:600])) == [500]


def test_a_rule_without_its_wind_speed_says_so(farm):
    with pytest.raises(InputError, match=r"clean\.wind_speed"):
        flagged(farm[["time", "power"]], "stoppage")


def test_test_rows_stay_unless_asked_and_then_a_note_says_so(write_config, farm):
    farm.loc[[500, 501, 1300], ["power", "wind_speed"]] = 0, 11
    kept, dropped = (
        windcli.run(write_config(farm, {"clean": {"rules": "stoppage", "test": test}}), jobs=1)
        for test in (False, True)
    )
    assert kept.info["cases"][0]["flagged"] == {
        "training": {"stoppage": 2},
        "test": {"stoppage": 1},
    }
    assert (kept.metrics["n"][0], dropped.metrics["n"][0]) == (288, 287)
    assert not any("TEST rows" in note for note in kept.info["notes"])
    assert any("TEST rows" in note for note in dropped.info["notes"])


def test_a_flagged_row_is_not_learned_from(write_config, farm):
    keys = {"inputs": {"lags": 0, "future": "forecast_wind_speed"}}
    faulty, blank = farm.copy(), farm.copy()
    faulty.loc[500:520, "power"], blank.loc[500:520, "power"] = 9000, np.nan
    cleaned = windcli.run(
        write_config(faulty, {"clean": "out_of_range", "capacity": 2000}, **keys), jobs=1
    )
    without = windcli.run(write_config(blank, {"capacity": 2000}, **keys), jobs=1)
    assert cleaned.metrics["rmse"][0] == without.metrics["rmse"][0]
