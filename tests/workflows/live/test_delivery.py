"""The file that is sent on."""

import json
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import windcli
from windcli.core.failures import TasksFailedError
from windcli.datasets.record import Record
from windcli.workflows.live.delivery import Delivery
from windcli.workflows.live.splitting import split_smoothly

STARTS = {"stamps": "start"}
READERS = {"csv": pd.read_csv, "parquet": pd.read_parquet}
READERS["xlsx"] = lambda name: pd.read_excel(name, engine="calamine")
READERS["json"] = lambda name: pd.DataFrame(json.loads(Path(name).read_text("utf-8")))


def delivered(day, zone="Europe/Paris", own_step="1h", own_unit="kW", **wanted):
    """Deliver a local day on which the power rises from 100 in even steps."""
    edges = pd.date_range(day, periods=2, tz=zone)
    times = pd.date_range(*edges, freq=own_step, inclusive="left").tz_convert("UTC")
    values = {"case": "a", "method": "m", "capacity": 2000.0}
    table = pd.DataFrame({"time": times, "forecast": 100.0 + np.arange(len(times))} | values)
    step = pd.Timedelta(own_step).to_pytimedelta()
    record = Record(pd.DataFrame(), step, zone, "start", unit=own_unit)
    return Delivery(**wanted).table(table, record)[0], table


@settings(max_examples=60, deadline=None, derandomize=True)
@given(arrays(float, (9, 4), elements=st.floats(0, 10) | st.sampled_from([0.0, 10.0])))
def test_a_split_keeps_the_energy_the_range_and_the_order(means):
    means = np.sort(means, axis=1)
    parts = split_smoothly(means, 4, np.full(9, 10.0))
    np.testing.assert_allclose(parts.reshape(9, 4, 4).mean(axis=1), means, atol=1e-9)
    assert 0 <= parts.min() <= parts.max() <= 10
    assert (np.diff(parts, axis=1) >= 0).all()


def test_a_split_recovers_a_smooth_curve_far_better_than_steps():
    curve = 5 + 4 * np.cos(np.linspace(0, 2 * np.pi, 96))
    means = curve.reshape(24, 4).mean(axis=1)
    smooth = split_smoothly(means[:, None], 4, np.full(24, 10.0))[:, 0]
    assert np.abs(smooth - curve).max() < 0.05 * np.abs(means.repeat(4) - curve).max()


@pytest.mark.parametrize(("day", "hours"), [("2021-03-28", 23), ("2021-10-31", 25)])
@pytest.mark.parametrize(
    ("own_step", "step", "per_hour"),
    [("1h", "15min", 4), ("10min", "15min", 4), ("10min", "1h", 1)],
)
def test_a_change_of_clock_keeps_its_periods_and_its_energy(day, hours, own_step, step, per_hour):
    table, source = delivered(day, own_step=own_step, step=step, unit="MWh")
    assert len(table) == hours * per_hour
    assert list(table["period_start"][1:]) == list(table["period_end"][:-1])
    assert table["forecast"].sum() == pytest.approx(source["forecast"].mean() * hours / 1000)


@pytest.mark.parametrize(("step", "hours"), [("1d", [25]), ("4h", [5, 4, 4, 4, 4, 4])])
def test_long_periods_follow_the_local_clock(step, hours):
    table, _ = delivered("2021-10-31", step=step)
    assert list((table["period_end"] - table["period_start"]) / pd.Timedelta("1h")) == hours


@pytest.mark.parametrize(("unit", "factor"), [(None, 6), ("kW", 6), ("MWh", 0.006)])
def test_data_in_energy_is_that_of_one_row(unit, factor):
    table, source = delivered("2021-06-01", own_step="10min", own_unit="kWh", step="1h", unit=unit)
    assert table["forecast"][0] == pytest.approx(factor * source["forecast"][:6].mean())


@pytest.mark.parametrize("suffix", READERS)
def test_each_format_holds_the_day_and_is_replaced_the_next_morning(fitted, morning, suffix):
    fitted(dataset=STARTS, quantiles=[0.1, 0.9], label="=1+1")
    files = ["--deliver", f"bid.{suffix}", "--out", f"out.{suffix}"]
    for _ in range(2):
        result = morning(*files, "--step", "15min", "--unit", "MWh")
        assert result.exit_code == 0, result.output
    bid, out = (READERS[suffix](f"{name}.{suffix}") for name in ("bid", "out"))
    names = ["series", "period_start", "period_end", "forecast", "q0.1", "q0.9", "bid", "source"]
    assert list(bid) == names
    assert pd.Timestamp(bid["period_start"][0]).isoformat() == "2021-03-21T00:00:00+01:00"
    for name in ("forecast", "q0.9"):
        np.testing.assert_allclose(
            bid[name].to_numpy().reshape(24, 4).sum(axis=1), out[name] / 1000
        )
    if suffix == "xlsx":
        cell = openpyxl.load_workbook("bid.xlsx").active["H2"]
        assert (cell.value, cell.data_type) == ("=1+1", "s")


def test_unknown_stamps_and_units_are_asked_for(fitted, morning):
    fitted(dataset={"unit": None})
    flags = ["--deliver", "bid.csv", "--unit", "MW"]
    assert "Add --stamps start" in morning(*flags).stderr
    assert "--power-unit kW" in morning(*flags, "--stamps", "start").stderr
    assert not Path("bid.csv").exists()
    assert morning(*flags, "--stamps", "start", "--power-unit", "kW").exit_code == 0
    assert 0.01 < pd.read_csv("bid.csv")["forecast"].max() <= 2


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--deliver", "farm.csv"], "is no delivery"),
        (["--deliver", "bid.xls"], "one of .csv"),
        (["--deliver", "a.csv", "--log", "a.csv"], "the same file"),
        (["--deliver", "a.csv", "--step", "7min"], "does not divide a day"),
        (["--deliver", "a.csv", "--unit", "mw"], "is no unit"),
        (["--deliver", "a.csv", "--stamps", "end"], "Drop --stamps"),
        (["--step", "15min"], "Add --deliver"),
    ],
)
def test_a_slip_is_refused(fitted, morning, flags, message):
    fitted(dataset=STARTS)
    result = morning(*flags)
    assert result.exit_code == 2
    assert message in result.stderr


@pytest.mark.filterwarnings("ignore::windcli.InputWarning")
def test_a_part_of_a_day_is_never_delivered(fitted, morning):
    fitted(dataset=STARTS)
    assert morning("--deliver", "bid.csv", weather_late=24).exit_code == 3
    with pytest.raises(TasksFailedError, match="rows are missing"):
        windcli.predict("farm.model", "now.csv", "new.csv", deliver="bid.csv")
    assert not Path("bid.csv").exists()
    morning()
    windcli.predict("farm.model", "now.csv", "new.csv", deliver="bid.csv", step="30min")
    assert len(pd.read_csv("bid.csv")) == 48
