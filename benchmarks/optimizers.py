"""Three optimizers beside pygmo, five beside mealpy, and TMOAVOA beside pymoo's NSGA-II."""

import time
from collections.abc import Callable
from functools import partial
from types import SimpleNamespace
from typing import Any

import numpy as np

from benchmarks.harness import Row, call_peer, cpu_seconds, print_rows
from windcli.core.seeds import generator
from windcli.metrics.pareto import igd
from windcli.optimizers import OPTIMIZERS, Proposals, Run
from windcli.optimizers.driver import search
from windcli.optimizers.pareto_driver import search_front
from windcli.problems import make_front_problem, make_problem
from windcli.workflows.optimizer_benchmark.tasks import OptimizerRun, Target

RUNS, PEER_RUNS, FRONT_RUNS, ROUNDS = 30, 7, 5, 7
SIZES = {"population": 50, "evaluations": 25_000}
FRONT_SIZES = {"population": 200, "evaluations": 20_000}
# Why the final errors of two implementations of one method can differ.
DIFFERENCES = {
    "pso": "; its particles move only to better points, and up to five times as far",
    "mfo": "; its moths move only to better points, and are their own flames",
    "sparrow": "; its producers move away from the origin, not toward it",
}
NO_EARLY_STOP = {"ftol": 0, "xtol": 0}
# Our method, what pygmo runs beside it, and pygmo's settings for that.
PYGMO = [
    ("pso", "its default, a ring with constriction", {}),
    ("de", "its default, rand/1/exp", NO_EARLY_STOP),
    ("de", "our scheme, best/1/bin", NO_EARLY_STOP | {"variant": 6, "F": 0.75, "CR": 0.7}),
    ("gwo", "the same method", {}),
]


def measure() -> list[Row]:
    rows = [beside_mealpy(name) for name in ("pso", "avoa", "mfo", "tlbo", "sparrow")]
    return rows + [beside_pymoo(problem) for problem in ("ZDT1", "ZDT3")]


def pygmo_rows() -> list[Row]:
    return [beside_pygmo(*case) for case in PYGMO]


def timed_runs(run: Callable[[int], Any], runs: int) -> tuple[float, list[Any]]:
    """The mean seconds of a run, after one that loads the compiled loops, and the results."""
    run(0)
    seconds, results = cpu_seconds(lambda: [run(seed) for seed in range(runs)])
    return seconds / runs, results


def beside_pygmo(name: str, form: str, settings: dict[str, Any]) -> Row:
    optimizer, target = OPTIMIZERS.create(name, **SIZES), Target("F9", "plain", 30, seed=1)
    request = {"name": name, "settings": settings, "dimensions": 30, "runs": RUNS, **SIZES}
    # In turns, so that a change in the machine's speed meets both.
    rounds = []
    for _ in range(ROUNDS):
        results = [OptimizerRun(optimizer, target, run + 1).perform() for run in range(RUNS)]
        peer = call_peer("pygmo_rastrigin", request)
        ours = np.median([result["seconds"] for result in results])
        rounds.append((ours, np.median(peer["seconds"])))
    seconds, peer_seconds = sorted(rounds, key=lambda pair: pair[1] / pair[0])[ROUNDS // 2]
    objective, method = time_shares(name)
    return Row(
        work=f"{optimizer.display_name()}, 30-dimensional Rastrigin, 50 individuals, "
        "25,000 evaluations",
        ours=f"{seconds * 1e3:.1f} ms a run: {objective:.0%} the objective, "
        f"{method:.0%} the method and its random numbers, the rest the driver",
        peer=f"pygmo {name}, {form}: {peer_seconds * 1e3:.1f} ms a run",
        ratio=f"{peer_seconds / seconds:.1f} times its speed",
        agreement=f"median final error {quartiles([result['history'][-1] for result in results])}; "
        f"pygmo {quartiles(peer['errors'])}",
        method="processor time of a run as `benchmark-optimizers` makes it, on one core. Of "
        f"{ROUNDS} rounds of {RUNS} runs, the one with the median ratio. pygmo's objective is its "
        "own, in C++. Quartiles are in brackets",
        goal="1.5 times (3 times)",
    )


def quartiles(errors: list[float]) -> str:
    low, median, high = np.percentile(errors, [25, 50, 75])
    return f"{median:.3g} ({low:.3g} to {high:.3g})"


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
        ours=f"{seconds * 1e3:.1f} ms a run, {time_shares(name)[0]:.0%} of it in the objective",
        peer=f"mealpy {peer['class']}: {peer_seconds * 1e3:.0f} ms a run "
        f"({np.mean(peer['evaluations']):,.0f} evaluations)",
        ratio=f"{peer_seconds / seconds:.0f}x",
        agreement=f"median final error {np.median([result.value for result in results]):.3g}; "
        f"mealpy {np.median(peer['errors']):.3g}",
        method=f"processor time on one core after start-up, mean of {RUNS} runs ({PEER_RUNS} for "
        f"mealpy); our objective takes a batch, mealpy's one point{DIFFERENCES.get(name, '')}",
    )


def time_shares(name: str) -> np.ndarray:
    """The parts of a run in the objective and in the method: the medians over some runs."""
    optimizer, problem = OPTIMIZERS.create(name, **SIZES), make_problem("F9", 30)
    spent, shares = [0.0, 0.0], []

    def timed(part: int, function: Callable[[Any], Any], argument: Any) -> Any:
        start = time.perf_counter()
        result = function(argument)
        spent[part] += time.perf_counter() - start
        return result

    def propose(run: Run) -> Proposals:
        send, values = optimizer.propose(run).send, None
        while True:
            values = yield timed(1, send, values)

    watched = SimpleNamespace(multi_objective=False, propose=propose, **SIZES)
    objective = partial(timed, 0, problem.function)
    for seed in range(RUNS):
        spent[:], start = (0.0, 0.0), time.perf_counter()
        search(watched, objective, problem.lower, problem.upper, generator(seed))
        shares.append(np.divide(spent, time.perf_counter() - start))
    return np.median(shares, axis=0)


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
    print_rows([*pygmo_rows(), *measure()])
