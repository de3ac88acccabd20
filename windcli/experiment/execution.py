"""Running tasks, here or on workers."""

import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

from threadpoolctl import threadpool_limits

from windcli.core.plugins import Plugin
from windcli.core.state import State


class Task(Protocol):
    """A piece of work whose result depends on its identity and the code alone."""

    @property
    def name(self) -> str:
        """For messages."""

    @property
    def needs(self) -> tuple[str, ...]:
        """Keys of the shared objects that `run` reads. A key is a digest of its object."""

    def identity(self) -> Mapping[str, Any]:
        """The settings, checksums and seed that decide the result, as JSON values."""

    def run(self, shared: Mapping[str, Any]) -> State: ...


@dataclass(frozen=True)
class Outcome:
    result: State
    seconds: float


@dataclass(frozen=True)
class Execution:
    """How to run tasks. None of it changes a result."""

    jobs: int | None = None
    """Worker processes. Default: all cores."""

    plugins: tuple[Plugin, ...] = ()
    on_progress: Callable[[str, int, int], None] = lambda stage, done, total: None


def execute(
    stage: str, tasks: Sequence[Task], shared: Mapping[str, Any], execution: Execution
) -> list[Outcome]:
    """The tasks' outcomes, in their order."""
    from joblib import Parallel, delayed

    calls = (delayed(_run)(task, {key: shared[key] for key in task.needs}) for task in tasks)
    outcomes: list[Outcome] = []
    execution.on_progress(stage, 0, len(tasks))
    for outcome in Parallel(execution.jobs or -1, return_as="generator")(calls):
        outcomes.append(outcome)
        execution.on_progress(stage, len(outcomes), len(tasks))
    return outcomes


def _run(task: Task, shared: Mapping[str, Any]) -> Outcome:
    # One BLAS thread everywhere: threads would fight the workers, and change the rounding.
    with threadpool_limits(1):
        start = time.perf_counter()
        return Outcome(task.run(shared), time.perf_counter() - start)
