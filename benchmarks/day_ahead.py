"""`auto` beside OpenSTEF and AutoGluon on GEFCom2012: seven farms, 48 hours ahead."""

import time
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from benchmarks.harness import GEFCOM_FILES, Row, call_peer, cpu_seconds, speed
from windcli.api.arguments import opened_study
from windcli.core.arrays import Floats
from windcli.workflows.run.plan import make_plan

LEVELS = np.array([0.1, 0.5, 0.9])
LEADS = 48
FIRST_ORIGIN = pd.Timestamp("2011-01-01", tz="UTC")
METHOD = (
    "Each is fitted once, on the 18 months before 2011, and forecasts 48 hours from every 84th "
    "hour after them. The pinball loss is that of the quantiles 0.1, 0.5 and 0.9, whose band "
    "should hold 80%. The peers get the wind's speed, its direction and its speed in the hours "
    "around. OpenSTEF has two horizons, trees chosen on late 2010, and its conformal calibration; "
    "its point forecast is its median. AutoGluon fits `DirectTabular` and `SeasonalNaive` to all "
    "farms at once, with the time that `auto` took as its limit, which is too short for more."
)


def read_tables() -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the power with a column for each farm, and the weather runs."""
    power, weather = (pd.read_csv(path) for path in GEFCOM_FILES)
    for table in (power, weather):
        table["date"] = pd.to_datetime(table["date"].astype(str), format="%Y%m%d%H", utc=True)
    weather = weather.rename(columns={"date": "issued", "hors": "lead"})
    return (
        power.pivot(index="date", columns="farm", values="power").asfreq("h"),
        weather[["farm", "issued", "lead", "u", "v"]].sort_values(["farm", "issued", "lead"]),
    )


def run_ours(farms: list[str], origins: int) -> tuple[Floats, Floats]:
    """Return the processor and wall seconds of all fits, and the forecasts.

    Those are (farms, origins, leads, the mean and the quantiles).
    """
    with opened_study("gefcom2012", *GEFCOM_FILES, {"split.refit": None, "repeats": 1}) as study:
        plan = make_plan(study)
    own = {one.case.series: one for one in plan.backtests if one.variant.role != "baseline"}
    seconds, made = [], []
    # The first fit is made twice, since it loads the libraries and the kernels.
    for farm in (farms[0], *farms):
        backtest, panel = own[farm].backtest, own[farm].case.panel
        (fold,), start = backtest.folds(panel), time.perf_counter()
        spent, fitted = cpu_seconds(partial(backtest.fit, panel, fold), repeats=1)
        seconds.append((spent, time.perf_counter() - start))
        forecast, rows = fitted.predict(panel, fold.test), fold.test
        values = np.column_stack([forecast.mean, *(forecast.quantiles[q] for q in LEVELS)])
        values = values[np.lexsort((rows.targets, rows.origins))][: origins * LEADS]
        made.append(values.reshape(origins, LEADS, -1))
    return np.sum(seconds[1:], axis=0), np.array(made[1:])


def scores(made: Floats, actual: Floats) -> tuple[str, str, str]:
    known = np.isfinite(actual)
    errors = actual[known, None] - made[known].clip(0, 1)
    pinball = np.maximum(LEVELS * errors[:, 1:], (LEVELS - 1) * errors[:, 1:]).mean()
    inside = (errors[:, 1] >= 0) & (errors[:, -1] <= 0)
    return f"{np.sqrt(np.mean(errors[:, 0] ** 2)):.4f}", f"{pinball:.4f}", f"{inside.mean():.0%}"


def agreement(ours: Floats, theirs: list, actual: Floats) -> str:
    pairs = zip(scores(ours, actual), scores(np.array(theirs), actual), strict=True)
    return "RMSE {}, pinball loss {}, band {}".format(*map(" against ".join, pairs))


def measure() -> list[Row]:
    power, weather = read_tables()
    origins = pd.date_range(FIRST_ORIGIN, power.index[-1] - pd.Timedelta(hours=LEADS), freq="84h")
    actual = np.array([power[origin:][1 : 1 + LEADS] for origin in origins]).transpose(2, 0, 1)
    (seconds, wall), ours = run_ours(list(power), len(origins))
    with TemporaryDirectory() as folder:
        files = {name: str(Path(folder, name)) for name in ("power", "weather")}
        power.to_parquet(files["power"])
        weather.to_parquet(files["weather"])
        request = files | {"origins": list(map(str, origins)), "levels": LEVELS}
        openstef = call_peer("openstef_xgboost", request, "openstef")
        # Its limit is in wall time.
        request["seconds"] = float(wall)
        autogluon = call_peer("autogluon_predictor", request, "autogluon")
    farms = power.shape[1]
    return [
        Row(
            work=f"`auto` on GEFCom2012, {farms} fits with quantiles",
            ours=f"{seconds:.0f} s",
            peer=f"{name}: {peer['seconds']:.0f} s",
            ratio=speed(seconds, peer["seconds"]),
            agreement=agreement(ours, peer["forecasts"], actual),
            method=METHOD,
        )
        for name, peer in (("OpenSTEF with XGBoost", openstef), ("AutoGluon", autogluon))
    ]
