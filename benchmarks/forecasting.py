"""`auto` beside mlforecast with LightGBM: the bundled farm, trained on 2014 and tested on 2015."""

import numpy as np

from benchmarks.harness import Row, call_peer, cpu_seconds, speed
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
METHOD = (
    "Features, fitting on 2014 and forecasting 2015. Skill is over persistence, from one seed. The "
    "peer gets the same measurements and turbines, with lags, rolling means and spreads. It learns "
    "the change from the origin, and counts its trees on the last fifth of 2014."
)


def run_ours(panel: Panel, lead: int) -> dict:
    method = Method.model_validate({"model": "auto"})
    backtest = Backtest(method, Schedule((lead,), "direct", SPLIT), Cleaning(), 1, 1)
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
    return Row(
        work="`auto` on the bundled farm, 1, 3, 6 and 12 steps ahead",
        ours=f"{seconds:.1f} s",
        peer=f"mlforecast with LightGBM: {peer['seconds']:.1f} s",
        ratio=speed(seconds, peer["seconds"]),
        agreement=f"Skill {_listed(ours)} against {_listed(theirs)}",
        method=METHOD,
    )


def _listed(skills: list[float]) -> str:
    return ", ".join(f"{value:.2f}" for value in skills) + "%"


def measure() -> list[Row]:
    panel = load_panel(DatasetSettings(name="la_haute_borne"))
    run_ours(panel, 24)  # Loads the libraries and the kernels, as the peer has before its clock.
    seconds, tables = cpu_seconds(lambda: [run_ours(panel, h) for h in HORIZONS], repeats=1)
    return [beside_peer(panel, seconds, tables)]
