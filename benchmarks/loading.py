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

from benchmarks.harness import ROOT, Row, print_rows
from windcli.datasets.loading import load_records
from windcli.datasets.settings import DatasetSettings

SIZES = (1_250_000, 2_500_000, 5_000_000)
TURBINES = 50
FORMS = {
    "ISO times": {"date_format": "%Y-%m-%d %H:%M:%S", "sep": ",", "decimal": "."},
    "day first, decimal commas": {"date_format": "%d.%m.%Y %H:%M", "sep": ";", "decimal": ","},
}


def write_farm(path: Path, rows: int, form: dict[str, str]) -> None:
    """All turbines at one time, then all at the next."""
    rng, steps = np.random.default_rng(0), rows // TURBINES
    times = pd.date_range("2020-01-01", periods=steps, freq="10min").strftime(form["date_format"])
    columns = {
        "turbine": pa.array([f"T{n}" for n in range(TURBINES)]).take(np.arange(rows) % TURBINES),
        "time": pa.array(times).take(np.arange(rows) // TURBINES),
    }
    for name, top in {"power": 2000, "wind_speed": 25, "direction": 360, "temperature": 30}.items():
        texts = [f"{n / 100:.2f}".replace(".", form["decimal"]) for n in range(100 * top)]
        columns[name] = pa.array(texts).take(rng.integers(len(texts), size=rows))
    options = csv.WriteOptions(delimiter=form["sep"], quoting_style="none")
    csv.write_csv(pa.table(columns), path, options)


def _peak_megabytes() -> float:
    """From Linux's /proc: `getrusage` would count the memory of the parent process."""
    status = Path("/proc/self/status").read_text()
    return int(status.split("VmHWM:")[1].split()[0]) / 1024


def _load(reader: str, path: str, form: str) -> dict[str, float]:
    before, start = _peak_megabytes(), time.process_time()
    if reader == "pandas":
        power = pd.read_csv(path, parse_dates=["time"], **FORMS[form])["power"]
    else:
        power = load_records(DatasetSettings(path=path))[""].frame["power"]
    seconds = time.process_time() - start
    return {"seconds": seconds, "megabytes": _peak_megabytes() - before, "sum": power.sum()}


def in_new_process(reader: str, path: Path, form: str) -> dict[str, float]:
    """The run with the median time of three. Each starts with no cache and its own memory peak."""
    command = [sys.executable, "-m", "benchmarks.loading", reader, str(path), form]
    runs = [json.loads(subprocess.check_output(command, cwd=ROOT)) for _ in range(3)]
    return sorted(runs, key=lambda run: run["seconds"])[1]


def measure() -> list[Row]:
    rows, growth = [], []
    with TemporaryDirectory() as folder:
        path = Path(folder, "farm.csv")
        for form in FORMS:
            for size in SIZES if not growth else SIZES[-1:]:
                write_farm(path, size, FORMS[form])
                growth.append(ours := in_new_process("windcli", path, form))
            peer = in_new_process("pandas", path, form)
            rows.append(
                Row(
                    f"Load a stacked CSV of {SIZES[-1]:,} rows, {form}",
                    f"{ours['seconds']:.1f} s, {ours['megabytes']:,.0f} MB",
                    f"pandas.read_csv: {peer['seconds']:.1f} s, {peer['megabytes']:,.0f} MB",
                    f"{ours['seconds'] / peer['seconds']:.2f} times its time",
                    f"sums of power differ by {abs(ours['sum'] / peer['sum'] - 1):.0e}",
                    f"{TURBINES} turbines, 6 columns; CPU time, median of 3. windcli detects the "
                    "form, builds the grid and sums the farm; pandas is told the form.",
                )
            )
    small, *_, large = growth = growth[: len(SIZES)]
    rows.append(
        Row(
            f"Load {', '.join(f'{size:,}' for size in SIZES)} rows",
            "; ".join(f"{run['seconds']:.1f} s, {run['megabytes']:,.0f} MB" for run in growth),
            "",
            f"{SIZES[-1] // SIZES[0]} times the rows take "
            f"{large['seconds'] / small['seconds']:.1f} times the time and "
            f"{large['megabytes'] / small['megabytes']:.1f} times the memory",
            "",
            "As above, with ISO times; the peak of resident memory beyond that after imports.",
        )
    )
    return rows


if __name__ == "__main__":
    if sys.argv[1:]:
        print(json.dumps(_load(*sys.argv[1:])))
    else:
        print_rows(measure())
