import numpy as np
import pandas as pd
import pytest

import windcli


@pytest.fixture
def late_runs(wind_park):
    """No weather run is issued for three days of the test."""
    weather = wind_park[1]
    return weather[~weather["issued"].between("2021-03-20", "2021-03-23")]


def main_rows(results):
    return results.forecasts.query("method == 'main'").set_index("time")


def test_a_fallback_makes_the_rows_without_weather_and_changes_no_other(day_ahead, late_runs):
    keys = {"weather": late_runs, "quantiles": 3, "intervals": "conformal"}
    plain = main_rows(windcli.run(day_ahead(**keys), jobs=1))
    results = windcli.run(day_ahead(**keys, fallback=["power_curve", "climatology"]), jobs=1)
    rows = main_rows(results)
    pd.testing.assert_frame_equal(rows.loc[plain.index], plain)
    filled = rows.drop(plain.index).dropna(subset="actual")
    assert len(filled) >= 48
    assert set(filled["source"]) == {"climatology"}
    baseline = results.forecasts.query("method == 'climatology'").set_index("time")
    names = ["forecast", "q0.5"]
    np.testing.assert_allclose(filled[names], baseline.loc[filled.index, names])
    assert (filled["lower"] < filled["upper"]).all()


def test_the_report_says_how_often_each_fallback_was_needed(cli, day_ahead, late_runs):
    config = day_ahead(weather=late_runs, fallback=["power_curve", "linear"])
    said = " ".join(cli("run", config, "--jobs", 1, "--no-plots", "--out", "r").stdout.split())
    rows = main_rows(windcli.load_results("r")).dropna(subset="actual")
    share = (rows["source"] == "linear").mean()
    assert share > 0.05
    assert f"power_curve made 0.0% and linear made {share:.1%} of its scored rows" in said


@pytest.mark.filterwarnings("ignore::windcli.InputWarning")
def test_a_saved_model_falls_back_as_its_backtest_did(day_ahead, late_runs, tmp_path):
    config = day_ahead(weather=late_runs, fallback="climatology", quantiles=3)
    tested = windcli.run(config, jobs=1).forecasts.query("method == 'main'")
    windcli.fit(config).save(tmp_path / "m.windcli")
    live = windcli.load(tmp_path / "m.windcli").predict(
        tmp_path / "farm.csv", weather=tmp_path / "runs.csv", origin="2021-03-22 09:00"
    )
    expected = tested[tested["origin"] == live["origin"][0]]
    assert set(live["source"]) == {"climatology"}
    np.testing.assert_allclose(live[["forecast", "q0.25"]], expected[["forecast", "q0.25"]])


@pytest.mark.parametrize(
    ("fallback", "message"),
    [
        ("climatologie", "Did you mean 'climatology'"),
        (["linear", "linear"], "list each fallback once"),
        ("power_curve", "fallback: 'power_curve' needs the wind speed"),
    ],
)
def test_a_bad_fallback_gets_one_message(run, fallback, message):
    with pytest.raises(windcli.InputError, match=message):
        run(fallback=fallback)


def test_a_forecast_storm_stops_the_turbines(day_ahead, wind_park):
    weather = wind_park[1].copy()
    storm = weather["time"].between("2021-03-25", "2021-03-26")
    weather.loc[storm, "wind_speed_100m"] = 30
    plain, stopped = (
        main_rows(windcli.run(day_ahead(weather=weather, dataset=own, quantiles=3), jobs=1))
        for own in ({}, {"cut_out": 25})
    )
    during = plain.index.isin(weather.loc[storm, "time"])
    assert plain["forecast"][during].min() > 1500
    assert not stopped.loc[during, ["forecast", "q0.75"]].to_numpy().any()
    pd.testing.assert_frame_equal(stopped[~during], plain[~during])
    with pytest.raises(windcli.InputError, match=r"cut_out.*the method reads none"):
        windcli.run(day_ahead(dataset={"cut_out": 25}, inputs={}), jobs=1)
