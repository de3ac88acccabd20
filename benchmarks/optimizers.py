"""PSO, DE and GWO beside pygmo, AVOA beside mealpy, and TMOAVOA beside pymoo's NSGA-II."""

from typing import Any

import numpy as np

from benchmarks.harness import Row, call_peer, cpu_seconds, speed
from windcli.core.seeds import generator
from windcli.metrics.pareto import igd
from windcli.optimizers import OPTIMIZERS
from windcli.optimizers.pareto_driver import search_front
from windcli.problems import make_front_problem
from windcli.workflows.optimizer_benchmark.tasks import OptimizerRun, ProblemSpec

RUNS, ROUNDS, MEALPY_RUNS, FRONT_RUNS = 30, 3, 5, 5
SIZES = {"population": 50, "evaluations": 25_000, "dimensions": 30}
FRONT_SIZES = {"population": 200, "evaluations": 20_000}
METHOD = (
    "Rastrigin's function in 30 dimensions, with 50 individuals and 25,000 evaluations. Times and "
    f"final errors are medians of {RUNS} runs, or {MEALPY_RUNS} for mealpy. pygmo has its default "
    "variants and its own objective in C++; mealpy's objective takes one point at a time."
)


def measure() -> list[Row]:
    return [
        beside("pso", "pygmo", {"runs": RUNS, "settings": {}}, ROUNDS),
        beside("de", "pygmo", {"runs": RUNS, "settings": {"ftol": 0, "xtol": 0}}, ROUNDS),
        beside("gwo", "pygmo", {"runs": RUNS, "settings": {}}, ROUNDS),
        beside("avoa", "mealpy", {"runs": MEALPY_RUNS}, 1),
        beside_pymoo("ZDT1"),
    ]


def beside(name: str, package: str, request: dict[str, Any], rounds: int) -> Row:
    optimizer = OPTIMIZERS.create(
        name, population=SIZES["population"], evaluations=SIZES["evaluations"]
    )
    target = ProblemSpec("F9", "plain", SIZES["dimensions"], seed=1)
    # In turns, so that a change in the machine's speed meets both.
    pairs = []
    for _ in range(rounds):
        results = [OptimizerRun(optimizer, target, run + 1).perform() for run in range(RUNS)]
        peer = call_peer(f"{package}_rastrigin", {"name": name, **SIZES, **request})
        pairs.append((np.median([own["seconds"] for own in results]), np.median(peer["seconds"])))
    seconds, peer_seconds = sorted(pairs, key=lambda pair: pair[1] / pair[0])[rounds // 2]
    error = np.median([result["history"][-1] for result in results])
    return Row(
        work=f"{optimizer.display_name()}, one run",
        ours=f"{seconds * 1e3:.1f} ms",
        peer=f"{package}: {peer_seconds * 1e3:,.0f} ms",
        ratio=speed(seconds, peer_seconds),
        agreement=f"Error {error:.3g} against {np.median(peer['errors']):.3g}",
        method=METHOD,
    )


def beside_pymoo(name: str) -> Row:
    optimizer, problem = OPTIMIZERS.create("tmoavoa", **FRONT_SIZES), make_front_problem(name)
    box, reference = (problem.lower, problem.upper), problem.reference_front()
    seconds, fronts = cpu_seconds(
        lambda: [
            search_front(optimizer, problem.function, *box, generator(seed))
            for seed in range(FRONT_RUNS)
        ]
    )
    peer = call_peer("pymoo_nsga2", {"problem": name, "runs": FRONT_RUNS, **FRONT_SIZES})
    seconds, peer_seconds = seconds / FRONT_RUNS, np.mean(peer["seconds"])
    ours = np.median([igd(front.values, reference) for front in fronts])
    theirs = np.median([igd(np.array(front), reference) for front in peer["fronts"]])
    return Row(
        work="TMOAVOA, one run",
        ours=f"{seconds * 1e3:.0f} ms",
        peer=f"pymoo's NSGA-II: {peer_seconds * 1e3:,.0f} ms",
        ratio=speed(seconds, peer_seconds),
        agreement=f"IGD {ours:.2g} against {theirs:.2g}",
        method=f"{name} with 200 individuals and 20,000 evaluations, in {FRONT_RUNS} runs. These "
        "are two different methods, scored on one reference front.",
    )
