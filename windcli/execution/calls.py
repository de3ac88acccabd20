"""Spreading plain calls, such as drawing plots, over the cores."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager

from windcli.core.state import State
from windcli.execution.local import perform_locally
from windcli.execution.task_queue import TaskQueue
from windcli.execution.threads import usable_cores
from windcli.execution.work import Computed, Task, Work
from windcli.execution.worker import Worker, can_fork


def _task(call: Callable[[], object]) -> Task:
    def work() -> State:
        call()
        return {}

    return Task("a call", work)


def call_all(calls: Sequence[Callable[[], object]], jobs: int | None = None) -> None:
    """Make each call, in forked workers where that is possible, and discard the return values.

    A call that fails in a worker is made again here, so that its own exception is raised.
    """
    left = dict(enumerate(calls))
    jobs = jobs or usable_cores()
    if min(jobs, len(calls)) > 1 and can_fork():
        work, task_queue = (
            Work([_task(call) for call in calls], {}),
            TaskQueue({i: str(i) for i in left}),
        )
        with closing(perform_locally(work, task_queue, jobs, isolate=True)) as replies:
            for index, reply in filter(None, replies):
                if isinstance(reply, Computed):
                    del left[index]
    for call in left.values():
        call()


@contextmanager
def in_background(call: Callable[[], object], jobs: int | None = None) -> Iterator[None]:
    """Make the call in a forked worker while the block runs.

    If that is not possible, make it in this process after the block.
    """
    done = False
    if (jobs or usable_cores()) > 1 and can_fork():
        task = _task(call)
        worker = Worker(Work([task], {}))
        try:
            worker.send([0])
            yield
            done = isinstance(worker.receive(task.name), Computed)
        finally:
            worker.stop()
    else:
        yield
    if not done:
        call()
