"""Performing tasks on the workers of a Dask cluster: the client's side."""

import asyncio
import logging
import queue
import time
import uuid
from collections.abc import Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import replace
from itertools import count
from typing import Any

from distributed import Client, Future, Security
from distributed.comm import connect

from windcli.core.errors import InputError
from windcli.core.failures import Failure
from windcli.execution.code import code_difference, code_versions
from windcli.execution.local import SHORT_SECONDS, TICK_SECONDS, Replies
from windcli.execution.parcel import Parcel
from windcli.execution.remote import PayloadCleaner, ProcessPool, StagePayload, perform
from windcli.execution.task_queue import TaskQueue
from windcli.execution.work import Reply, Work

CONNECT_SECONDS = 5
_RECOUNT_WORKERS_SECONDS = 2
_LOG = logging.getLogger(__name__)


@contextmanager
def connected(address: str) -> Iterator["Cluster"]:
    """Connect to the cluster at `address`, and check that it runs the same code as this process."""
    # Dask logs at length what the errors here say in a line.
    logger = logging.getLogger("distributed.client")
    level = logger.level
    logger.setLevel(logging.CRITICAL + 1)
    try:
        client = _client(address)
        try:
            yield Cluster(client, address)
        finally:
            with suppress(OSError, TimeoutError):
                client.close(timeout=CONNECT_SECONDS)
    finally:
        logger.setLevel(level)


def _client(address: str) -> Any:
    example = "as in tcp://HOST:8786"
    if not address.strip():
        raise InputError(f"--scheduler is empty. Give the scheduler's address, {example}.")
    try:
        # On a thread, since a notebook's own thread already runs an event loop.
        with ThreadPoolExecutor(1) as pool:
            pool.submit(asyncio.run, asyncio.wait_for(_probe(address), CONNECT_SECONDS)).result()
        return Client(address, timeout=CONNECT_SECONDS, set_as_default=False, name="windcli")
    except (OSError, TimeoutError, MemoryError) as error:
        raise InputError(
            f"no Dask scheduler answered at {address} within {CONNECT_SECONDS} s. "
            "Check the address, and that 'dask scheduler' is running there."
        ) from error
    except (ValueError, TypeError, RuntimeError) as error:
        raise InputError(f"--scheduler {address}: {error}. Give an address {example}.") from error


async def _probe(address: str) -> None:
    """Check that a Dask scheduler listens at the address.

    Dask's timeout covers only the connection, so a port that accepts it and stays silent would
    block the client for ever. Another service's greeting is read as the size of a message, and
    gives a MemoryError.
    """
    comm = await connect(address, CONNECT_SECONDS, **Security().get_connection_args("client"))
    await comm.close()


class Cluster:
    """One run's connection to a Dask scheduler."""

    def __init__(self, client: Any, address: str) -> None:
        self._client = client
        self._address = address
        self._run = f"windcli-{uuid.uuid4().hex}"
        self._pool_name = f"{self._run}-pool"
        self._stages = count()
        self._payloads: dict[str, set[str]] = {}
        """The keys of the shared objects in each payload that the workers hold."""

        self._had_workers = True
        with self._reporting_lost_connection():
            self._check_code()
            client.register_plugin(PayloadCleaner(client.id, self._run), name=self._run)
            with suppress(OSError):
                client.register_plugin(ProcessPool(), name=self._pool_name)

    def _check_code(self) -> None:
        try:
            self._client.run_on_scheduler(code_versions)
        except ImportError as error:
            raise InputError(
                f"the scheduler at {self._address} cannot import this windcli ({error}). "
                "Install the same version there, and start it again."
            ) from error
        for worker, theirs in self._client.run(code_versions, on_error="return").items():
            if isinstance(theirs, OSError):
                continue
            if isinstance(theirs, Exception):
                theirs = {}
            if difference := code_difference(code_versions(), theirs):
                raise InputError(f"the worker {worker} {difference}")

    def perform(self, work: Work, task_queue: TaskQueue) -> Replies:
        """Run the queued tasks on the cluster, and yield each reply as it arrives.

        Only a few tasks wait at the scheduler, so that our queue keeps deciding the order.
        """
        running: dict[Future, int] = {}
        done: queue.SimpleQueue[Future] = queue.SimpleQueue()
        counted_at = -float("inf")
        with self._reporting_lost_connection():
            payloads = self._send_payload(work)
            while task_queue or running:
                if time.monotonic() - counted_at > _RECOUNT_WORKERS_SECONDS:
                    task_queue.workers, counted_at = self._threads(), time.monotonic()
                depth = 16 if task_queue.next_is_shorter_than(SHORT_SECONDS) else 1.5
                while task_queue and len(running) < depth * task_queue.workers:
                    index = task_queue.take()
                    future = self._client.submit(
                        perform, self._pool_name, payloads, index, pure=False
                    )
                    running[future] = index
                    future.add_done_callback(done.put)
                try:
                    future = done.get(timeout=TICK_SECONDS)
                except queue.Empty:
                    yield None
                else:
                    index = running.pop(future)
                    yield index, _reply(future, work.tasks[index].name)

    def _send_payload(self, work: Work) -> tuple[str, ...]:
        """Send the workers what they lack, and return the names of all payloads that they hold.

        The scheduler passes these on to workers that join later.
        """
        for name, keys in list(self._payloads.items()):
            if keys.isdisjoint(work.shared):
                del self._payloads[name]
                # A worker that is just joining may not have it.
                with suppress(OSError, KeyError):
                    self._client.unregister_worker_plugin(name)
        held = {key for keys in self._payloads.values() for key in keys}
        new = {key: value for key, value in work.shared.items() if key not in held}
        name = f"{self._run}-{next(self._stages)}"
        payload = StagePayload(Parcel.pack(replace(work, shared=new)), [t.name for t in work.tasks])
        # A worker that dies at this moment has no task yet, so nothing has failed.
        with suppress(OSError):
            self._client.register_plugin(payload, name=name)
        self._payloads[name] = set(new)
        return tuple(self._payloads)

    def _threads(self) -> int:
        threads = sum(self._client.nthreads().values())
        if self._had_workers and not threads:
            _LOG.warning("Waiting for workers to join the scheduler at %s.", self._address)
        self._had_workers = bool(threads)
        return threads

    @contextmanager
    def _reporting_lost_connection(self) -> Iterator[None]:
        try:
            yield
        except (Exception, CancelledError) as error:
            if self._client.status == "running" and not isinstance(error, OSError | CancelledError):
                raise
            raise InputError(
                f"lost the connection to the scheduler at {self._address}. Finished tasks are "
                "kept: start it again, and run the command again."
            ) from error


def _reply(future: Future, task_name: str) -> Reply:
    try:
        return future.result()
    except (OSError, CancelledError):
        raise
    except Exception as error:
        return Failure(task_name, f"{type(error).__name__}: {error}")
