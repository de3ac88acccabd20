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
from windcli.execution.agenda import Agenda
from windcli.execution.folder import ResultsFolder
from windcli.execution.local import TICK_SECONDS, Replies, dismiss, perform_locally
from windcli.execution.packing import pack, unpack
from windcli.execution.store import TaskStore
from windcli.execution.threads import usable_cores
from windcli.execution.work import Outcome, Tally, Task, Work
from windcli.execution.worker import Worker

if TYPE_CHECKING:
    from windcli.execution.cluster import Cluster

Progress = Callable[[str, int, int, float | None], None]
"""Takes the stage, the tasks done, their total, and the seconds left if known."""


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
        """For many short stages: the workers live on, with all that they have imported."""
        self._idle, self._on_progress = [], on_progress
        try:
            yield
        finally:
            dismiss(self._idle)
            self._idle, self._on_progress = None, self._execution.on_progress

    def holds(self, task: Task) -> bool:
        return bool(self._store and self._store.load(self._store.key(task)))

    def keep(self, task: Task, outcome: Outcome) -> None:
        """Store the outcome of a task that was tried out with `store=False`."""
        if self._store and not self.holds(task):
            self._store.save(self._store.key(task), pack(vars(outcome)))

    def attempt(
        self, stage: str, tasks: Sequence[Task], shared: Mapping[str, Any]
    ) -> list[Outcome | None]:
        """The tasks' outcomes in their order; None for a failure, which `tally` then holds.

        An InputError from a task ends the stage at once.
        """
        ends = self._perform(stage, tasks, shared, store=True, strict=True)
        self.tally.failures += [end for end in ends if isinstance(end, Failure)]
        return [end if isinstance(end, Outcome) else None for end in ends]

    def try_out(
        self, stage: str, tasks: Sequence[Task], shared: Mapping[str, Any], store: bool = True
    ) -> list[Outcome | Failure]:
        """For tasks that may fail, in whatever way, without failing the run."""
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
        with closing(self._replies(stage, work, Agenda(kinds))) as replies:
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

    def _replies(self, stage: str, work: Work, agenda: Agenda) -> Replies:
        """Perform the agenda's tasks, and tell of the progress."""
        if not agenda:
            return
        execution, total = self._execution, len(work.tasks)
        done, told_at = total - len(agenda), time.monotonic()
        self._on_progress(stage, done, total, None)
        if self._cluster:
            replies = self._cluster.perform(work, agenda)
        else:
            jobs = execution.jobs or usable_cores()
            replies = perform_locally(work, agenda, jobs, execution.isolate, self._idle)
        with closing(replies):
            for news in replies:
                if news:
                    agenda.finish(news[0], getattr(news[1], "seconds", None))
                    done += 1
                    yield news
                if done == total or time.monotonic() - told_at >= TICK_SECONDS:
                    self._on_progress(stage, done, total, agenda.seconds_left())
                    told_at = time.monotonic()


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
    """The tasks' outcomes in their order, with nothing stored. Raises if any task fails."""
    with Executor(execution) as executor:
        outcomes = executor.attempt(stage, tasks, shared)
    if executor.tally.failures:
        raise TasksFailedError(executor.tally.failures)
    return [outcome for outcome in outcomes if outcome]
