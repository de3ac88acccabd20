"""Five optimizers beside mealpy, and TMOAVOA beside pymoo's NSGA-II."""

import time
from collections.abc import Callable
from typing import Any

import numpy as np

from benchmarks.harness import Row, call_peer, cpu_seconds, print_rows
from windcli.core.seeds import generator
from windcli.metrics.pareto import igd
from windcli.optimizers import OPTIMIZERS
from windcli.optimizers.driver import search
from windcli.optimizers.pareto_driver import search_front
from windcli.problems import make_front_problem, make_problem

RUNS, PEER_RUNS, FRONT_RUNS = 30, 7, 5
SIZES = {"population": 50, "evaluations": 25_000}
FRONT_SIZES = {"population": 200, "evaluations": 20_000}
# Why the final errors of two implementations of one method can differ.
DIFFERENCES = {
    "pso": "; its particles move only to better points, and up to five times as far",
    "mfo": "; its moths move only to better points, and are their own flames",
    "sparrow": "; its producers move away from the origin, not toward it",
}


def measure() -> list[Row]:
    rows = [beside_mealpy(name) for name in ("pso", "avoa", "mfo", "tlbo", "sparrow")]
    return rows + [beside_pymoo(problem) for problem in ("ZDT1", "ZDT3")]


def timed_runs(run: Callable[[int], Any], runs: int) -> tuple[float, list[Any]]:
    """The mean seconds of a run, after one that loads the compiled loops, and the results."""
    run(0)
    seconds, results = cpu_seconds(lambda: [run(seed) for seed in range(runs)])
    return seconds / runs, results


def beside_mealpy(name: str) -> Row:
    optimizer, problem = OPTIMIZERS.create(name, **SIZES), make_problem("F9", 30)
    box = {"lower": problem.lower, "upper": problem.upper}
    seconds, results = timed_runs(
        lambda seed: search(optimizer, problem.function, **box, rng=generator(seed)), RUNS
    )
    peer = call_peer("mealpy_rastrigin", {"name": name, "runs": PEER_RUNS, **SIZES, **box})
    peer_seconds = np.mean(peer["seconds"])
    return Row(
        work=f"{optimizer.display_name()}, 30-dimensional Rastrigin, 50 individuals, "
        "25,000 evaluations",
        ours=f"{seconds * 1e3:.1f} ms a run, {objective_share(name):.0%} of it in the objective",
        peer=f"mealpy {peer['class']}: {peer_seconds * 1e3:.0f} ms a run "
        f"({np.mean(peer['evaluations']):,.0f} evaluations)",
        ratio=f"{peer_seconds / seconds:.0f}x",
        agreement=f"median final error {np.median([result.value for result in results]):.3g}; "
        f"mealpy {np.median(peer['errors']):.3g}",
        method=f"processor time on one core after start-up, mean of {RUNS} runs ({PEER_RUNS} for "
        f"mealpy); our objective takes a batch, mealpy's one point{DIFFERENCES.get(name, '')}",
    )


def objective_share(name: str) -> float:
    """The part of a run that no optimizer can save: the median over some runs."""
    optimizer, problem = OPTIMIZERS.create(name, **SIZES), make_problem("F9", 30)
    calls, shares = [], []

    def objective(points: np.ndarray) -> np.ndarray:
        start = time.perf_counter()
        values = problem.function(points)
        calls.append(time.perf_counter() - start)
        return values

    for seed in range(RUNS):
        calls.clear()
        start = time.perf_counter()
        search(optimizer, objective, problem.lower, problem.upper, generator(seed))
        shares.append(sum(calls) / (time.perf_counter() - start))
    return float(np.median(shares))


def beside_pymoo(name: str) -> Row:
    optimizer, problem = OPTIMIZERS.create("tmoavoa", **FRONT_SIZES), make_front_problem(name)
    box, reference = (problem.lower, problem.upper), problem.reference_front()
    seconds, fronts = timed_runs(
        lambda seed: search_front(optimizer, problem.function, *box, generator(seed)), FRONT_RUNS
    )
    peer = call_peer("pymoo_nsga2", {"problem": name, "runs": FRONT_RUNS, **FRONT_SIZES})
    peer_seconds = np.mean(peer["seconds"])
    ours = np.median([igd(front.values, reference) for front in fronts])
    theirs = np.median([igd(np.array(front), reference) for front in peer["fronts"]])
    return Row(
        work=f"TMOAVOA, {name}, 200 individuals, 20,000 evaluations",
        ours=f"{seconds * 1e3:.0f} ms a run",
        peer=f"pymoo NSGA-II: {peer_seconds * 1e3:.0f} ms a run",
        ratio=f"{peer_seconds / seconds:.1f}x",
        agreement=f"median IGD {ours:.2g}; NSGA-II {theirs:.2g}",
        method=f"processor time on one core after start-up, mean of {FRONT_RUNS} runs; "
        "two different methods, scored on one reference front",
    )


if __name__ == "__main__":
    print_rows(measure())
