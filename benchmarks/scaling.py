"""How a study scales with cores, tasks and rows. Wall times need an idle machine."""

import gc
import multiprocessing
import os
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import patch

import pandas as pd

from benchmarks.harness import ROOT, Row, print_rows
from windcli.config.study import load_study
from windcli.execution import Execution, Executor
from windcli.execution.folder import ResultsFolder
from windcli.forecasting.backtest import Backtest
from windcli.workflows.run.plan import make_plan
from windcli.workflows.run.runner import run_plan
from windcli.workflows.run.tasks import forecast_task

LONG_STUDY_REPEATS = 80
SMALL_TASKS = 10_000
SMALL_STUDY = {
    "dataset": {
        "name": "la_haute_borne",
        "series": "R80711",
        "start": "2015-05-01",
        "end": "2015-05-09",
    },
    "split": {"test": "1d"},
    "model": "elm",
    "optimizer": {"name": "itsa", "population": 30, "evaluations": 150},
}
ROWS = 100_000
LONG_RECORD = """
dataset: {path: farm.csv, time: time, power: power, capacity: 8200}
horizons: [1, 6]
model: elm
compare:
  VMD-ELM: {decomposition: vmd}
"""
SCHEDULED = """
dataset: {path: farm.csv, time: time, power: power, capacity: 8200}
schedule: {at: "09:00", target: next_day, delay: 30min}
split: {test: 0.3}
model: linear
intervals: conformal
"""


@dataclass(frozen=True)
class Cost:
    wall: float
    cpu: float
    megabytes: float
    """The peak resident memory of the largest process."""


def command(folder: Path, *arguments: object, cores: int = 1) -> Cost:
    """`windcli run` from start-up to the last file, with a worker for each of `cores`."""
    words = [sys.executable, "-m", "windcli", "run", *map(str, arguments), "-j", str(cores)]
    allowed = sorted(os.sched_getaffinity(0))[:cores]
    start = time.perf_counter()
    process = subprocess.Popen(
        words,
        cwd=folder,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        preexec_fn=lambda: os.sched_setaffinity(0, allowed),
    )
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError(f"{' '.join(words)} failed")
    cpu = usage.ru_utime + usage.ru_stime
    return Cost(time.perf_counter() - start, cpu, usage.ru_maxrss / 1024)


def two_cores(folder: Path) -> Row:
    command(folder, "itsa_elm", "--set", "repeats=1", "--no-plots")  # Compiles the kernels.
    study = ("itsa_elm", "--set", f"repeats={LONG_STUDY_REPEATS}")
    one, two = (command(folder, *study, "--out", cores, cores=cores) for cores in (1, 2))
    same = (folder / "1/metrics.csv").read_bytes() == (folder / "2/metrics.csv").read_bytes()
    return Row(
        f"`itsa_elm` with {LONG_STUDY_REPEATS} repeats, on two cores",
        f"{two.wall:.1f} s, {two.megabytes:,.0f} MB",
        f"one core: {one.wall:.1f} s",
        f"{one.wall / two.wall:.2f}x",
        "the same bytes in `metrics.csv`" if same else "`metrics.csv` DIFFERS",
        "Wall time from start-up to the last plot, pinned to the cores. Memory: largest process.",
    )


def _cpu_seconds() -> float:
    """Of this process and the workers that have ended."""
    return sum(os.times()[:4])


def small_tasks(folder: Path) -> Row:
    inside, run_task = multiprocessing.Value("d", 0), Backtest.run

    def timed(backtest: Backtest, panel: object) -> object:
        start = time.process_time()
        result = run_task(backtest, panel)
        with inside.get_lock():
            inside.value += time.process_time() - start
        return result

    results, execution = ResultsFolder(folder / "small"), Execution(2, isolate=True)
    gc.set_threshold(100_000)  # As the command line does.
    start = _cpu_seconds()
    plan = make_plan(load_study(SMALL_STUDY | {"repeats": SMALL_TASKS}))
    with patch.object(Backtest, "run", timed), Executor(execution, results) as executor:
        executor.attempt("", [forecast_task(plan, own) for own in plan.backtests], plan.panels)
    total, start = _cpu_seconds() - start, _cpu_seconds()
    _, tally = run_plan(plan, execution, results)
    rerun, outside = _cpu_seconds() - start, total - inside.value
    return Row(
        f"Bookkeeping for {SMALL_TASKS:,} tasks of {1000 * inside.value / tally.total:.1f} ms",
        f"{outside:.1f} s, or {1000 * outside / tally.total:.2f} ms a task",
        f"the tasks themselves: {inside.value:.1f} s",
        f"{outside / total:.1%} of the time",
        f"a rerun reuses {tally.reused:,} of {tally.total:,} tasks",
        "CPU time of all processes to plan, key, hand out, store and read back ELMs tuned with "
        f"150 evaluations. The rerun, which also scores and writes the tables: {rerun:.1f} s.",
    )


def ten_times_the_rows(folder: Path, config: str, work: str) -> Row:
    farm = pd.read_parquet(ROOT / "data/la_haute_borne.parquet")
    power = farm.groupby("time")["power"].sum().to_numpy()[:ROWS]
    (folder / "rows.yaml").write_text(config)
    costs = []
    for copies in (0.01, 0.01, 1, 10):  # The first run compiles the kernels.
        rows = round(ROWS * copies)
        times = pd.date_range("2000-01-01", periods=rows, freq="10min")
        table = pd.DataFrame({"time": times, "power": power[pd.RangeIndex(rows) % ROWS]})
        table.round({"power": 1}).to_csv(folder / "farm.csv", index=False)
        costs.append(command(folder, "rows.yaml", "--fresh", cores=2))
    _, least, short, long = costs
    growth = (long.cpu - least.cpu) / (short.cpu - least.cpu)
    return Row(
        f"A CSV file of {10 * ROWS:,} rows: {work}",
        f"{long.cpu:.1f} s, {long.megabytes:,.0f} MB",
        f"{ROWS:,} rows: {short.cpu:.1f} s, {short.megabytes:,.0f} MB",
        f"{long.cpu / short.cpu:.1f}x the time; {growth:.1f}x without the fixed cost",
        "the same rows, ten times over",
        "CPU time of all processes from start-up to the last plot. The fixed cost is that of "
        f"{ROWS // 100:,} rows. Memory: largest process.",
    )


def measure() -> list[Row]:
    with TemporaryDirectory() as name:
        folder = Path(name)
        return [
            two_cores(folder),
            ten_times_the_rows(folder, LONG_RECORD, "ELM and causal VMD-ELM at two horizons"),
            ten_times_the_rows(folder, SCHEDULED, "the next day at 09:00, with bands"),
            small_tasks(folder),
        ]


if __name__ == "__main__":
    print_rows(measure())
