"""`predict` as a daily job."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import windcli
from windcli.workflows.live import origins

NINE = pd.Timestamp("2021-03-20 09:00", tz="Europe/Paris")
HOUR = pd.Timedelta("1h")


def read(name="log.csv"):
    return pd.read_csv(name, parse_dates=["origin", "time"])


def test_a_month_of_mornings_gives_the_backtest_and_its_scores(cli, fitted, morning):
    config = fitted(intervals="conformal", quantiles=[0.1, 0.9])
    results = windcli.run(config, jobs=1)
    backtest = results.forecasts.query("method == 'main'")
    for time in backtest["origin"].unique():
        result = morning("--log", "log.csv", time=time)
        assert result.exit_code == 0, result.output
        assert "stale" not in result.stderr
        assert "training range" not in result.stderr
    log = read()
    assert set(log.groupby("origin").size()) == {23, 24}
    assert list(log["time"]) == list(backtest["time"])
    numbers = ["forecast", "lower", "upper", "q0.1", "q0.9", "lead", "origin_power"]
    np.testing.assert_allclose(log[numbers], backtest[numbers].astype(float), atol=1e-6)
    scored = cli("score", "log.csv", "--actuals", "farm.csv", "--json", "--no-plots")
    assert scored.exit_code == 0, scored.output
    folder = Path(json.loads(scored.stdout)["folder"])
    live, tested = (
        table.set_index("method").loc["main", ["n", "rmse", "skill", "picp"]].astype(float)
        for table in (pd.read_csv(folder / "metrics.csv"), results.metrics)
    )
    np.testing.assert_allclose(live, tested)


def test_the_output_has_local_time_and_the_unit(fitted, morning):
    fitted()
    printed = morning("--out", "out.csv").stdout
    assert "main from 2021-03-20 09:00:00+01:00 (Europe/Paris), in kW" in printed
    first = read("out.csv").iloc[0]
    assert (first["local_time"], first["unit"]) == ("2021-03-21 00:00:00+01:00", "kW")


def test_late_power_keeps_the_window_and_says_so(fitted, morning, monkeypatch):
    fitted()
    monkeypatch.setattr(origins, "now", lambda: NINE.tz_convert(None) + pd.Timedelta("2min"))
    result = morning("--out", "out.csv", late=30)
    assert "The power is stale" in result.stderr
    assert "30h older than in training" in result.stderr
    assert set(read("out.csv")["origin"]) == {NINE}
    assert len(read("out.csv")) == 24


def test_stale_weather_is_named_and_so_is_its_end(fitted, morning):
    fitted()
    assert "weather is stale" not in morning().stderr
    assert "the run that was used is 20h old" in morning(weather_late=12).stderr
    assert "the weather ends at 2021-03-21 12:00 UTC" in morning(weather_late=24).stderr
    failed = morning(weather_late=48)
    assert failed.exit_code == 2
    assert "the weather ends at 2021-03-20 12:00 UTC" in failed.stderr


def test_a_forecast_a_month_past_the_weather_names_its_end(fitted, morning):
    fitted()
    failed = morning(weather_late=24 * 30)
    assert failed.exit_code == 2
    assert "the weather ends at 2021-02-20 12:00 UTC" in failed.stderr


@pytest.mark.parametrize("horizon", [1, 20])
def test_weather_issued_after_the_newest_power_is_not_called_a_gap(fitted, morning, horizon):
    fitted(schedule=None, horizons=[horizon])

    def only_the_last_run(scada, weather):
        return scada, weather[weather["issued"] >= "2021-03-20"]

    failed = morning(late=12, change=only_the_last_run)
    assert "that was issued by the origin 2021-03-19 19:00 UTC, only later ones" in failed.stderr


@pytest.mark.parametrize(
    ("column", "factor"), [("power", 1000), ("power", 0.001), ("wind_speed_100m", 3.6)]
)
def test_another_unit_gets_a_warning(fitted, morning, column, factor):
    fitted(dataset={"capacity": None})

    def convert(*files):
        return [t.assign(**{column: t[column] * factor}) if column in t else t for t in files]

    assert f"'{column}' runs from" in morning(change=convert).stderr


def test_one_series_fault_costs_only_its_own_forecast(cli, write_config, farm):
    stacked = pd.concat([farm.assign(turbine=name) for name in "ABC"])
    config = write_config(stacked, {"id": "turbine", "series": "each"})
    assert cli("fit", config, "--out", "farm.model", "--jobs", 1).exit_code == 0
    stale = (stacked["turbine"] == "B") & (stacked["time"] > "2020-01-10")
    stacked[~stale & (stacked["turbine"] != "C")].to_csv("now.csv", index=False)
    result = cli("predict", "farm.model", "now.csv", "--out", "out.csv", "--json")
    assert result.exit_code == 3
    assert list(read("out.csv")["case"]) == ["A"]
    assert set(json.loads(result.stdout)["failures"]) == {"B", "C"}
    assert "case B: its power has gone stale" in result.stderr


def test_a_replay_warns_when_the_weather_is_newer_than_the_power(fitted, morning):
    fitted()
    assert "Warning" not in morning().stderr
    for late in (15, 24):
        assert "the weather has a run from 2021-03-20 00:00 UTC" in morning(late=late).stderr


def test_a_change_of_clock_does_not_make_the_weather_stale(fitted, morning, wind_park):
    autumn = pd.Timedelta(days=217)
    for table in wind_park:
        for name in table.columns.intersection(["time", "issued"]):
            table[name] += autumn
    fitted(split={"test_start": "2021-10-20"})
    result = morning(time=pd.Timestamp("2021-11-03 09:00", tz="Europe/Paris"))
    assert result.exit_code == 0, result.output
    assert "Warning" not in result.stderr


def test_the_offered_origin_is_local_and_works(fitted, morning):
    fitted()
    refused = morning("--origin", "2021-03-20 15:00")
    assert "the last was 2021-03-20 09:00+01:00" in " ".join(refused.stderr.split())
    assert morning("--origin", "2021-03-20 09:00+01:00").exit_code == 0


def test_a_logged_power_curve_is_judged_and_a_refits_hindsight_is_not(cli, fitted, morning):
    config = fitted(model="power_curve", label=None)
    for days in (2, 1):
        morning("--log", "log.csv", time=NINE - days * 24 * HOUR)
    score = ["score", "log.csv", "--actuals", "farm.csv", "--json", "--no-plots"]
    judged = json.loads(cli(*score, "--require", "n==48").stdout)
    assert [(each["method"], each["met"]) for each in judged["requirements"]] == [
        ("power_curve", True)
    ]
    cli("fit", config, "--all", "--out", "farm.model", "--jobs", 1)
    morning("--log", "log.csv")
    again = cli(*score)
    assert "rows marked 'in_sample': 24" in again.stderr
    assert json.loads(again.stdout)["summary"] == judged["summary"]


@pytest.mark.parametrize("series", ["total", "each", "A", ["A", "B"]])
def test_a_turbine_that_training_lacked_is_named(cli, write_config, farm, series):
    def stacked(names):
        return pd.concat([farm.assign(turbine=name) for name in names])

    config = write_config(stacked("ABC"), {"id": "turbine", "series": series})
    cli("fit", config, "--out", "farm.model", "--jobs", 1)
    stacked("ABCD").to_csv("now.csv", index=False)
    before, after = (cli("predict", "farm.model", name) for name in ("farm.csv", "now.csv"))
    assert "not trained on" not in before.stderr
    assert "not trained on the series D," in after.stderr
    assert (after.exit_code, after.stdout) == (0, before.stdout)


@pytest.mark.parametrize(("end", "origin"), [("09:00", 9), ("09:40", 9), ("10:00", 10)])
def test_an_unfinished_period_is_no_origin(cli, write_config, farm, end, origin):
    inputs = {"future": ["forecast_wind_speed"]}
    config = write_config(dataset={"resample": "1h"}, inputs=inputs)
    cli("fit", config, "--out", "farm.model", "--jobs", 1)
    known = farm["power"].where(farm["time"] <= f"2020-01-10 {end}")
    farm.assign(power=known).to_csv("now.csv", index=False)
    cli("predict", "farm.model", "now.csv", "--out", "out.csv")
    (row,) = read("out.csv").itertuples()
    assert row.origin == pd.Timestamp(2020, 1, 10, origin)
    assert row.origin_power == pytest.approx(known[farm["time"] <= row.origin][-6:].mean())


def test_power_that_ended_months_ago_is_not_blamed_on_the_weather(fitted, morning):
    fitted()
    failed = morning("--origin", "2021-03-20 09:00", late=24 * 70)
    assert "the power ends at 2021-01-09 07:00 UTC" in failed.stderr


def test_a_forecast_with_rows_missing_exits_with_3(fitted, morning):
    fitted()
    result = morning("--out", "out.csv", "--json", weather_late=24)
    assert (result.exit_code, len(read("out.csv"))) == (3, 14)
    assert json.loads(result.stdout)["missing_rows"] == {"all": 10}


def test_a_job_that_starts_before_its_time_of_issue_is_told_so(fitted, morning, monkeypatch):
    fitted()
    early = NINE - pd.Timedelta("73min")
    monkeypatch.setattr(origins, "now", lambda: early.tz_convert(None))
    warning = "2021-03-19 08:00 UTC is 22h 47min old, and 8 of its 24 targets have passed"
    assert warning in morning(time=early).stderr
    monkeypatch.setattr(origins, "now", lambda: (NINE + 2 * HOUR).tz_convert(None))
    assert "Warning" not in morning().stderr


def test_a_storm_is_called_a_storm(fitted, morning):
    fitted()

    def stormy(scada, weather):
        wind = weather["wind_speed_100m"].mask(weather["time"] > NINE, 30)
        return scada, weather.assign(wind_speed_100m=wind)

    warnings = morning(change=stormy).stderr
    assert "A storm is forecast" in warnings
    assert "unit" not in warnings


@pytest.mark.parametrize("lacking", ["power", "weather", "both"])
def test_a_series_that_reads_other_farms_goes_on_without_one(fitted, morning, wind_park, lacking):
    rng = np.random.default_rng(0)
    scada, weather = (
        pd.concat(
            table.assign(farm=name, **{column: table[column] * rng.normal(1, 0.05, len(table))})
            for name in "ABC"
        )
        for table, column in zip(wind_park, ["power", "wind_speed_100m"], strict=True)
    )
    inputs = {"future": ["wind_speed_100m"], "features": True}
    fitted(table=scada, weather=weather, dataset={"id": "farm", "series": "each"}, inputs=inputs)
    assert morning("--out", "all.csv", change=lambda *_: (scada, weather)).exit_code == 0
    scada = scada if lacking == "weather" else scada[scada["farm"] != "C"]
    weather = weather if lacking == "power" else weather[weather["farm"] != "C"]
    result = morning("--out", "two.csv", "--json", change=lambda *_: (scada, weather))
    assert (result.exit_code, list(json.loads(result.stdout)["failures"])) == (3, ["C"])
    whole, without = read("all.csv").query("case != 'C'"), read("two.csv")
    assert np.abs(whole["forecast"] - without["forecast"]).mean() < 0.03 * 2000


@pytest.mark.parametrize("present", [["A", "B"], ["B"]])
def test_a_farms_absent_column_costs_only_its_own_forecast(cli, write_config, farm, present):
    wide = farm[["time"]].assign(**dict.fromkeys("ABC", farm["power"]))
    config = write_config(wide, {"power": ["A", "B", "C"], "series": "each"})
    assert cli("fit", config, "--out", "farm.model", "--jobs", 1).exit_code == 0
    wide[["time", *present]].to_csv("now.csv", index=False)
    assert cli("predict", "farm.model", "now.csv", "--out", "out.csv").exit_code == 3
    assert list(read("out.csv")["case"]) == present
