"""Which rows of two files meet, and which columns are forecasts."""

import numpy as np
import pandas as pd
import pytest

import windcli
from windcli.core.errors import InputError


def rmse(results):
    return results.summary.set_index("method")["rmse"]


@pytest.mark.parametrize(
    ("vendor_time", "actual_time", "flags"),
    [
        ("startTime", "startTime", {}),
        ("startTime", "startTime", {"period_start": True}),
        ("startTime", "endTime", {}),
        ("endTime", "startTime", {}),
        ("time", "startTime", {}),
        ("startTime", "time", {}),
        ("time", "time", {"actuals_stamps": "start"}),
    ],
)
@pytest.mark.parametrize("step", ["10min", "1h"])
def test_a_perfect_forecast_scores_zero(scored, farm, vendor_time, actual_time, flags, step):
    power = farm.set_index("time")["power"]
    means = power.resample(step).mean()
    sent = {vendor_time: means.index + pd.Timedelta(step) * int(vendor_time == "endTime")}
    measured = {actual_time: power.index + pd.Timedelta("10min") * int(actual_time == "endTime")}
    actuals = pd.DataFrame(measured | {"power": power.to_numpy()})
    results = scored(pd.DataFrame(sent | {"vendor": means.to_numpy()}), actuals, **flags)
    assert rmse(results)["vendor"] == pytest.approx(0, abs=1e-9)
    assert rmse(results)["persistence"] == pytest.approx(np.sqrt((means.diff() ** 2).mean()))
    assert results.summary["n"].max() == len(means)


def test_rows_without_times_meet_by_their_labels(farm, tmp_path):
    actual = farm["power"][:100]
    mine = (actual[70:] + 10).rename("mine")
    assert rmse(windcli.score({"mine": mine}, actual, jobs=1))["mine"] == pytest.approx(10)
    actual.to_csv(tmp_path / "actual.csv")
    mine.sample(frac=1, random_state=0).to_csv(tmp_path / "mine.csv")
    from_files = windcli.score(tmp_path / "mine.csv", tmp_path / "actual.csv", jobs=1)
    assert rmse(from_files)["mine"] == pytest.approx(10)
    by_position = windcli.score({"mine": mine.reset_index(drop=True)}, actual[70:], jobs=1)
    assert rmse(by_position)["mine"] == pytest.approx(10)
    with pytest.raises(InputError, match=r"has 30 rows and .* has 100"):
        windcli.score({"mine": mine.reset_index(drop=True)}, actual, jobs=1)


def test_rows_that_repeat_exactly_are_merged(scored, table):
    assert rmse(scored(pd.concat([table, table[10:14]]))).equals(rmse(scored(table)))


def test_an_operators_other_columns_are_no_methods(scored, table):
    operator = table[["time", "actual"]].assign(
        Bid=table["a"][:3],
        DayAheadConfidence10=table["a"] - 90,
        DayAheadConfidence90=table["a"] + 90,
        DayAheadForecast=table["a"],
        LoadFactor=table["actual"] / 2000,
        Monitored=2100,
    )
    best = scored(operator).summary.set_index("method").drop(["persistence", "new_reference"])
    assert list(best.index) == ["DayAheadForecast"]
    assert best[["n", "level"]].iloc[0].tolist() == [299, 0.8]


@pytest.mark.parametrize(
    "others",
    [
        lambda t: {"trend": np.linspace(600, 700, 300)},
        lambda t: {"slow": 300.5 + t.index, "fast": t["a"] - 300.5 - t.index},
        lambda t: {"horizonHours": t.index % 48 / 2 + 0.5},
        lambda t: {"solar": 900 * np.sin(t.index / 46) ** 2},
    ],
)
def test_the_forecast_is_found_among_other_numbers(scored, table, others):
    results = scored(table[["time", "actual"]].assign(**others(table), yhat=table["a"]))
    assert list(rmse(results).index) == ["yhat", "persistence", "new_reference"]


def test_a_poor_forecast_is_still_a_method(scored, table):
    poor = table[["time", "actual"]].assign(
        mine=table["a"].to_numpy()[::-1], flat=500.5, yhat=table["a"]
    )
    assert list(rmse(scored(poor)).index[:3]) == ["mine", "flat", "yhat"]


@pytest.mark.parametrize("name", ["vendor", "model", "method"])
def test_overlapping_runs_under_a_name_that_could_label_methods(scored, farm, name):
    runs = [farm[at + 1 : at + 49].assign(origin=farm["time"][at]) for at in range(0, 240, 24)]
    sent = pd.concat(runs)
    sent = sent[["origin", "time"]].assign(**{name: sent["power"] + 25})
    assert rmse(scored(sent, farm[["time", "power"]]))[name] == pytest.approx(25)


@pytest.fixture
def log(day_ahead, wind_park, cli):
    assert cli("fit", day_ahead(), "--out", "m.model", "-j", 1).exit_code == 0
    for day in (20, 21, 22):
        flags = ("--weather", "runs.csv", "--origin", f"2021-03-{day} 09:00", "--log", "log.csv")
        assert cli("predict", "m.model", "farm.csv", *flags).exit_code == 0
    return pd.read_csv("log.csv")


@pytest.mark.parametrize("lost", [["origin", "time"], ["origin", "time", "local_time"]])
def test_a_log_whose_times_lost_their_offset(log, scored, wind_park, lost):
    cut = log.assign(**{name: log[name].str[:-6] for name in lost})
    found, right = (scored(each, wind_park[0], timezone="Europe/Paris") for each in (cut, log))
    assert rmse(found).equals(rmse(right))


@pytest.mark.parametrize("share", [0.75, 1, 1.25])
def test_a_turbine_more_or_less_in_the_measured_power_shows(log, scored, wind_park, share):
    power = wind_park[0].assign(power=wind_park[0]["power"] * share)
    notes = " ".join(scored(log, power).info["notes"])
    assert ("'origin_power' disagrees" in notes) == (share != 1)
