"""What a command costs beyond its usual time: after an install, and with a long log."""

import shutil
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from benchmarks.harness import ROOT, Cost, Row, command, times

SERIES, LEADS, HISTORY = 20, 48, 1000
LOGGED_FORECASTS = 500
LIVE_STUDY = f"""
dataset: {{path: farms.csv, time: time, power: power, id: farm, series: each, capacity: 8200}}
horizons: 1..{LEADS}
multistep: joint
model: linear
quantiles: [0.1, 0.5, 0.9]
"""


def measure() -> list[Row]:
    with TemporaryDirectory() as first, TemporaryDirectory() as second:
        return [first_run(Path(first)), long_log(Path(second))]


def first_run(folder: Path) -> Row:
    caches = {"NUMBA_CACHE_DIR": folder / "kernels", "MPLCONFIGDIR": folder / "fonts"}
    first, second = (command(folder, "run", "itsa_elm", "--out", out, **caches) for out in "ab")
    same = (folder / "a/metrics.csv").read_bytes() == (folder / "b/metrics.csv").read_bytes()
    return Row(
        "The first `windcli run itsa_elm` after an install",
        f"{first.wall:.1f} s ({first.cpu:.0f} s)",
        f"The second: {second.wall:.1f} s ({second.cpu:.0f} s)",
        f"{times(first.wall / second.wall)} the time",
        "The same scores" if same else "The scores DIFFER",
        "Wall time on all cores from start-up to exit, with the processor time in brackets. The "
        "first run compiles the kernels and lists the fonts. After `pip install --no-compile` it "
        "also compiles the libraries' Python, which is not counted here.",
    )


def long_log(folder: Path) -> Row:
    farm = pd.read_parquet(ROOT / "data/la_haute_borne.parquet")
    power = farm.groupby("time")["power"].sum().to_numpy()[: SERIES * HISTORY]
    stamps = pd.date_range("2020-01-01", periods=HISTORY, freq="h")
    index = pd.MultiIndex.from_product([[f"farm{n}" for n in range(SERIES)], stamps])
    pd.Series(power, index.rename(["farm", "time"]), name="power").to_csv(folder / "farms.csv")
    (folder / "live.yaml").write_text(LIVE_STUDY)
    command(folder, "fit", "live.yaml", "--out", "live.model")
    predict = ("predict", "live.model", "farms.csv", "--log", "log.csv")
    command(folder, *predict)
    issued = pd.read_csv(folder / "log.csv", dtype=str, keep_default_na=False)

    def cost_after(days: int) -> tuple[Cost, bool]:
        """Return the median cost, and whether the log gained the forecast and kept the rest."""
        earlier = pd.concat(_days_before(issued, day) for day in range(days, 0, -1))
        earlier.to_csv(folder / "before.csv", index=False)
        costs = []
        for _ in range(3):
            shutil.copy(folder / "before.csv", folder / "log.csv")
            costs.append(command(folder, *predict))
        after = pd.read_csv(folder / "log.csv", dtype=str, keep_default_na=False)
        whole = np.array_equal(after, pd.concat([earlier, issued]))
        return sorted(costs, key=lambda cost: cost.cpu)[1], whole

    (short, kept), (long, kept_too) = cost_after(1), cost_after(LOGGED_FORECASTS)
    return Row(
        f"`predict --log` into {LOGGED_FORECASTS * len(issued):,} rows",
        f"{long.cpu:.1f} s, {long.megabytes:,.0f} MB",
        f"Into {len(issued):,} rows: {short.cpu:.1f} s, {short.megabytes:,.0f} MB",
        f"{times(long.cpu / short.cpu)} the time",
        "Every row is kept" if kept and kept_too else "Rows DIFFER",
        f"A linear model forecasts {LEADS} hours for {SERIES} farms, and the log holds such a "
        "forecast for each earlier day. From start-up to exit, the median of three runs.",
    )


def _days_before(issued: pd.DataFrame, days: int) -> pd.DataFrame:
    moved = issued.copy()
    for name in issued.columns.intersection(["origin", "time", "period_start", "period_end"]):
        if issued[name].all():
            dates = pd.to_datetime(issued[name].str[:10]) - pd.Timedelta(days=days)
            moved[name] = dates.dt.strftime("%Y-%m-%d") + issued[name].str[10:]
    return moved
