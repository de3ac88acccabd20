"""L-SHADE beside minionpy's on CEC 2017 in 10 dimensions."""

import sys
import time

import minionpy
import numpy as np

from benchmarks.harness import Row, speed
from windcli.core.seeds import generator
from windcli.metrics.ranks import signed_rank_test
from windcli.optimizers import OPTIMIZERS
from windcli.optimizers.driver import search
from windcli.problems import COMPETITIONS

RUNS, DIMENSIONS = 4, 10
COMPETITION = COMPETITIONS["cec2017"]
POPULATION, BUDGET = 18 * DIMENSIONS, COMPETITION.budgets[DIMENSIONS]


def measure() -> list[Row]:
    names = list(COMPETITION.titles)
    our_run(names[0], 0)  # Loads the kernels.
    runs = [
        [(our_run(name, seed), minion_run(name, seed)) for seed in range(RUNS)] for name in names
    ]
    errors, seconds = np.transpose(runs)
    # Runs that end in the same local minimum differ only in their last digits.
    ours, theirs = errors.round(6).mean(axis=1)
    own_seconds, peer_seconds = seconds.mean(axis=(1, 2))
    return [
        Row(
            work="L-SHADE on CEC 2017, one run",
            ours=f"{own_seconds * 1e3:.0f} ms",
            peer=f"minionpy: {peer_seconds * 1e3:.0f} ms",
            ratio=speed(own_seconds, peer_seconds),
            agreement=f"Error lower on {(ours < theirs).sum()} functions, higher on "
            f"{(ours > theirs).sum()} (p = {signed_rank_test(ours, theirs)[0]:.2f})",
            method=f"Means of {RUNS} runs on each of {len(names)} functions in {DIMENSIONS} "
            f"dimensions, with {BUDGET:,} evaluations, and Wilcoxon's test. Both call minionpy's "
            "objective, which takes most of the time. Ours has the paper's rules, where minionpy "
            "has those of `repair: random` and `terminal: false`.",
        )
    ]


def our_run(name: str, seed: int) -> tuple[float, float]:
    """Return the error and the seconds."""
    problem = COMPETITION.problem(name, DIMENSIONS)
    optimizer = OPTIMIZERS.create("lshade", population=POPULATION, evaluations=BUDGET)
    start = time.process_time()
    result = search(optimizer, problem.function, problem.lower, problem.upper, generator(seed))
    return float(problem.error(result.value)), time.process_time() - start


def minion_run(name: str, seed: int) -> tuple[float, float]:
    """Return the same for minionpy, with its default settings but no early stop."""
    problem = COMPETITION.problem(name, DIMENSIONS)
    # Our wrapper has just loaded this function's data, so minionpy's own object is safe to call.
    function = minionpy.CEC2017Functions(int(name[1:]), DIMENSIONS)
    options = {"population_size": POPULATION, "x_tol": -1.0, "f_tol": -1.0}
    start = time.process_time()
    result = minionpy.LSHADE(
        function, function.bounds, maxevals=BUDGET, seed=seed + 1, options=options
    ).optimize()
    if result.nfev < BUDGET:
        sys.exit(f"minionpy stopped after {result.nfev} evaluations on {name}.")
    return float(problem.error(result.fun)), time.process_time() - start
