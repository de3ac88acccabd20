"""Sixty mornings of a trader's job, over a change of clock and through the usual mishaps."""

import multiprocessing
import os
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import windcli
from windcli.workflows.live import origins

ZONE, HOUR = "Europe/Paris", pd.Timedelta("1h")
MORNINGS = pd.date_range("2021-02-10 09:00", periods=60, freq="D", tz=ZONE)
LATE_RUNS, STALE_POWER, ABSENT_FARM = (5, 30, 45), (12, 46), (18, 52)
REFITS = (20, 40)
KILLS = {8: 1, 25: 2, 47: 2}
"""By morning, the file in whose writing the job dies: the delivery, or the log."""


@pytest.fixture
def farms(wind_park):
    """Two farms. What a mishap keeps from a morning never comes, so the backtest lacks it too."""
    scada, weather = wind_park
    for day in LATE_RUNS:
        weather = weather[~weather["issued"].between(MORNINGS[day] - 24 * HOUR, MORNINGS[day])]
    for day in STALE_POWER:
        scada = scada[~scada["time"].between(MORNINGS[day] - 9 * HOUR, MORNINGS[day])]
    second = scada.assign(farm="02", power=(0.7 * scada["power"]).round(1))
    return pd.concat([scada.assign(farm="01"), second]), weather


def killed(job, at_file):
    """Run the job in a process that dies when the file is written, but not yet in its place."""

    def die():
        countdown = iter(range(at_file - 1, -1, -1))
        os.fsync = lambda file: next(countdown) or os._exit(9)
        job()

    process = multiprocessing.get_context("fork").Process(target=die)
    process.start()
    process.join()
    return process.exitcode


def check_delivery(morning, series):
    bid = pd.read_csv("bid.csv", dtype={"series": str})
    day = morning.normalize() + pd.DateOffset(days=1)
    starts = pd.date_range(day, day + pd.DateOffset(days=1), freq="15min", inclusive="left")
    assert list(bid["series"].unique()) == series
    assert list(bid["period_start"]) == [time.isoformat() for time in starts] * len(series)
    assert bid["bid"].between(0, 0.5).all()
    return bid


@pytest.mark.skipif(sys.platform != "linux", reason="The kills need a fork.")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_each_morning_delivers_or_fails_and_the_log_is_the_backtest(
    cli, day_ahead, farms, monkeypatch
):
    scada, weather = farms
    dataset = {"id": "farm", "series": "each", "stamps": "start"}
    keys = {"fallback": ["climatology"], "costs": {"surplus": 10, "shortfall": 30}}
    split = {"test_start": f"{MORNINGS[0]:%F %R}", "refit": "20d"}
    config = day_ahead(scada, weather, dataset, split=split, quantiles=[0.1, 0.9], **keys)
    backtest = windcli.run(config, jobs=1).forecasts.query("method == 'main'")

    def job():
        files = ["--deliver", "bid.csv", "--step", "15min", "--unit", "MWh", "--log", "log.csv"]
        return cli("predict", "farm.model", "farm.csv", "--weather", "runs.csv", *files)

    energy, earlier_test = 0, ["--set", "split.test_start=2021-02-01", "--jobs", 1]
    for day, morning in enumerate(MORNINGS):
        monkeypatch.setattr(origins, "now", lambda at=morning: at.tz_convert(None))
        power = scada[scada["time"] <= morning - 2 * HOUR]
        power.to_csv("farm.csv", index=False)
        weather[weather["issued"] <= morning].to_csv("runs.csv", index=False)
        if day in (0, *REFITS):
            assert cli("fit", config, "--all", "--out", "farm.model", *earlier_test).exit_code == 0
        if day in ABSENT_FARM:
            power[power["farm"] == "01"].to_csv("farm.csv", index=False)
        if day in KILLS:
            before = Path("log.csv").read_bytes()
            assert killed(job, KILLS[day]) == 9
            assert Path("log.csv").read_bytes() == before
        result = job()
        assert result.exit_code == 3 * (day in ABSENT_FARM), result.output
        bid = check_delivery(morning, ["01"] if day in ABSENT_FARM else ["01", "02"])
        assert (bid["source"] != "main").any() == (day in LATE_RUNS)
        assert ("The power is stale" in result.stderr) == (day in STALE_POWER)
        energy += bid["bid"].sum()

    assert not list(Path().glob(".*.part"))
    log = pd.read_csv("log.csv", dtype={"case": str}, parse_dates=["origin", "time"])
    assert energy == pytest.approx(log["bid"].sum() / 1000)
    lost = (backtest["case"] == "02") & backtest["origin"].isin(MORNINGS[list(ABSENT_FARM)])
    expected = backtest[backtest["origin"].isin(MORNINGS) & ~lost]
    log = log.sort_values(["case", "time"])
    for name in ("case", "origin", "time", "source"):
        assert list(log[name]) == list(expected[name])
    numbers = ["forecast", "bid", "q0.1", "q0.9"]
    np.testing.assert_allclose(log[numbers], expected[numbers], atol=1e-6)
