"""From the runs' outcomes to the tables that are stored."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from windcli.core.arrays import Floats
from windcli.execution import Outcome
from windcli.metrics.pareto import hypervolume, igd
from windcli.problems import FrontProblem, Problem, make_front_problem
from windcli.problems.classic import surface
from windcli.workflows.optimizer_benchmark.plan import Comparison
from windcli.workflows.optimizer_benchmark.tasks import OptimizerRun, checkpoints, problem_of

Finished = Sequence[tuple[OptimizerRun, Outcome]]
Tables = dict[str, pd.DataFrame]


def collect(comparison: Comparison, finished: Finished) -> Tables:
    """Return the tables to store, by name, from the finished runs."""
    keys = pd.DataFrame(
        [(t.optimizer.name, t.target.function, t.target.variant, t.number) for t, _ in finished],
        columns=["optimizer", "function", "variant", "run"],
    )
    tables = (_front_tables if comparison.fronts else _search_tables)(comparison, finished, keys)
    tables["runs"].insert(4, "evaluations", [done.result["evaluations"] for _, done in finished])
    tables["runs"]["seconds"] = [done.result["seconds"] for _, done in finished]
    if comparison.surfaces:
        tables["surfaces"] = _surfaces(comparison)
    return tables


def _search_tables(comparison: Comparison, finished: Finished, keys: pd.DataFrame) -> Tables:
    errors = np.array([_scalar(t).error(outcome.result["history"]) for t, outcome in finished])
    best = [outcome.result["history"][-1] for _, outcome in finished]
    marks = checkpoints(comparison.evaluations)
    history = _repeated(keys, len(marks)).assign(
        evaluations=np.tile(marks, len(keys)), error=errors.ravel()
    )
    return {
        "runs": keys.assign(best=best, error=errors[:, -1]),
        "history": history.dropna(subset="error").reset_index(drop=True),
    }


def _scalar(task: OptimizerRun) -> Problem:
    problem = problem_of(task.target)
    assert not isinstance(problem, FrontProblem)
    return problem


def _front_tables(comparison: Comparison, finished: Finished, keys: pd.DataFrame) -> Tables:
    true = {name: make_front_problem(name).reference_front() for name in comparison.functions}
    pairs = [(outcome.result["front"], true[task.target.function]) for task, outcome in finished]
    fronts = [front for front, _ in pairs]
    return {
        "runs": keys.assign(
            best=np.nan,
            error=np.nan,
            igd=[igd(*pair) for pair in pairs],
            hypervolume=[hypervolume(*pair) for pair in pairs],
        ),
        "fronts": _with_points(keys, fronts),
        "reference_fronts": _with_points(pd.DataFrame({"function": list(true)}), [*true.values()]),
    }


def _repeated(keys: pd.DataFrame, counts: Any) -> pd.DataFrame:
    labels = {name: "category" for name in keys if name != "run"}
    return keys.astype(labels).loc[keys.index.repeat(counts)].reset_index(drop=True)


def _with_points(keys: pd.DataFrame, fronts: list[Floats]) -> pd.DataFrame:
    """Return a row for each point, with its objectives as f1, f2 and, where there is one, f3."""
    width = max(front.shape[1] for front in fronts)
    points = np.concatenate(
        [np.pad(f, ((0, 0), (0, width - f.shape[1])), constant_values=np.nan) for f in fronts]
    )
    columns = {f"f{number}": column for number, column in enumerate(points.T, 1)}
    return _repeated(keys, [len(front) for front in fronts]).assign(**columns)


def _surfaces(comparison: Comparison) -> pd.DataFrame:
    parts = []
    for name in comparison.functions:
        for variant in comparison.variants:
            grid = surface(name, comparison.seed if variant == "shifted" else None)
            columns = dict(zip(("x1", "x2", "value"), grid.T, strict=True))
            parts.append(pd.DataFrame({"function": name, "variant": variant, **columns}))
    return pd.concat(parts, ignore_index=True)
