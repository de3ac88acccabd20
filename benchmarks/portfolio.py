"""A global LightGBM on many made-up turbines: `python -m benchmarks.portfolio [SERIES]`."""

import resource
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.signal import lfilter

import windcli

ROWS = 245 * 144
CONFIG = {
    "dataset": {"id": "turbine", "capacity": 1500, "stamps": "end"},
    "schedule": {"every": 24},
    "horizons": "1..24",
    "model": "lightgbm",
    "global": True,
}


def write_turbines(count: int, path: Path) -> None:
    rng = np.random.default_rng(0)
    times = pd.date_range("2020-01-01", periods=ROWS, freq="10min")
    wind = 7.5 + lfilter([0.4], [1, -0.99], rng.normal(size=ROWS))
    for number in range(count):
        own = wind + lfilter([0.3], [1, -0.8], rng.normal(size=ROWS))
        power = (1500 / (1 + np.exp(8.5 - own))).round(1)
        table = pd.DataFrame({"time": times, "turbine": f"t{number}", "power": power})
        table.to_csv(path, mode="a", header=not number, index=False)


def main(count: int) -> None:
    with tempfile.TemporaryDirectory() as folder:
        write_turbines(count, path := Path(folder, "turbines.csv"))
        start = time.process_time()
        results = windcli.run(CONFIG, path, jobs=1, out=Path(folder, "results"), plots=False)
        seconds = time.process_time() - start
    gigabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
    skill = results.summary.query("method == 'LightGBM'")["skill"].mean()
    print(f"{count} series: {seconds:.0f} s of one core, {gigabytes:.1f} GB, skill {skill:.1f}%")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 134)
