from dataclasses import replace
from datetime import timedelta

import numpy as np
import pandas as pd
import pytest

import windcli
from windcli.datasets.record import Record
from windcli.forecasting.schedule import Schedule
from windcli.forecasting.schedule_settings import ScheduleSettings
from windcli.forecasting.split import Split


def year(zone, minutes=30):
    index = pd.date_range("2021-01-01", "2022-01-01", freq=f"{minutes}min", unit="us")
    return Record(pd.DataFrame({"power": 1.0}, index), timedelta(minutes=minutes), zone)


def local(record, rows):
    return pd.DatetimeIndex(record.stamps(rows)).tz_localize("UTC").tz_convert(record.timezone)


def own(results, method="main"):
    return results.forecasts[results.forecasts["method"] == method].reset_index(drop=True)


@pytest.mark.parametrize("zone", ["Europe/Paris", "America/Santiago", "Australia/Adelaide"])
def test_each_row_is_forecast_once_at_nine_on_the_local_day_before(zone):
    record = year(zone)
    schedule = Schedule.issued(record, ScheduleSettings(at="09:00", target="next_day"), (1,), 0)
    rows = schedule.rows(200, len(record))
    origins, times = local(record, rows.origins), local(record, rows.targets)
    assert np.array_equal(rows.targets, np.arange(200, len(record)))
    assert set(origins.strftime("%H:%M")) == {"09:00"}
    assert set(times.date - origins.date) == {timedelta(days=1)}
    assert set(np.unique(rows.origins, return_counts=True)[1][1:-1]) == {46, 48, 50}


def test_a_skipped_time_of_issue_moves_to_the_change_and_a_repeated_one_counts_once():
    record = year("Europe/Paris")
    origins = local(
        record, Schedule.issued(record, ScheduleSettings(at="02:30"), (1,), 0).origins(0, 17500)
    )
    assert len(origins) == len(set(origins.date)) == 365
    odd = origins[origins.strftime("%H:%M") != "02:30"]
    assert list(map(str, odd)) == ["2021-03-28 03:00:00+02:00"]
    assert pd.Timestamp("2021-10-31 02:30+02:00") in origins


@pytest.mark.parametrize(("every", "hours"), [("1d", {23}), ("24h", {23, 0})])
def test_days_are_calendar_days_and_hours_are_not(every, hours):
    record = year("Europe/Paris", 60)
    split = Split(test_start="2021-03-01", refit="30d")
    anchor = split.first_test_row(record) - 1
    schedule = Schedule.issued(record, ScheduleSettings(every=every), (1, 2), anchor)
    folds = replace(schedule, split=split).folds(record)
    origins = np.concatenate([fold.test.origins for fold in folds])
    assert set(local(record, origins).hour) == hours
    assert str(local(record, origins)[0]) == "2021-02-28 23:00:00+01:00"


def test_daily_refits_keep_their_local_hour_over_a_change_of_clock(day_ahead):
    split = {"test_start": "2021-03-26", "refit": "1d", "origins": "refit"}
    rows = own(windcli.run(day_ahead(schedule=None, split=split), jobs=1))
    assert set(rows["origin"].dt.tz_convert("Europe/Paris").dt.hour) == {23}
    assert rows["time"].is_unique


def test_a_forecast_uses_the_newest_run_and_falls_back_where_a_value_lacks(day_ahead, wind_park):
    weather = wind_park[1].copy()
    hole = (weather["issued"] == "2021-03-20 00:00Z") & (weather["time"] == "2021-03-21 05:00Z")
    weather.loc[hole, "wind_speed_100m"] = np.nan
    results = windcli.run(day_ahead(weather=weather), jobs=1)
    rows = own(results).set_index("time")
    older = rows[rows["weather_issued"] != rows["origin"].dt.floor("12h")]
    assert older["weather_issued"].to_dict() == {
        pd.Timestamp("2021-03-21 05:00Z"): pd.Timestamp("2021-03-19 12:00Z")
    }
    assert rows["horizon"].isna().all()
    assert ((rows.index - rows["origin"]) / pd.Timedelta("1h") == rows["lead"]).all()
    errors = results.metrics.set_index("method")["rmse"]
    assert errors["power_curve"] < errors["climatology"] < errors["persistence"]


