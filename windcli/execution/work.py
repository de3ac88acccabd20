"""What a task is, and what can come of it."""

import time
import traceback
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from windcli.core.errors import InputError
from windcli.core.failures import Failure
from windcli.core.plugins import Plugin
from windcli.core.state import State
from windcli.execution.packing import pack


@dataclass(frozen=True, eq=False)
class Task:
    """A piece of work whose result depends on its identity and the code alone."""

    name: str
    """The task's name in messages, also in those of an `InputError` that it raises."""

    work: Callable[..., State]
    """The function to call, with the shared objects in the order of `needs`. It may be pickled."""

    identity: Mapping[str, Any] = field(default_factory=dict)
    """The settings, checksums and seed that decide the result, as JSON values."""

    needs: tuple[str, ...] = ()
    """The keys of the shared objects that it reads. A key is a digest of its object."""

    kind: str = ""
    """Tasks of one kind take about equally long."""


@dataclass(frozen=True)
class Outcome:
    result: State
    seconds: float


@dataclass
class Tally:
    """What became of a run's tasks."""

    computed: int = 0
    reused: int = 0
    failures: list[Failure] = field(default_factory=list)

    @property
    def total(self) -> int:
        return self.computed + self.reused + len(self.failures)

    def info(self) -> dict[str, Any]:
        """Return the counts and the failures, for `run.json` and `--json`."""
        failures = [{"task": item.task, "error": item.error} for item in self.failures]
        return {"computed": self.computed, "reused": self.reused, "failures": failures}


class Computed(NamedTuple):
    content: bytes
    """The outcome as it is stored, so that a new one and a reused one cannot differ."""

    seconds: float


Reply = Computed | Failure | InputError


@dataclass(frozen=True)
class Work:
    """All that a worker needs. After it has this, a task is just an index."""

    tasks: Sequence[Task]
    shared: Mapping[str, Any]
    plugins: tuple[Plugin, ...] = ()

    def perform(self, index: int) -> Reply:
        """Run one task. An exception is returned as a reply, and not raised."""
        task, start = self.tasks[index], time.perf_counter()
        try:
            result = task.work(*(self.shared[key] for key in task.needs))
            seconds = time.perf_counter() - start
            return Computed(pack({"result": result, "seconds": seconds}), seconds)
        except InputError as error:
            return InputError(f"{task.name}: {error}", error.key)
        except (Exception, SystemExit) as error:
            text = f"{type(error).__name__}: {error}".removesuffix(": ")
            return Failure(task.name, text, traceback.format_exc())
