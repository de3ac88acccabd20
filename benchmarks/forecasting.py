"""`auto` beside mlforecast with LightGBM: the bundled farm, trained on 2014 and tested on 2015."""

import subprocess
import sys
import timeit
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

import windcli
from benchmarks.harness import ROOT, Row, call_peer, cpu_seconds, print_rows
from windcli.datasets.cleaning import Cleaning
from windcli.datasets.loading import load_panel
from windcli.datasets.panel import Panel
from windcli.datasets.settings import DatasetSettings
from windcli.forecasting.backtest import Backtest
from windcli.forecasting.method import Method
from windcli.forecasting.schedule import Schedule
from windcli.forecasting.split import Split

HORIZONS = (1, 3, 6, 12)
SPLIT = Split(test_start="2015-01-01")
JOINT_LEADS = range(1, 25)
METHOD = (
    "One thread, processor time for features, fitting and forecasting. The peer gets the same "
    "measurements and turbines, lags, rolling means and spreads and the hour. It learns the change "
    "from the origin, one model per horizon, with its trees counted on the last fifth of 2014."
)


def run_ours(panel: Panel, leads: Sequence[int]) -> dict:
    method = Method.model_validate({"model": "auto"})
    backtest = Backtest(
        method, Schedule(tuple(leads), "joint" if leads[1:] else "direct", SPLIT), Cleaning(), 1, 1
    )
    return backtest.run(panel)[0].forecasts.columns


def run_peer(panel: Panel) -> dict:
    record = panel.target()
    angle = np.radians(record.values("wind_direction"))
    columns = {name: record.values(name) for name in ("power", "wind_speed", "temperature")}
    columns |= {"east": np.sin(angle), "north": np.cos(angle)}
    columns |= dict(zip(panel.sites, len(panel.sites) * panel.site_power, strict=True))
    request = {
        "columns": {name: values.tolist() for name, values in columns.items()},
        "start": str(record.frame.index[0]),
        "first_test": SPLIT.first_test_row(record),
        "horizons": HORIZONS,
    }
    return call_peer("mlforecast_lightgbm", request)


def skill(table: dict, forecast: np.ndarray) -> float:
    errors = [
        np.nanmean((table["actual"] - made) ** 2) for made in (forecast, table["origin_power"])
    ]
    return float(100 * (1 - np.sqrt(errors[0] / errors[1])))


def beside_peer(panel: Panel, seconds: float, tables: list[dict]) -> Row:
    peer, record = run_peer(panel), panel.target()
    first = SPLIT.first_test_row(record)
    floor = min(0.0, np.nanmin(record.values("power")[:first]))
    ours, theirs = [], []
    for horizon, table in zip(HORIZONS, tables, strict=True):
        forecast = np.clip(peer["forecasts"][horizon], floor, record.capacity)
        ours.append(skill(table, table["forecast"]))
        theirs.append(skill(table, forecast[table["time"] - first]))
    ahead = sum(left > right for left, right in zip(ours, theirs, strict=True))
    return Row(
        work="`auto`: the farm's 2015 from its 2014, at 1, 3, 6 and 12 steps",
        ours=f"{seconds:.1f} s, skill {_listed(ours)}",
        peer=f"mlforecast with LightGBM: {peer['seconds']:.1f} s, skill {_listed(theirs)}",
        ratio=f"{seconds / peer['seconds']:.1f} times the peer's time",
        agreement=f"more skill at {ahead} of {len(HORIZONS)} horizons, on the same rows",
        method=METHOD,
        goal="9 times (3 times)",
    )


def _listed(skills: list[float]) -> str:
    return ", ".join(f"{value:.2f}" for value in skills) + "%"


def all_leads(panel: Panel, direct_seconds: float, direct: list[dict]) -> Row:
    seconds, table = cpu_seconds(partial(run_ours, panel, JOINT_LEADS), repeats=1)
    at_lead = (table["time"] - table["origin"] == horizon for horizon in HORIZONS)
    joint = [{name: values[rows] for name, values in table.items()} for rows in at_lead]
    skills = [_listed([skill(each, each["forecast"]) for each in own]) for own in (joint, direct)]
    one = direct_seconds / len(HORIZONS)
    return Row(
        work=f"`auto` with `multistep: joint`: {len(JOINT_LEADS)} leads from one fit",
        ours=f"{seconds:.1f} s, skill {skills[0]}",
        peer=f"one direct horizon: {one:.1f} s",
        ratio=f"{seconds / one:.1f} times its time",
        agreement=f"the direct fits' skill is {skills[1]}",
        method=METHOD,
        goal="4 times (2 times)",
    )


def live_forecast() -> Row:
    with TemporaryDirectory() as folder:
        model, file = Path(folder, "auto.model"), Path(folder, "recent.csv")
        farm = pd.read_parquet(ROOT / "data/la_haute_borne.parquet")
        power = farm.groupby("time")["power"].sum().reset_index()
        power[:20_000].to_csv(file, index=False)
        config = {"dataset": {"path": str(file)}, "model": "auto", "horizons": [6]}
        windcli.fit(config, jobs=1).save(model)
        power[20_000:21_000].to_csv(file, index=False)
        ours, bare = (
            _wall_seconds(*words)
            for words in (("-m", "windcli", "predict", model, file), ("-c", "import pandas"))
        )
    return Row(
        work="`windcli predict` from a saved `auto` model, on a week of data",
        ours=f"{ours:.2f} s",
        peer=f"starting Python and importing pandas: {bare:.2f} s",
        ratio=f"{ours / bare:.1f} times its time",
        agreement="a test holds it equal to the backtest",
        method="Wall time from start-up to exit, the median of five runs.",
        goal="(1 s)",
    )


def _wall_seconds(*arguments: object) -> float:
    words = [sys.executable, *map(str, arguments)]
    start = partial(subprocess.run, words, check=True, capture_output=True)
    return float(np.median(timeit.repeat(start, number=1, repeat=5)))


def measure() -> list[Row]:
    panel = load_panel(DatasetSettings(name="la_haute_borne"))
    run_ours(panel, [2])  # Loads the libraries and the kernels, as the peer has before its clock.
    seconds, tables = cpu_seconds(lambda: [run_ours(panel, [h]) for h in HORIZONS], repeats=1)
    return [
        beside_peer(panel, seconds, tables),
        all_leads(panel, seconds, tables),
        live_forecast(),
    ]


if __name__ == "__main__":
    print_rows(measure())
