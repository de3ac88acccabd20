"""What a row's time says about its period."""

import numpy as np
import pandas as pd
import pytest

import windcli
from windcli.core.errors import InputError

DAY = pd.date_range("2022-05-02", periods=48, freq="30min")
CLOCKS = DAY.strftime("%H:%M")
LATER = (DAY + pd.Timedelta("30min")).strftime("%H:%M")


@pytest.mark.parametrize(
    ("columns", "stamped"),
    [
        ({"time": DAY}, None),
        ({"time": DAY.strftime("%Y-%m-%dT%H:%M-05:00")}, None),
        ({"startTime": DAY}, "start"),
        ({"interval_beginning": DAY}, "start"),
        ({"Date de début": DAY}, "start"),
        ({"Period End": DAY}, "end"),
        ({"结束时间": DAY}, "end"),
        ({"Datum": DAY, "Datum bis": DAY + pd.Timedelta("30min")}, "start"),
        ({"MTU": DAY.strftime("%d.%m.%Y %H:%M - ") + LATER}, "start"),
        ({"date": DAY.date, "time": CLOCKS + "-" + LATER}, "start"),
        ({"date": DAY.date, "Settlement Period": range(1, 49)}, "start"),
        ({"date": DAY.date, "time": [*LATER[:-1], "24:00"]}, "end"),
        ({"date": ["2022-05-02"] * 24 + ["2022-05-03"] * 24, "HE": [*range(1, 25)] * 2}, "end"),
    ],
)
def test_the_file_says_how_it_is_stamped(read, columns, stamped):
    table = pd.DataFrame(columns | {"power": np.arange(48.0) ** 2})
    assert read(table).stamped == stamped


def test_a_range_cannot_be_declared_an_end(read):
    table = pd.DataFrame({"date": DAY.date, "time": CLOCKS + " - " + LATER, "power": 5.0})
    with pytest.raises(InputError, match=r"ranges.*Remove 'stamps'"):
        read(table, stamps="end")


def test_resampling_keeps_the_files_convention(read):
    table = pd.DataFrame(
        {"date": DAY.date, "time": CLOCKS + " - " + LATER, "power": 100 * DAY.hour}
    )
    record = read(table, resample="1h")
    assert record.values("power").tolist() == list(range(0, 2400, 100))
    assert (record.label(0), record.stamped) == ("2022-05-02 00:00", "start")


def test_resampling_says_what_it_assumes(read, table):
    assert "taken as the end of its period" in " ".join(read(table, resample="2h").notes)
    assert "taken as" not in " ".join(read(table, resample="2h", stamps="end").notes)


@pytest.mark.parametrize("stamps", ["start", "end"])
@pytest.mark.parametrize(("minutes", "longer"), [(10, 15), (10, 60), (4, 30), (15, 20)])
def test_resampling_weights_by_time(read, stamps, minutes, longer):
    power = np.random.default_rng(minutes).uniform(0, 2000, 720 // minutes)
    starts = pd.date_range("2022-05-02", periods=len(power), freq=f"{minutes}min")
    times = starts + pd.Timedelta(minutes=minutes * (stamps == "end"))
    table = pd.DataFrame({"time": times, "power": power})
    by_minute = power.repeat(minutes).reshape(-1, longer).mean(axis=1)
    record = read(table, stamps=stamps, resample=f"{longer}min")
    np.testing.assert_allclose(record.values("power"), by_minute)


def test_a_step_that_changes_within_a_file_keeps_its_energy(read):
    times = DAY[:40:2].append(pd.date_range("2022-05-02 20:00", periods=8, freq="15min"))
    table = pd.DataFrame({"startTime": times, "power": [50] * 20 + [0, 40, 40, 80] * 2})
    assert read(table, resample="1h").values("power").tolist() == [50] * 20 + [40, 40]


@pytest.mark.parametrize("stamps", ["start", "end"])
@pytest.mark.parametrize("issued", [False, True])
def test_a_period_gets_the_mean_of_its_weather(read, save, table, stamps, issued):
    weather = pd.DataFrame({"time": table["time"], "wind_speed_100m": np.arange(72.0)})
    if issued:
        weather["issued"] = "2021-03-03 12:00"
    record = read(table, stamps=stamps, weather=save(weather))
    middle = 0.5 if stamps == "start" else -0.5
    np.testing.assert_allclose(record.values("wind_speed_100m")[1:71], np.arange(1, 71) + middle)
    assert not np.isnan(record.values("wind_speed_100m")).any()


def test_weather_that_names_its_own_periods_is_not_interpolated(read, save, table):
    vendor = pd.DataFrame({"period_start": table["time"], "vendor": np.arange(72.0) ** 2})
    record = read(table, stamps="end", weather=save(vendor))
    assert record.values("vendor")[1:72].tolist() == vendor["vendor"][:71].tolist()


def test_daily_weather_holds_for_its_day(read, save, table):
    days = pd.DataFrame({"day": ["2021-03-04", "2021-03-05", "2021-03-06"], "ws": [13, 6, 12]})
    weather = {"path": save(days.assign(issued="2021-03-03T06:00Z")), "timezone": "UTC"}
    record = read(table.assign(time=table["time"].dt.tz_localize("UTC")), weather=weather)
    assert record.values("ws").tolist() == [13] * 24 + [6] * 24 + [12] * 24


@pytest.mark.parametrize("form", ["offsets", "utc", "frame"])
def test_local_days_over_a_change_of_clock(read, form):
    days = pd.date_range("2022-03-01", periods=60, freq="D", tz="Europe/Berlin")
    table = pd.DataFrame({"date": days, "power": np.arange(60.0) ** 2})
    if form == "frame":
        found = windcli.read(table).set_index("time")
    elif form == "utc":
        found = read(table.assign(date=days.tz_convert("UTC")), timezone="Europe/Berlin").frame
    else:
        found = read(table).frame
    assert found["power"].tolist() == table["power"].tolist()
    assert found.index.tolist() == days.tz_localize(None).tolist()


def test_a_frames_zone_is_the_farms():
    times = pd.date_range("2022-05-02", periods=300, freq="h", tz="Asia/Tokyo", name="time")
    farm = pd.DataFrame({"power": 500 + 400 * np.sin(np.arange(300) / 7)}, index=times)
    model = windcli.fit({"model": "persistence"}, data=farm, jobs=1)
    found = model.predict(farm, origin="2022-05-10 09:00")
    assert found["forecast"].tolist() == [farm["power"]["2022-05-10 09:00"]]
    daily = {"model": "linear", "schedule": {"at": "09:00", "target": "next_day"}}
    assert set(windcli.run(daily, data=farm, jobs=1).forecasts["origin"].dt.hour) == {0}
