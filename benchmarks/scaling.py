"""The wrappers and the commands at ten times the rows, and at ten times the series."""

import ctypes
import gc
import io
import shlex
import sys
from collections.abc import Callable
from contextlib import chdir, redirect_stderr, redirect_stdout
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

import windcli
from benchmarks.harness import ROOT, Row, cpu_seconds, peak_megabytes, times
from windcli.cli.app import app

ROWS, SERIES, FACTOR = 4000, 2, 10
STUDY = {"horizons": "1..3", "multistep": "joint", "model": "linear", "quantiles": [0.1, 0.5, 0.9]}
CHAIN = {"name": "wavelet", "window": 64, "then": {"name": "ssa", "embedding": 8, "of": [1]}}
GROUPS = {"name": "wavelet", "window": 64, "groups": 2, "strategy": "per_component"}
WRAPPERS: dict[str, dict[str, Any]] = {
    "blend": {
        "model": {"name": "blend", "members": {"a": {"model": "linear"}, "b": {"model": "elm"}}}
    },
    "global": {"global": True},
    "totals": {"dataset": {"totals": {"portfolio": "all"}}},
    "fallback": {"inputs": {"past": ["wind_speed"]}, "fallback": ["climatology"]},
    "costs": {"costs": {"surplus": 10, "shortfall": 90}},
    "scenarios": {"scenarios": 20},
    "then": {"decomposition": CHAIN},
    "components": {"decomposition": GROUPS, "components": {1: {"model": "elm"}}},
    "select": {"inputs": {"lags": 24, "select": 6}},
}
# It forecasts the last fifth of the total by persistence.
PROGRAM = """
import collections, csv, sys
total = collections.Counter()
for row in csv.DictReader(open(sys.argv[1])):
    total[row["time"]] += float(row["power"])
rows = list(zip(list(total)[1:], total.values()))
csv.writer(open(sys.argv[2], "w")).writerows([("time", "forecast"), *rows[-len(rows) // 5 :]])
"""
METHOD = (
    f"Small studies with `{'`, `'.join(WRAPPERS)}`, then `leaderboard` on one's results and "
    f"`audit --command` on its data. They start from {SERIES} series of {ROWS:,} rows. Memory is "
    "what a job adds to the process. `make bench ONLY=scaling` prints each one's figures."
)


def write_farms(path: Path, rows: int, series: int) -> None:
    """The farms are stretches of the bundled one. Their wind has gaps, which need a fallback."""
    farm = pd.read_parquet(ROOT / "data/la_haute_borne.parquet")
    values = farm.groupby("time")[["power", "wind_speed"]].mean().dropna().round(1)
    stamps, tables = pd.date_range("2000-01-01", periods=rows, freq="h"), []
    for number in range(series):
        own = values[1000 * number :][:rows].set_axis(stamps.rename("time"))
        own.loc[np.arange(rows) % 200 < 20, "wind_speed"] = np.nan
        tables.append(own.assign(farm=f"farm{number}"))
    pd.concat(tables).to_csv(path)


def jobs(folder: Path) -> dict[str, Callable[[], object]]:
    file = folder / "farms.csv"
    dataset = {"path": str(file), "id": "farm", "series": "each", "capacity": 2050}

    def run(name: str) -> None:
        config = STUDY | WRAPPERS[name] | {"dataset": dataset | WRAPPERS[name].get("dataset", {})}
        windcli.run(config, out=folder / name, jobs=1, plots=False)

    def audit() -> None:
        program = shlex.join([sys.executable, "-S", "-c", PROGRAM]) + " {data} {out}"
        words = ["audit", "--command", program, "--data", str(file), "--id", "farm"]
        with redirect_stdout(io.StringIO()) as output, redirect_stderr(output):
            if app(words, standalone_mode=False):
                raise RuntimeError(f"the honest program did not pass:\n{output.getvalue()}")

    return {name: partial(run, name) for name in WRAPPERS} | {
        "leaderboard": partial(windcli.leaderboard, [folder / "blend"], plots=False),
        "audit --command": audit,
    }


def cost(work: Callable[[], object]) -> dict[str, float]:
    # Freed memory goes back to Linux, which then counts the peak anew.
    gc.collect()
    pa.default_memory_pool().release_unused()
    ctypes.CDLL(None).malloc_trim(0)
    Path("/proc/self/clear_refs").write_text("5")
    before, (seconds, _) = peak_megabytes(), cpu_seconds(work, repeats=1)
    return {"seconds": seconds, "megabytes": max(peak_megabytes() - before, 1.0)}


def costs(rows: int, series: int) -> pd.DataFrame:
    with TemporaryDirectory() as name, chdir(name):
        write_farms(Path(name, "farms.csv"), rows, series)
        return pd.DataFrame({job: cost(work) for job, work in jobs(Path(name)).items()}).T


def growth(what: str, small: pd.DataFrame, large: pd.DataFrame) -> Row:
    ratios = large / small
    parts = {"before": small, f"ten times the {what}": large, "ratio": ratios}
    print(pd.concat(parts, axis=1).round(2).to_string(), end="\n\n", flush=True)
    slowest, largest = ratios.idxmax()
    return Row(
        work=f"Ten times the {what}, the steepest of {len(ratios)} jobs",
        ours=f"`{slowest}`: {large['seconds'][slowest]:.1f} s",
        peer=f"A tenth of the {what}: {small['seconds'][slowest]:.1f} s",
        ratio=f"{times(ratios['seconds'].max())} the time",
        agreement=f"Memory grows {times(ratios['megabytes'].max())} at most, in `{largest}`",
        method=METHOD,
    )


def measure() -> list[Row]:
    costs(ROWS, SERIES)  # Loads the libraries and the kernels.
    small = costs(ROWS, SERIES)
    return [
        growth("rows", small, costs(FACTOR * ROWS, SERIES)),
        growth("series", small, costs(ROWS, FACTOR * SERIES)),
    ]
