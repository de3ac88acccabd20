"""Performing tasks on this machine."""

import logging
import sys
import time
from collections import deque
from collections.abc import Generator
from contextlib import suppress
from multiprocessing.connection import wait

from windcli.execution.parcel import Parcel, UnsendableError
from windcli.execution.task_queue import TaskQueue
from windcli.execution.threads import one_thread
from windcli.execution.work import Computed, Reply, Work
from windcli.execution.worker import Worker, can_fork

Replies = Generator[tuple[int, Reply] | None, None, None]
"""Yields each task's index with its reply, and None now and then while no task finishes."""

TICK_SECONDS = 0.25
SHORT_SECONDS = 0.05
"""Tasks shorter than this are sent ahead, so that a worker does not wait between them."""

_LOG = logging.getLogger(__name__)
# Windows waits for at most 63 handles at once.
_MOST_WORKERS = 60 if sys.platform == "win32" else sys.maxsize
_MOST_TASKS_AHEAD = 24
_PIPE_BYTES = 128_000
"""The size of the replies that can wait unread without blocking their worker."""


def perform_locally(
    work: Work, task_queue: TaskQueue, jobs: int, isolate: bool, idle: list[Worker] | None = None
) -> Replies:
    """Run the queued tasks on up to `jobs` cores, and yield each reply as it arrives.

    If `idle` is given, its workers are used before new ones are started, and all workers are left
    alive in that list at the end.
    """
    task_queue.workers = min(jobs, len(task_queue), _MOST_WORKERS)
    if jobs == 1 and not isolate:
        return _in_this_process(work, task_queue)
    if idle:
        with suppress(UnsendableError):
            # A new interpreter would need what the idle workers hold already.
            forked = can_fork()
            held = set.intersection(*(worker.held for worker in idle)) if forked else set()
            parcel = Parcel.pack(work, held)
            for worker in idle:
                worker.assign(parcel)
            return _on_workers(work, work if forked else parcel, task_queue, idle)
        stop_workers(idle)
    if can_fork():
        return _on_workers(work, work, task_queue, idle)
    if task_queue.workers == 1 and not (isolate and work.plugins):
        return _in_this_process(work, task_queue)
    try:
        return _on_workers(work, Parcel.pack(work), task_queue, idle)
    except UnsendableError as error:
        _LOG.warning("Running on one core, since %s", error)
        task_queue.workers = 1
        return _in_this_process(work, task_queue)


def _in_this_process(work: Work, task_queue: TaskQueue) -> Replies:
    with one_thread():
        while task_queue:
            index = task_queue.take()
            yield index, work.perform(index)


def _on_workers(
    work: Work, given: Work | Parcel, task_queue: TaskQueue, idle: list[Worker] | None
) -> Replies:
    sent: dict[Worker, deque[int]] = {}
    reply_bytes = _PIPE_BYTES
    try:
        while task_queue or any(sent.values()):
            while task_queue and len(sent) < task_queue.workers:
                sent[idle.pop() if idle else Worker(given)] = deque()
            for worker, indexes in sent.items():
                _top_up(worker, indexes, task_queue)
            busy = [worker for worker, indexes in sent.items() if indexes]
            connections = [worker.connection for worker in busy]
            if not (ready := wait(connections, 0)):
                time.sleep(
                    min(_sleep_seconds(sent[worker], task_queue, reply_bytes) for worker in busy)
                )
                if not (ready := wait(connections, TICK_SECONDS)):
                    yield None
            for worker in (worker for worker in busy if worker.connection in ready):
                index = sent[worker].popleft()
                reply = worker.receive(work.tasks[index].name)
                if isinstance(reply, Computed):
                    reply_bytes = max(len(reply.content), reply_bytes * 3 // 4)
                if worker.stopped:
                    for unstarted in sent.pop(worker):
                        task_queue.put_back(unstarted)
                yield index, reply
        if idle is not None:
            idle += sent
            sent.clear()
    finally:
        stop_workers(list(sent))


def stop_workers(workers: list[Worker]) -> None:
    """Stop the workers, and empty the list."""
    for worker in workers:
        worker.kill()
    while workers:
        workers.pop().stop()


def _top_up(worker: Worker, indexes: deque[int], task_queue: TaskQueue) -> None:
    # Send fewer tasks ahead towards the end, so that no worker is left with a queue while the
    # others are done.
    ahead = min(_MOST_TASKS_AHEAD, len(task_queue) // (2 * task_queue.workers))
    if (queued := len(indexes)) > ahead * 2 // 3:
        return
    while task_queue and (
        not indexes or (len(indexes) < ahead and task_queue.next_is_shorter_than(SHORT_SECONDS))
    ):
        indexes.append(task_queue.take())
    if len(indexes) > queued:
        worker.send(list(indexes)[queued:])


def _sleep_seconds(indexes: deque[int], task_queue: TaskQueue, reply_bytes: int) -> float:
    """Return how long we can sleep before the worker runs out of tasks or of room in its pipe.

    Waking for each reply would double the overhead of short tasks.
    """
    replies = min(len(indexes) // 2, _PIPE_BYTES // reply_bytes)
    return min(replies * task_queue.expected_seconds(indexes[-1]), 2 * SHORT_SECONDS)
