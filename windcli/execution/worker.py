"""A process that performs tasks, and does not outlive the one that started it."""

import ctypes
import multiprocessing
import os
import pickle
import signal
import sys
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from multiprocessing.connection import Connection
from typing import Any

from windcli.core.errors import InputError
from windcli.core.failures import Failure
from windcli.execution.parcel import Parcel
from windcli.execution.threads import import_joblib, one_thread
from windcli.execution.work import Reply, Work

_PR_SET_PDEATHSIG = 1
_KERNEL_ENDS_ORPHANS = sys.platform == "linux"
_STARTING = threading.Lock()


def can_fork() -> bool:
    """Return whether workers can safely be forked.

    A fork starts in milliseconds and shares the data, but inherits the locks of other threads.
    """
    return sys.platform == "linux" and threading.active_count() == 1


class Worker:
    """A worker process. It is forked if given `Work`, and a new interpreter if given a `Parcel`."""

    def __init__(self, work: Work | Parcel) -> None:
        self.connection, theirs = multiprocessing.Pipe()
        self._unsent = work if isinstance(work, Parcel) else None
        self.held = set(work.shared if isinstance(work, Work) else ())
        """The keys of the shared objects in its memory."""

        context: Any
        if self._unsent:
            # Loky's processes do not import the main script, so it needs no `__main__` guard.
            context = import_joblib("joblib.externals.loky.backend").get_context("loky")
        else:
            context = multiprocessing.get_context("fork")
        # Nothing is sent through this pipe. The system closes our end when we die.
        self._lifeline = () if _KERNEL_ENDS_ORPHANS else multiprocessing.Pipe(duplex=False)
        parent = self._lifeline[0] if self._lifeline else os.getpid()
        arguments = (theirs, parent, None if self._unsent else work)
        self._process = context.Process(target=_serve, args=arguments)
        with _starting():
            self._process.start()
        theirs.close()

    def assign(self, parcel: Parcel) -> None:
        """Switch to another parcel: the indexes sent from now on refer to its tasks."""
        self._unsent = parcel

    def send(self, indexes: list[int]) -> None:
        # If the worker is dead, `receive` will say so.
        with suppress(OSError):
            if parcel := self._unsent:
                shared = parcel.shared | dict.fromkeys(self.held & parcel.shared.keys(), b"")
                self.connection.send(replace(parcel, shared=shared))
                self._unsent, self.held = None, set(shared)
            self.connection.send(indexes)

    def receive(self, task_name: str) -> Reply:
        """Wait for the reply to the oldest task sent, and return it."""
        try:
            return self.connection.recv()
        except (EOFError, OSError):
            self._process.join(1)
            failure = Failure(task_name, _cause_of_death(self._process.exitcode))
            self.stop()
            return failure

    @property
    def stopped(self) -> bool:
        return self.connection.closed

    def kill(self) -> None:
        with suppress(OSError):
            if self._process.exitcode is None:
                os.kill(self._process.pid, getattr(signal, "SIGKILL", signal.SIGTERM))

    def stop(self) -> None:
        self.kill()
        self._process.join()
        for connection in (self.connection, *self._lifeline):
            connection.close()


@contextmanager
def _starting() -> Iterator[None]:
    current = multiprocessing.current_process()
    with _STARTING, warnings.catch_warnings():
        # The threads that Python warns of are BLAS's and Arrow's idle pools, which handle a fork.
        warnings.filterwarnings("ignore", ".*multi-threaded.*fork", DeprecationWarning)
        # Python lets no daemon, such as a Dask worker, have children, because they could be
        # orphaned. Ours die with their parent.
        daemon, current.daemon = current.daemon, False
        try:
            yield
        finally:
            current.daemon = daemon


def _cause_of_death(code: int | None) -> str:
    if code is None or code >= 0:
        return f"the worker died with exit code {code}"
    if code == -getattr(signal, "SIGKILL", 0):
        return "the worker was killed (SIGKILL); if memory ran out, try fewer --jobs"
    return f"the worker died of signal {-code} ({signal.strsignal(-code)})"


def _serve(connection: Connection, parent: int | Connection, work: Work | None) -> None:
    # Ctrl-C reaches every process of the terminal; the parent alone acts on it.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    _die_with(parent)
    # A fork inherits the lock as held, and may want workers of its own.
    if _STARTING.locked():
        _STARTING.release()
    # What a task prints must not end up in the results on stdout.
    os.dup2(2, 1)
    sys.stdout = sys.stderr
    with one_thread(), suppress(EOFError, ConnectionError):
        ready: Work | InputError = work or Work((), {})
        while True:
            if isinstance(message := connection.recv(), Parcel):
                ready = message.unpack(ready.shared) if isinstance(ready, Work) else ready
                continue
            for index in message:
                reply = ready.perform(index) if isinstance(ready, Work) else ready
                connection.send_bytes(pickle.dumps(reply))


def _die_with(parent: int | Connection) -> None:
    def watch(lifeline: Connection) -> None:
        with suppress(EOFError, OSError):
            lifeline.recv_bytes()
        os._exit(1)

    if isinstance(parent, int):
        # A signal from the kernel also ends compiled code, during which a watching thread might
        # never get to run.
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
        if os.getppid() != parent:
            os._exit(1)
    else:
        threading.Thread(target=watch, args=(parent,), daemon=True).start()
