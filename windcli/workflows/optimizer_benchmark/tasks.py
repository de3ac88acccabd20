"""One run of one optimizer on one test problem."""

import time
from dataclasses import dataclass
from functools import cache, lru_cache
from importlib.metadata import version

import numpy as np

from windcli.core.arrays import Indexes
from windcli.core.seeds import generator
from windcli.core.state import State
from windcli.execution import Task
from windcli.execution.code import outside_source
from windcli.optimizers import Optimizer
from windcli.optimizers.driver import search
from windcli.optimizers.pareto_driver import search_front
from windcli.problems import (
    COMPETITIONS,
    FRONT_PROBLEMS,
    FrontProblem,
    Problem,
    make_front_problem,
    make_problem,
)

_CHECKPOINTS = 50


@dataclass(frozen=True)
class ProblemSpec:
    """What makes a problem, in a form that is cheap to send to a worker."""

    function: str
    variant: str
    dimensions: int
    """0 for a function whose dimension is fixed."""

    seed: int
    competition: str | None = None
    """The suite that numbers `function`, unless it is a classic one."""


@lru_cache(maxsize=64)
def problem_of(target: ProblemSpec) -> Problem | FrontProblem:
    if target.competition:
        return COMPETITIONS[target.competition].problem(target.function, target.dimensions)
    make = make_front_problem if target.function in FRONT_PROBLEMS else make_problem
    shift_seed = target.seed if target.variant == "shifted" else None
    return make(target.function, target.dimensions, shift_seed)


@cache
def _minionpy_version() -> str:
    return version("minionpy")


def checkpoints(budget: int) -> Indexes:
    """Return the evaluation counts at which every run's progress is kept."""
    count = min(_CHECKPOINTS, budget)
    return np.arange(1, count + 1) * budget // count


@dataclass(frozen=True)
class OptimizerRun:
    optimizer: Optimizer
    target: ProblemSpec
    number: int

    def task(self) -> Task:
        optimizer, target = self.optimizer, self.target
        name = f"{optimizer.name} ({target.function} {target.variant}, run {self.number})"
        code = [outside_source(optimizer), target.competition and _minionpy_version()]
        identity = {"optimizer": optimizer.model_dump(mode="json"), **vars(target), "source": code}
        return Task(name, self.perform, identity | {"run": self.number}, kind=optimizer.name)

    def perform(self) -> State:
        """Return the result with its CPU time, which unlike wall time is fair on a busy machine."""
        problem, start = problem_of(self.target), time.thread_time()
        return self._search(problem) | {"seconds": time.thread_time() - start}

    def _search(self, problem: Problem | FrontProblem) -> State:
        if isinstance(problem, FrontProblem):
            front = search_front(
                self.optimizer, problem.function, problem.lower, problem.upper, self._rng("run")
            )
            return {"evaluations": int(front.evaluations[-1]), "front": front.values}
        objective = problem.objective(self._rng("noise"))
        result = search(self.optimizer, objective, problem.lower, problem.upper, self._rng("run"))
        batches = np.searchsorted(
            result.evaluations, checkpoints(self.optimizer.evaluations), side="right"
        )
        return {
            "evaluations": int(result.evaluations[-1]),
            "history": np.append(np.nan, result.history)[batches],
        }

    def _rng(self, purpose: str) -> np.random.Generator:
        """Return the same generator for every optimizer and variant, so runs can be paired."""
        return generator(self.target.seed, purpose, self.target.function, self.number)
