"""The order of the tasks, and the time that they still need."""

import time
from collections import deque
from collections.abc import Mapping
from dataclasses import dataclass, field

_SORT_SECONDS = 0.2


@dataclass
class _TaskKind:
    waiting: deque[int] = field(default_factory=deque)
    unfinished: int = 0
    timed: int = 0
    seconds: float = 0
    """The mean duration of the tasks that have been timed."""


class TaskQueue:
    """A queue of tasks.

    It hands out one task of each kind to time it, and then the slowest kinds first.
    """

    def __init__(self, kinds: Mapping[int, str]) -> None:
        by_name = {name: _TaskKind() for name in kinds.values()}
        self._kinds = list(by_name.values())
        self._kind_of = {index: by_name[name] for index, name in kinds.items()}
        for index, kind in self._kind_of.items():
            kind.waiting.append(index)
            kind.unfinished += 1
        self._first = deque(kind.waiting.popleft() for kind in self._kinds)
        self._rest = [kind for kind in self._kinds if kind.waiting]
        self._waiting = len(kinds)
        self._started: dict[int, float] = {}
        self._sorted_at = -_SORT_SECONDS
        self.workers = 1

    def __len__(self) -> int:
        """Return the number of tasks that have not been handed out yet."""
        return self._waiting

    def take(self) -> int:
        """Return the index of the next task, and note that it has started."""
        now = time.monotonic()
        if self._first:
            index = self._first.popleft()
        else:
            if now - self._sorted_at >= _SORT_SECONDS:
                # A kind whose first task is still running counts as the slowest.
                self._rest.sort(key=lambda kind: (not kind.timed, kind.seconds))
                self._sorted_at = now
            index = self._rest[-1].waiting.popleft()
            if not self._rest[-1].waiting:
                self._rest.pop()
        self._waiting -= 1
        self._started[index] = now
        return index

    def put_back(self, index: int) -> None:
        """Return a task that never started to the front of the queue."""
        del self._started[index]
        self._first.appendleft(index)
        self._waiting += 1

    def finish(self, index: int, seconds: float | None) -> None:
        """Record how long a task took. `seconds` is None for a task that failed."""
        kind = self._kind_of[index]
        del self._started[index]
        kind.unfinished -= 1
        if seconds is not None:
            # The second time replaces the first, which includes imports and compiling.
            kind.seconds += (seconds - kind.seconds) / max(kind.timed, 1)
            kind.timed += 1

    def expected_seconds(self, index: int) -> float:
        return self._kind_of[index].seconds

    def next_is_shorter_than(self, seconds: float) -> bool:
        if not self._waiting:
            return False
        kind = self._kind_of[self._first[0]] if self._first else self._rest[-1]
        return kind.timed > 0 and kind.seconds < seconds

    def seconds_left(self) -> float | None:
        """Estimate the time until all tasks are done, or return None while none has been timed."""
        known = [kind.seconds for kind in self._kinds if kind.timed]
        if not known:
            return None
        usual, now = sum(known) / len(known), time.monotonic()

        def expected(kind: _TaskKind) -> float:
            return kind.seconds if kind.timed else usual

        total = sum(kind.unfinished * expected(kind) for kind in self._kinds)
        longest = 0.0
        for index, start in self._started.items():
            seconds = expected(self._kind_of[index])
            total -= min(now - start, seconds)
            longest = max(longest, seconds - (now - start))
        return max(total / max(self.workers, 1), longest)
