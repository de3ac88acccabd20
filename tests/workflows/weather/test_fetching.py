import json
import shutil
import subprocess
import sys
import threading
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from windcli.workflows.weather import service
from windcli.workflows.weather.fetching import weather
from windcli.workflows.weather.replies import VARIABLES

RUNS = [f"2025-03-01T{hour}:00" for hour in ("00", "06", "12", "18")]


def test_the_table_has_each_run_in_metres_a_second_and_utc_with_when_it_was_known(fetch, server):
    result = fetch()
    assert result.exit_code == 0, result.output
    table = pd.read_csv("weather.csv")
    assert list(table.columns) == ["issued", "time", *VARIABLES]
    assert len(table) == 4 * 72
    run = table[table["issued"] == "2025-03-01T13:00:00Z"].set_index("time")
    assert run.index[0] == "2025-03-01T06:00:00Z"
    assert run.loc["2025-03-02T06:00:00Z", "wind_speed_100m"] == 8.4
    request = server.requests[1]
    assert request.pop("path").startswith("/v1/forecast?")
    assert "X-Api-Key" not in request.pop("headers")
    assert request == {
        "latitude": "48.45",
        "longitude": "5.59",
        "models": "ecmwf_ifs",
        "run": "2025-03-01T06:00",
        "hourly": ",".join(VARIABLES),
        "forecast_hours": "72",
        "wind_speed_unit": "ms",
        "cell_selection": "nearest",
    }
    for words in ("4 requests needed", "Open-Meteo.com", "CC BY 4.0", "non-commercial"):
        assert words in result.stderr


@pytest.mark.parametrize("out", ["new/folder/weather.csv", "weather.parquet"])
def test_again_it_fetches_only_what_the_file_lacks(fetch, server, out):
    fetch(out=out, start="2025-03-02", end="2025-03-02")
    assert len(server.asked()) == 4
    counts = json.loads(fetch("--json", out=out, end="2025-03-03").stdout)
    assert (counts["held"], counts["fetched"], counts["runs"]) == (4, 8, 12)
    assert [run[8:10] for run in server.asked()] == ["03"] * 4 + ["01"] * 4
    assert "0 requests needed" in fetch(out=out, end="2025-03-03").stderr
    assert not server.asked()
    unbroken = Path(out).with_stem("unbroken")
    fetch(out=unbroken, end="2025-03-03")
    assert Path(out).read_bytes() == unbroken.read_bytes()


def test_each_morning_adds_the_runs_that_are_known_by_then(fetch, server, clock):
    fetch(start="2025-05-31", end=None)
    assert server.asked()[-1] == "2025-06-01T00:00"
    clock.now += timedelta(hours=21)
    fetch(start="2025-05-31", end="2030-01-01")
    assert server.asked() == [f"2025-06-01T{hour}:00" for hour in ("06", "12", "18")]


def test_a_recent_run_that_ends_early_is_completed_and_an_old_one_is_left(fetch, server):
    def in_part(handler):
        document = handler.document()
        for name in VARIABLES:
            document["hourly"][name][30:] = [None] * 42
        handler.send(document)

    server.faults["all"] = in_part
    fetch(start="2025-05-29", end=None, run_hour=0)
    assert len(server.asked()) == 4
    server.faults.clear()
    fetch(start="2025-05-29", end=None, run_hour=0)
    assert sorted(server.asked()) == ["2025-05-31T00:00", "2025-06-01T00:00"]
    assert list(pd.read_csv("weather.csv").groupby("issued").size()) == [30, 30, 72, 72]


def test_after_a_kill_it_goes_on(fetch, server):
    reached, killed = threading.Event(), threading.Event()
    server.faults[RUNS[2]] = [lambda handler: (reached.set(), killed.wait(60))]
    flags = (
        "--latitude 48.45 --longitude 5.59 --start 2025-03-01 --end 2025-03-01 --out weather.csv"
    )
    command = [sys.executable, "-m", "windcli", "weather", *flags.split(), "--server", server.url]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as process:
        reached.wait(60)
        process.kill()
    killed.set()
    assert server.asked() == RUNS[:3]
    assert fetch().exit_code == 0
    assert server.asked() in (RUNS[1:], RUNS[2:])
    assert len(pd.read_csv("weather.csv")) == 4 * 72
    assert sorted(path.name for path in Path().iterdir()) == ["weather.csv", "weather.csv.json"]


