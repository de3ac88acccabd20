"""Performing tasks on a Dask cluster: the side of its workers and its scheduler.

A Dask worker hands tasks to processes of its own. So it survives a task that crashes, and a run's
plugins and data are freed when the run ends.
"""

import asyncio
import threading
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from distributed import Reschedule, SchedulerPlugin, WorkerPlugin, get_worker

from windcli.execution.parcel import Parcel
from windcli.execution.work import Reply
from windcli.execution.worker import Worker


class StagePayload(WorkerPlugin):  # type: ignore[misc]
    """One stage's tasks, with the shared objects that no earlier stage brought."""

    def __init__(self, parcel: Parcel, task_names: Sequence[str]) -> None:
        self.parcel = parcel
        self.task_names = task_names


class ProcessPool(WorkerPlugin):  # type: ignore[misc]
    """A run's processes on one Dask worker, one for each thread. They serve all its stages."""

    def setup(self, worker: Any) -> None:
        self._lock = threading.Lock()
        self._stages: dict[int, str] = {}
        self._processes: dict[int, Worker] = {}
        self._busy: set[Worker] = set()
        self._closed = False

    def teardown(self, worker: Any) -> None:
        with self._lock:
            self._closed = True
            for process in self._processes.values():
                # A busy process is only killed: the thread that waits for it does the cleaning up.
                process.kill() if process in self._busy else process.stop()

    def perform(self, stage: str, parcel: Parcel, index: int, task_name: str) -> Reply:
        # Try twice. A batch system that ends a job signals our processes first, so a single death
        # need not be the task's fault.
        for _ in range(2):
            process = self._claim(stage, parcel)
            process.send([index])
            reply = process.receive(task_name)
            with self._lock:
                self._busy.remove(process)
                if self._closed:
                    process.stop()
                    raise Reschedule
            if not process.stopped:
                break
        return reply

    def _claim(self, stage: str, parcel: Parcel) -> Worker:
        """Return this thread's process, ready for the stage's tasks, and mark it as busy."""
        with self._lock:
            if self._closed:
                raise Reschedule
            thread = threading.get_ident()
            process = self._processes.get(thread)
            if process is None or process.stopped:
                process = self._processes[thread] = Worker(parcel)
            elif self._stages[thread] != stage:
                process.assign(parcel)
            self._stages[thread] = stage
            self._busy.add(process)
            return process


def perform(pool_name: str, names: Sequence[str], index: int) -> Reply:
    """Run one task on this Dask worker.

    `names` are the run's payloads. The last one holds the task, and all of them hold shared
    objects.
    """
    worker = get_worker()
    if not all(name in worker.plugins for name in (pool_name, *names)):
        raise Reschedule
    payloads: list[StagePayload] = [worker.plugins[name] for name in names]
    shared = {key: item for each in payloads for key, item in each.parcel.shared.items()}
    last = payloads[-1]
    parcel = replace(last.parcel, shared=shared)
    return worker.plugins[pool_name].perform(names[-1], parcel, index, last.task_names[index])


class PayloadCleaner(SchedulerPlugin):  # type: ignore[misc]
    """Removes a run's payloads from the workers when its client disconnects or is killed."""

    def __init__(self, client: str, run: str) -> None:
        self._client = client
        self._run = run

    def remove_client(self, scheduler: Any, client: str) -> None:
        if client == self._client:
            self._sweeping = asyncio.ensure_future(self._sweep(scheduler))

    async def _sweep(self, scheduler: Any) -> None:
        for name in [name for name in scheduler.worker_plugins if name.startswith(self._run)]:
            with suppress(OSError):
                await scheduler.unregister_worker_plugin(None, name)
        scheduler.remove_plugin(self._run)
