import os
from importlib import import_module
from importlib.util import find_spec

import numpy as np
import pandas as pd
import pytest
import yaml
from typer.testing import CliRunner

from windcli.cli.app import app
from windcli.core.registry import ADDED

# No test downloads weights, unless it is asked to. Hugging Face's client reads this on import.
if not os.environ.get("WINDCLI_TEST_PRETRAINED"):
    os.environ["HF_HUB_OFFLINE"] = "1"
# A progress bar would leave a thread behind, and then no later test could fork its workers.
if find_spec("tqdm"):
    import_module("tqdm").tqdm.monitor_interval = 0


@pytest.fixture(autouse=True)
def no_weather_service(monkeypatch):
    """This is no address, so `weather` is refused unless a test names a server of its own."""
    monkeypatch.setenv("WINDCLI_WEATHER_SERVER", "none")


@pytest.fixture
def write_plugin(tmp_path):
    """Write a plugin and return its path. What it registers is forgotten after the test."""
    before = dict(ADDED)

    def write(source, name="mine.py"):
        (tmp_path / name).write_text(f"{source}\n# {tmp_path}\n")
        return tmp_path / name

    yield write
    ADDED.clear()
    ADDED.update(before)


@pytest.fixture
def cli(tmp_path, monkeypatch):
    """Call `windcli ARGS` in this process, from an empty folder."""
    monkeypatch.chdir(tmp_path)
    return lambda *args: CliRunner().invoke(app, [str(arg) for arg in args])


@pytest.fixture
def farm():
    """Ten days of a simulated 2,000 kW turbine, with a noisy weather forecast."""
    rng = np.random.default_rng(0)
    rows = 1440
    gusts = pd.Series(rng.normal(size=rows)).ewm(alpha=0.04, adjust=False).mean().to_numpy()
    speed = np.abs(7.5 + 18 * gusts)
    power = 2000 / (1 + np.exp(-0.9 * (speed - 8.5))) + rng.normal(0, 15, rows)
    return pd.DataFrame(
        {
            "time": pd.date_range("2020-01-01", periods=rows, freq="10min"),
            "power": power.clip(0, 2000).round(2),
            "wind_speed": speed.round(2),
            "wind_direction": (np.cumsum(rng.normal(0, 5, rows)) % 360).round(1),
            "forecast_wind_speed": (speed + rng.normal(0, 1, rows)).round(2),
        }
    )


@pytest.fixture
def write_config(tmp_path, farm):
    """Write `farm` (or `table`) and a config for it with `keys` changed; return its path."""

    def write(table=None, dataset=None, **keys):
        (farm if table is None else table).to_csv(tmp_path / "farm.csv", index=False)
        config = {
            "dataset": {"path": "farm.csv", "time": "time", "power": "power", **(dataset or {})},
            "split": {"test_start": "2020-01-09"},
            "model": "linear",
            **keys,
        }
        path = tmp_path / "study.yaml"
        path.write_text(yaml.safe_dump(config, sort_keys=False, allow_unicode=True), "utf-8")
        return path

    return write


@pytest.fixture
def wind_park():
    """100 days of an hourly 2,000 kW turbine in UTC, and a 60-hour weather run every 12 hours.

    They hold the spring change of clock. A run's error grows with its lead.
    """
    rng = np.random.default_rng(1)
    times = pd.date_range("2021-01-05", periods=2400, freq="h", tz="UTC")
    gusts = pd.Series(rng.normal(size=len(times) + 61)).ewm(alpha=0.08, adjust=False).mean()
    speed = np.abs(7.5 + 13 * gusts.to_numpy())
    power = 2000 / (1 + np.exp(-0.9 * (speed[: len(times)] - 8.5))) + rng.normal(0, 30, len(times))
    scada = pd.DataFrame({"time": times, "power": power.clip(-10, 2000).round(1)})
    runs, leads = (grid.ravel() for grid in np.mgrid[0 : len(times) : 12, 1:61])
    errors = rng.normal(0, 0.3 + leads / 40)
    weather = pd.DataFrame(
        {
            "issued": times[runs],
            "time": times[runs] + pd.to_timedelta(leads, "h"),
            "wind_speed_100m": np.abs(speed[runs + leads] + errors).round(2),
        }
    )
    return scada, weather


@pytest.fixture
def day_ahead(tmp_path, write_config, wind_park):
    """Write `wind_park` and a config that forecasts tomorrow at 09:00; return its path."""

    def write(table=None, weather=None, dataset=None, **keys):
        (wind_park[1] if weather is None else weather).to_csv(tmp_path / "runs.csv", index=False)
        place = {"timezone": "Europe/Paris", "capacity": 2000, "unit": "kW"}
        usual = {
            "split": {"test_start": "2021-03-15"},
            "schedule": {"at": "09:00", "target": "next_day", "delay": "30min"},
            "inputs": {"future": ["wind_speed_100m"]},
            "label": "main",
        }
        place |= {"weather": {"path": "runs.csv"}, **(dataset or {})}
        return write_config(wind_park[0] if table is None else table, place, **usual | keys)

    return write