def test_python_returns_the_table_with_or_without_a_file(server, tmp_path):
    settings = {"server": server.url, "delay": 9, "hours": 48, "cell": "sea", "run_hours": [12]}
    progress = []
    table = weather(54, -0.00001, date(2025, 3, 1), "2025-03-02", **settings)
    assert list(table["issued"].unique().strftime("%d %H %Z")) == ["01 21 UTC", "02 21 UTC"]
    assert (server.requests[0]["longitude"], server.requests[0]["cell_selection"]) == (
        "-0.00001",
        "sea",
    )
    settings |= {
        "out": tmp_path / "w.csv",
        "on_progress": lambda *state: progress.append(state[1:3]),
    }
    for _ in range(2):
        stored = weather(54, -0.00001, "2025-03-01", "2025-03-02", **settings)
        pd.testing.assert_frame_equal(stored, table)
    assert progress[:3] == [(0, 2), (1, 2), (2, 2)]


def test_python_without_a_file_is_told_how_to_keep_its_runs(server):
    server.faults[RUNS[1]] = lambda handler: handler.refuse(429, "Daily limit exceeded.")
    with pytest.raises(service.WeatherError, match="Name a file in 'out'"):
        weather(54, 7, "2025-03-01", "2025-03-01", server=server.url)


def test_a_variable_that_the_model_lacks_stays_empty(fetch, server):
    def without(handler):
        document = handler.document()
        document["hourly"]["wind_speed_200m"] = [None] * 72
        document["hourly_units"]["wind_speed_200m"] = "undefined"
        handler.send(document)

    server.faults["all"] = without
    result = fetch(model="icon_eu")
    table = pd.read_csv("weather.csv")
    assert list(table.columns[table.isna().any()]) == ["wind_speed_200m"]
    assert table["issued"][0] == "2025-03-01T08:00:00Z"
    assert "archived from 2026-04-02" in result.stderr


def test_requests_stay_under_the_limits(fetch, server, monkeypatch):
    monkeypatch.setattr(service, "_FREE_PACE", (20, 3600.0))
    result = fetch(end="2025-03-07", hours=8)
    sent = np.array(server.seconds)
    assert (sent[10:] - sent[:-10]).min() >= 1
    assert (sent[20:] - sent[:-20]).min() >= 3600
    assert sent[-1] < 3610
    assert "Waiting 60 min" in result.stderr


def test_a_proxy_is_honoured(fetch, server, other_server, monkeypatch):
    monkeypatch.setenv("HTTP_PROXY", other_server.url)
    assert fetch().exit_code == 0
    assert other_server.requests[0]["path"].startswith(server.url)
    assert not server.requests


def test_the_address_follows_the_key_and_the_server(monkeypatch):
    """Only text is compared here. Nothing is sent."""
    monkeypatch.delenv(service.SERVER_VARIABLE)
    usual = "single-runs-api.open-meteo.com/v1/forecast"
    assert service.choose_address(None, "") == f"https://{usual}"
    assert service.choose_address(None, "key") == f"https://customer-{usual}"
    assert service.choose_address("http://127.0.0.1/own/path", "").path == "/own/path"


def test_a_released_archive_goes_on(fetch, server):
    samples = Path(__file__).parents[2] / "compatibility" / "format_2_release" / "weather_archive"
    shutil.copytree(samples, ".", dirs_exist_ok=True)
    assert fetch(out="archive.csv", run_hour=0, end="2025-03-03").exit_code == 0
    assert server.asked() == ["2025-03-03T00:00"]
    assert Path("archive.csv").read_bytes().startswith((samples / "archive.csv").read_bytes())


@pytest.mark.parametrize("model", ["gfs_graphcast025", "bom_access_global", "ukmo_seamless"])
def test_a_slow_model_is_issued_later_also_in_an_older_file(fetch, server, model):
    result = fetch(model=model)
    assert pd.read_csv("weather.csv")["issued"][0] == "2025-03-01T10:00:00Z"
    assert ("CC BY-SA" in result.stderr) == model.startswith("ukmo")
    assert "may look ahead" in fetch(model=model, delay=8, out="old.csv").stderr
    server.asked()
    for _ in range(2):
        assert fetch(model=model, out="old.csv").exit_code == 0
        assert Path("old.csv").read_bytes() == Path("weather.csv").read_bytes()
    assert not server.asked()
