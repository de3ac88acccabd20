"""Decomposing ahead of the fits, on all workers, once for all the tasks that need the result."""

import hashlib
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import pairwise

import numpy as np

from windcli.core.arrays import Floats
from windcli.core.failures import Failure
from windcli.core.state import State
from windcli.datasets.panel import Panel
from windcli.decompositions import Decomposition
from windcli.execution import Executor, Outcome, Task
from windcli.execution.code import outside_source
from windcli.forecasting.component_store import ComponentStore, Signal, component_tails, store_of


@dataclass(frozen=True)
class Components:
    """The last `lags` values of a signal's components, at every row up to the last edge."""

    case: str
    signal: Signal
    decomposition: Decomposition
    lags: int
    edges: tuple[int, ...]
    """Each task computes the rows from one edge to the next."""

    @cached_property
    def key(self) -> str:
        """The name under which the result is shared."""
        text = repr((self.signal.key(self.decomposition), self.lags, self.edges[-1]))
        return hashlib.sha256(text.encode()).hexdigest()

    def tasks(self) -> Iterator[tuple[slice, Task]]:
        decomposition, signal = self.decomposition, self.signal
        name = f"{decomposition.short_label()} (case {self.case})"
        identity = {
            "signal": signal.key(decomposition),
            "name": decomposition.name,
            "source": [outside_source(step) for step in decomposition.steps],
            "lags": self.lags,
        }
        for rows in pairwise(self.edges):
            work = partial(_decompose, decomposition, self.lags, *rows)
            yield (
                slice(*rows),
                Task(name, work, identity | {"rows": rows}, (signal.checksum,), name),
            )


def _decompose(
    decomposition: Decomposition, lags: int, start: int, stop: int, power: Floats
) -> State:
    return {"lags": component_tails(power, decomposition, lags, np.arange(start, stop))}


def adopt(
    panel: Panel, series: str, decompositions: Sequence[Decomposition], tails: Sequence[Floats]
) -> None:
    """In a task, give the panel's store the components that were computed ahead."""
    for decomposition, own in zip(decompositions, tails, strict=True):
        store_of(panel).add(Signal(panel.target(series).held("power")), decomposition, 0, own)


class Decomposer:
    """What a search has decomposed is kept for its later candidates and for its winner."""

    def __init__(self, executor: Executor) -> None:
        self._executor, self._store = executor, ComponentStore()
        self._seconds: defaultdict[str, float] = defaultdict(float)

    def seconds(self, own: Components) -> float:
        """Return the time that this decomposition of this signal has taken so far."""
        return self._seconds[own.signal.key(own.decomposition)]

    def try_out(self, wanted: Iterable[Components], on_disk: bool) -> dict[str, Floats | Failure]:
        """Return the tails by key, or the failure of a decomposition that is allowed to fail."""
        blocks = self._blocks(wanted)
        new = [block for block in blocks if block.end is None]
        ends = self._executor.try_out("Decomposing", [b.task for b in new], _signals(new), on_disk)
        for block, end in zip(new, ends, strict=True):
            block.end, own = end, block.of
            if isinstance(end, Outcome):
                self._store.add(own.signal, own.decomposition, block.rows.start, end.result["lags"])
        self._count_seconds(new)
        return _joined(blocks)

    def complete(self, wanted: Iterable[Components]) -> dict[str, Floats]:
        """Return the tails by key, once the searches are over. A failure is one of the run."""
        blocks, self._store = self._blocks(wanted), ComponentStore()
        new = [block for block in blocks if block.end is None]
        for block in blocks:
            if isinstance(block.end, Outcome):
                self._executor.keep(block.task, block.end)
        ends = self._executor.attempt("Decomposing", [block.task for block in new], _signals(new))
        for block, end in zip(new, ends, strict=True):
            block.end = end or Failure(block.task.name, "")
        self._count_seconds(new)
        return {key: own for key, own in _joined(blocks).items() if not isinstance(own, Failure)}

    def _count_seconds(self, blocks: list["_Block"]) -> None:
        for block in blocks:
            if isinstance(block.end, Outcome):
                self._seconds[block.of.signal.key(block.of.decomposition)] += block.end.seconds

    def _blocks(self, wanted: Iterable[Components]) -> list["_Block"]:
        blocks = []
        for own in {each.key: each for each in wanted}.values():
            for rows, task in own.tasks():
                held = self._store.held(own.signal, own.decomposition, own.lags, rows)
                blocks.append(
                    _Block(own, rows, task, None if held is None else Outcome({"lags": held}, 0))
                )
        return blocks


@dataclass
class _Block:
    of: Components
    rows: slice
    task: Task
    end: Outcome | Failure | None


def _signals(blocks: list[_Block]) -> dict[str, Floats]:
    return {block.of.signal.checksum: block.of.signal.values for block in blocks}


def _joined(blocks: list[_Block]) -> dict[str, Floats | Failure]:
    parts: dict[str, list[Floats]] = {}
    failures = {block.of.key: block.end for block in blocks if isinstance(block.end, Failure)}
    for block in blocks:
        if isinstance(block.end, Outcome):
            parts.setdefault(block.of.key, []).append(block.end.result["lags"])
    return {key: np.concatenate(own) for key, own in parts.items()} | failures
