"""From tasks to their outcomes: reuse what is stored, compute the rest, and count the failures."""

import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, ExitStack, closing, contextmanager
from dataclasses import dataclass
from types import TracebackType
from typing import TYPE_CHECKING, Any, Self

from windcli.core.errors import InputError
from windcli.core.failures import Failure, TasksFailedError
from windcli.core.plugins import Plugin
from windcli.core.shell import install_hint
from windcli.execution.folder import ResultsFolder
from windcli.execution.local import TICK_SECONDS, Replies, perform_locally, stop_workers
from windcli.execution.packing import pack, unpack
from windcli.execution.store import TaskStore
from windcli.execution.task_queue import TaskQueue
from windcli.execution.threads import usable_cores
from windcli.execution.work import Outcome, Tally, Task, Work
from windcli.execution.worker import Worker

if TYPE_CHECKING:
    from windcli.execution.cluster import Cluster

Progress = Callable[[str, int, int, float | None], None]
"""A callback that takes the stage, the tasks done, their total, and the seconds left if known."""


@dataclass(frozen=True)
class Execution:
    """How to run tasks. None of it changes a result."""

    jobs: int | None = None
    """Worker processes. Default: all cores."""

    plugins: tuple[Plugin, ...] = ()
    on_progress: Progress = lambda *progress: None

    scheduler: str | None = None
    """The address of a Dask scheduler, whose workers then run the tasks."""

    fresh: bool = False
    """Discard the stored tasks."""

    isolate: bool = False
    """Give even one job a worker process, so that a crash costs one task and not the run."""

    def __post_init__(self) -> None:
        if self.jobs is not None and self.jobs < 1:
            raise InputError(f"jobs is {self.jobs}. Give 1 or more, or None for all cores.")


class Executor:
    """Runs the stages of one study. While it is open, no other run uses its folder."""

    def __init__(self, execution: Execution, folder: ResultsFolder | None = None) -> None:
        self.tally = Tally()
        self._execution = execution
        self._folder = folder
        self._store: TaskStore | None = None
        self._cluster: Cluster | None = None
        self._idle: list[Worker] | None = None
        self._on_progress = execution.on_progress

    def __enter__(self) -> Self:
        with ExitStack() as stack:
            if self._execution.scheduler is not None:
                self._cluster = stack.enter_context(_connected(self._execution.scheduler))
            if self._folder:
                stack.enter_context(self._folder.locked())
                self._store = TaskStore(self._folder.task_path, self._execution.plugins)
                if self._execution.fresh:
                    self._store.clear()
            self._resources = stack.pop_all()
        return self

    def __exit__(
        self, kind: object, error: BaseException | None, traceback: TracebackType | None
    ) -> None:
        with self._resources:
            if self._store and error is None:
                self._store.prune()
            elif self._store and isinstance(error, KeyboardInterrupt):
                again = "without --fresh" if self._execution.fresh else "again"
                error.add_note(f"Finished tasks are kept: run the command {again} to go on.")

    @contextmanager
    def rounds(self, on_progress: Progress) -> Iterator[None]:
        """Keep the workers alive between stages, so that short stages import their code once."""
        self._idle, self._on_progress = [], on_progress
        try:
            yield
        finally:
            stop_workers(self._idle)
            self._idle, self._on_progress = None, self._execution.on_progress

    def holds(self, task: Task) -> bool:
        """Return whether the task's outcome is stored and undamaged."""
        return bool(self._store and self._store.load(self._store.key(task)))

    def keep(self, task: Task, outcome: Outcome) -> None:
        """Store the outcome of a task that was tried out with `store=False`."""
        if self._store and not self.holds(task):
            self._store.save(self._store.key(task), pack(vars(outcome)))

    def attempt(
        self, stage: str, tasks: Sequence[Task], shared: Mapping[str, Any]
    ) -> list[Outcome | None]:
        """Run the tasks, and return their outcomes in order.

        A task that fails gives None, and is recorded in `tally`.

        An InputError from a task ends the stage at once.
        """
        results = self._perform(stage, tasks, shared, store=True, strict=True)
        self.tally.failures += [result for result in results if isinstance(result, Failure)]
        return [result if isinstance(result, Outcome) else None for result in results]

    def try_out(
        self, stage: str, tasks: Sequence[Task], shared: Mapping[str, Any], store: bool = True
    ) -> list[Outcome | Failure]:
        """Run the tasks, and return the outcome or the failure of each.

        Unlike in `attempt`, no failure counts against the run, not even an InputError.
        """
        return self._perform(stage, tasks, shared, store, strict=False)

    def _perform(
        self,
        stage: str,
        tasks: Sequence[Task],
        shared: Mapping[str, Any],
        store: bool,
        strict: bool,
    ) -> list[Outcome | Failure]:
        contents: dict[int, bytes] = {}
        failures: dict[int, Failure] = {}
        keys = [self._store.key(task) for task in tasks] if self._store else []
        kinds = {}
        for index, task in enumerate(tasks):
            if self._store and (content := self._store.load(keys[index])):
                contents[index] = content
                self.tally.reused += 1
            elif all(key in shared for key in task.needs):
                kinds[index] = task.kind
            else:
                failures[index] = Failure(task.name, "a task that it depends on failed")
        needed = {key: shared[key] for index in kinds for key in tasks[index].needs}
        work = Work(tasks, needed, self._execution.plugins)
        with closing(self._replies(stage, work, TaskQueue(kinds))) as replies:
            for index, reply in filter(None, replies):
                if isinstance(reply, InputError):
                    if strict:
                        raise reply
                    reply = Failure(name := tasks[index].name, str(reply).removeprefix(f"{name}: "))
                if isinstance(reply, Failure):
                    failures[index] = reply
                    continue
                if self._store and store:
                    self._store.save(keys[index], reply.content)
                contents[index] = reply.content
                self.tally.computed += 1
        return [
            Outcome(**unpack(contents.pop(index))) if index in contents else failures[index]
            for index in range(len(tasks))
        ]

    def _replies(self, stage: str, work: Work, task_queue: TaskQueue) -> Replies:
        """Perform the queued tasks, yield their replies, and report the progress."""
        if not task_queue:
            return
        execution, total = self._execution, len(work.tasks)
        done, reported_at = total - len(task_queue), time.monotonic()
        self._on_progress(stage, done, total, None)
        if self._cluster:
            replies = self._cluster.perform(work, task_queue)
        else:
            jobs = execution.jobs or usable_cores()
            replies = perform_locally(work, task_queue, jobs, execution.isolate, self._idle)
        with closing(replies):
            for finished in replies:
                if finished:
                    task_queue.finish(finished[0], getattr(finished[1], "seconds", None))
                    done += 1
                    yield finished
                if done == total or time.monotonic() - reported_at >= TICK_SECONDS:
                    self._on_progress(stage, done, total, task_queue.seconds_left())
                    reported_at = time.monotonic()


def _connected(address: str) -> AbstractContextManager["Cluster"]:
    try:
        from windcli.execution.cluster import connected
    except ImportError as error:
        raise InputError(
            f"--scheduler needs Dask distributed. {install_hint('cluster')}"
        ) from error
    return connected(address)


def execute(
    stage: str, tasks: Sequence[Task], shared: Mapping[str, Any], execution: Execution
) -> list[Outcome]:
    """Run the tasks without storing them, and return their outcomes in order.

    If any task fails, this raises `TasksFailedError`.
    """
    with Executor(execution) as executor:
        outcomes = executor.attempt(stage, tasks, shared)
    if executor.tally.failures:
        raise TasksFailedError(executor.tally.failures)
    return [outcome for outcome in outcomes if outcome]
