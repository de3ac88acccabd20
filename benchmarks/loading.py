"""Loading a stacked CSV, against `pandas.read_csv` with its time column parsed."""

import json
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import csv

from benchmarks.harness import ROOT, Row, peak_megabytes, speed
from windcli.datasets.loading import load_records
from windcli.datasets.settings import DatasetSettings

ROWS, TURBINES = 5_000_000, 50
TIME_FORMAT = "%Y-%m-%d %H:%M:%S"


def write_farm(path: Path) -> None:
    """All turbines at one time, then all at the next."""
    rng, steps, rows = np.random.default_rng(0), ROWS // TURBINES, np.arange(ROWS)
    times = pd.date_range("2020-01-01", periods=steps, freq="10min").strftime(TIME_FORMAT)
    columns = {
        "turbine": pa.array([f"T{n}" for n in range(TURBINES)]).take(rows % TURBINES),
        "time": pa.array(times).take(rows // TURBINES),
    }
    for name, top in {"power": 2000, "wind_speed": 25, "direction": 360, "temperature": 30}.items():
        texts = [f"{n / 100:.2f}" for n in range(100 * top)]
        columns[name] = pa.array(texts).take(rng.integers(len(texts), size=ROWS))
    csv.write_csv(pa.table(columns), path, csv.WriteOptions(quoting_style="none"))


def _load(reader: str, path: str) -> dict[str, float]:
    before, start = peak_megabytes(), time.process_time()
    if reader == "pandas":
        power = pd.read_csv(path, parse_dates=["time"], date_format=TIME_FORMAT)["power"]
    else:
        power = load_records(DatasetSettings(path=path))[""].frame["power"]
    seconds = time.process_time() - start
    return {"seconds": seconds, "megabytes": peak_megabytes() - before, "sum": power.sum()}


def in_new_process(reader: str, path: Path) -> dict[str, float]:
    """The run with the median time of three. Each starts with no cache and its own memory peak."""
    command = [sys.executable, "-m", "benchmarks.loading", reader, str(path)]
    runs = [json.loads(subprocess.check_output(command, cwd=ROOT)) for _ in range(3)]
    return sorted(runs, key=lambda run: run["seconds"])[1]


def measure() -> list[Row]:
    with TemporaryDirectory() as folder:
        write_farm(path := Path(folder, "farm.csv"))
        ours, peer = (in_new_process(reader, path) for reader in ("windcli", "pandas"))
    return [
        Row(
            f"Loading a CSV file of {ROWS:,} rows",
            f"{ours['seconds']:.1f} s, {ours['megabytes']:,.0f} MB",
            f"pandas: {peer['seconds']:.1f} s, {peer['megabytes']:,.0f} MB",
            speed(ours["seconds"], peer["seconds"]),
            f"The sums of power differ by {abs(ours['sum'] / peer['sum'] - 1):.1g}",
            f"{TURBINES} stacked turbines, the median of three runs. windcli detects the form, "
            "builds the grid and sums the farm; pandas is told the form, and only reads.",
        )
    ]


if __name__ == "__main__":
    print(json.dumps(_load(*sys.argv[1:])))