def test_persistence_gives_the_power_that_has_arrived(day_ahead, wind_park):
    schedule = {"every": "6h", "delay": "90min"}
    rows = own(windcli.run(day_ahead(schedule=schedule, horizons="1..12"), jobs=1), "persistence")
    arrived = wind_park[0].set_index("time")["power"][rows["origin"] - pd.Timedelta("2h")]
    assert np.array_equal(rows["forecast"], arrived)
    assert rows.groupby("time").size().max() == 2


@pytest.mark.parametrize("schedule", [None, {"every": "5h"}])
def test_joint_and_direct_fits_forecast_the_same_rows(day_ahead, schedule):
    config = day_ahead(
        schedule=schedule,
        horizons=["1h..3h", 7],
        split={"test_start": "2021-03-15", "refit": "10d"},
        multistep="joint",
        compare={"direct": {"multistep": "direct"}},
    )
    results = windcli.run(config, jobs=1)
    joint, direct = (own(results, name).dropna(subset="actual") for name in ("main", "direct"))
    keys = ["horizon", "lead", "origin", "time"]
    pd.testing.assert_frame_equal(joint[keys], direct[keys])
    assert set(joint["lead"]) == {1, 2, 3, 7}
    errors = results.metrics.groupby("method")["rmse"].mean()
    assert errors["main"] == pytest.approx(errors["direct"], rel=0.1)
    assert sum(task["method"] == "main" for task in results.info["tasks"]) == 1


@pytest.mark.parametrize("keys", [{"intervals": "conformal"}, {"quantiles": [0.05, 0.95]}])
def test_bands_are_calibrated_at_near_and_far_leads_and_stay_in_range(day_ahead, keys):
    config = day_ahead(schedule={"every": 1}, horizons="1..24", inputs={}, **keys)
    rows = own(windcli.run(config, jobs=1)).dropna(subset="actual")
    lower, upper = (rows[name] for name in rows if name in ("lower", "upper", "q0.05", "q0.95"))
    inside = rows["actual"].clip(lower=0).between(lower, upper)
    assert inside.groupby((rows["lead"] - 1) // 6).mean().between(0.82, 0.97).all()
    widths = (upper - lower).groupby(rows["lead"]).mean()
    assert widths[1] < 0.6 * widths[24]
    assert 0 <= lower.min() <= upper.max() <= 2000


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"dataset": {"timezone": None}}, "Set dataset.timezone"),
        ({"schedule": {"at": "09:20"}}, "Give 09:00 or 10:00"),
        ({"schedule": {"at": "9 am"}}, "no time of day"),
        ({"schedule": {"at": "09:00", "every": "1d"}}, "not both"),
        ({"schedule": {"target": "next_day"}}, "Add 'at"),
        ({"horizons": "1..3"}, "Remove 'horizons'"),
        ({"schedule": None, "horizons": "4h..1h"}, "is empty"),
        ({"schedule": {"every": 6}, "horizons": "100..120"}, "has no value for the target|too few"),
        ({"at": "09:00"}, "It belongs under schedule"),
    ],
)
def test_a_bad_schedule_gets_one_message(cli, day_ahead, keys, message):
    with pytest.raises(windcli.InputError, match=message):
        windcli.run(day_ahead(**keys), jobs=1)


def test_weather_that_ends_before_the_targets_is_named(cli, day_ahead, wind_park):
    weather = wind_park[1]
    hours = (weather["time"] - weather["issued"]) / pd.Timedelta("1h")
    whole, part = (windcli.run(day_ahead(weather=w), jobs=1) for w in (None, weather[hours <= 36]))
    lost = int(whole.summary["n"][0] - part.summary["n"][0])
    [added] = set(part.notes) - set(whole.notes)
    assert f"For lack of weather, main has no forecast for {lost} test rows" in added
    refused = cli("run", day_ahead(weather=weather[hours <= 12]), "--jobs", 1)
    assert refused.exit_code == 2
    assert "training rows lack the weather" in refused.stderr
