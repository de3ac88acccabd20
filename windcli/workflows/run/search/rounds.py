"""All searches of a plan, advanced together: each round scores one batch of each."""

import json
import time
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

from windcli.core.arrays import Floats
from windcli.core.errors import InputError
from windcli.core.failures import Failure
from windcli.core.state import State
from windcli.datasets.panel import Panel
from windcli.execution import Executor, Outcome, Task
from windcli.execution.executor import Progress
from windcli.forecasting import component_store
from windcli.forecasting.component_store import Signal
from windcli.forecasting.method import Method
from windcli.forecasting.search.candidates import SearchRun
from windcli.forecasting.search.validation import Validation, before_test
from windcli.workflows.run.decomposing import Components, Decomposer, adopt
from windcli.workflows.run.plan import Plan, Planned
from windcli.workflows.run.tasks import backtest_identity

_MOST_STORED_DECOMPOSITIONS = 16
"""Of a space with more, one seldom comes twice, and all together would fill the disk."""


@dataclass(frozen=True)
class Searching:
    """The search of one backtest."""

    planned: Planned
    seen: Panel
    validation: Validation
    run: SearchRun

    @property
    def seconds(self) -> float:
        """The time that scoring its candidates took."""
        return sum((each.result or {}).get("seconds", 0) for each in self.run.candidates)


def run_searches(
    plan: Plan, decomposer: Decomposer, executor: Executor, on_progress: Progress
) -> list[Searching]:
    """Run all searches together, a round of candidates at a time.

    A search without a winner is a failure in the executor's tally, or else bad input.
    """
    searches = list(_searches(plan))
    if not searches:
        return []
    bar = _Bar(searches, on_progress)
    scorer = _Scorer(plan, searches, decomposer, executor)
    with executor.rounds(bar.update):
        while batch := [(own, each) for own in searches for each in own.run.unscored()]:
            bar.start_round()
            results = scorer.score([(own, each.method) for own, each in batch if each.method])
            for (_, candidate), result in zip(batch, results, strict=True):
                candidate.result = result
    bar.finish()
    for search in (search for search in searches if search.run.winner is None):
        if all((each.result or {}).get("bad_input") for each in search.run.candidates):
            raise InputError(f"{search.planned.name}: {search.run.failure()}")
        executor.tally.failures.append(Failure(search.planned.name, search.run.failure()))
    return searches


def with_winners(plan: Plan, searches: Sequence[Searching]) -> Plan:
    winners = {
        each.planned.slot: each.run.winner.method if each.run.winner else None for each in searches
    }
    return replace(plan, winners=winners) if winners else plan


def _searches(plan: Plan) -> Iterator[Searching]:
    seen: dict[tuple[str, int], Panel] = {}
    for planned in plan.backtests:
        if space := plan.spaces.get(planned.variant.label):
            case, backtest = planned.case, planned.backtest
            if (key := (case.panel.checksum, case.first_test_row)) not in seen:
                seen[key] = before_test(case.panel, backtest)
            run = SearchRun(space, backtest.seed, backtest.repeat)
            yield Searching(planned, seen[key], Validation.of(backtest, case.record), run)


@dataclass(frozen=True)
class _CandidateJob:
    """The scoring of one candidate."""

    key: str
    task: Task
    components: list[Components]
    on_disk: bool
    size: int
    """The bytes that its components take."""


class _Scorer:
    def __init__(
        self, plan: Plan, searches: list[Searching], decomposer: Decomposer, executor: Executor
    ) -> None:
        self._plan, self._decomposer, self._executor = plan, decomposer, executor
        self._panels = {each.seen.checksum: each.seen for each in searches}
        self._results: dict[str, State] = {}

    def score(self, batch: list[tuple[Searching, Method]]) -> list[State]:
        jobs = [self._job(search, method) for search, method in batch]
        waiting: dict[tuple[str, ...], list[_CandidateJob]] = defaultdict(list)
        for job in {job.key: job for job in jobs if job.key not in self._results}.values():
            # A stored candidate needs no decomposition.
            ready = not job.components or self._executor.holds(job.task)
            waiting[() if ready else job.task.needs[1:]].append(job)
        self._run(waiting.pop((), []), {})
        for group in _fitting_in_memory(list(waiting.values())):
            tails: dict[str, Floats | Failure] = {}
            for on_disk in {job.on_disk for job in group}:
                wanted = [own for job in group if job.on_disk == on_disk for own in job.components]
                tails |= self._decomposer.try_out(wanted, on_disk)
            self._run(group, tails)
        return [self._results[job.key] for job in jobs]

    def _job(self, search: Searching, method: Method) -> _CandidateJob:
        validation, space, label = search.validation, search.run.space, search.planned.variant.label
        wanted = (
            [] if validation.objective == "envelope_entropy" else self._components(search, method)
        )
        identity = backtest_identity(replace(validation.backtest, method=method), search.seen)
        identity["validation"] = [
            validation.objective,
            validation.start,
            validation.split,
            validation.stop,
        ]
        if not method.random:
            # It scores the same in every repeat, so the repeats share it.
            del identity["seed"]
        needs = (search.seen.checksum, *(own.key for own in wanted))
        work = partial(_score, validation, method)
        size = sum(8 * own.edges[-1] * space.most_components * own.lags for own in wanted)
        task = Task(f"a candidate of {label}", work, identity, needs, label)
        few = space.decompositions <= _MOST_STORED_DECOMPOSITIONS
        return _CandidateJob(json.dumps(identity), task, wanted, few, size)

    def _components(self, search: Searching, method: Method) -> list[Components]:
        case, wanted = search.planned.case, []
        for decomposition, _ in method.decompositions:
            # A causal window reads nothing later, so these are the tasks of the backtest too.
            signal = case.signal
            if decomposition.protocol == "whole_series":
                signal = Signal(signal.values[: case.first_test_row])
            whole = self._plan.components(case, signal, decomposition)
            edges = tuple(edge for edge in whole.edges if edge <= case.first_test_row)
            wanted.append(replace(whole, edges=edges))
        return wanted

    def _run(self, jobs: list[_CandidateJob], tails: dict[str, Floats | Failure]) -> None:
        """Score the candidates. One whose decomposition failed gets that error."""
        for job in jobs:
            for key in job.task.needs:
                if isinstance(failure := tails.get(key), Failure):
                    self._results[job.key] = {"error": failure.error}
        jobs = [job for job in jobs if job.key not in self._results]
        ends = self._executor.try_out(
            "Scoring", [job.task for job in jobs], {**self._panels, **tails}
        )
        for job, end in zip(jobs, ends, strict=True):
            self._results[job.key] = (
                end.result | {"seconds": end.seconds}
                if isinstance(end, Outcome)
                else {"error": end.error}
            )


def _score(validation: Validation, method: Method, panel: Panel, *tails: Floats) -> State:
    if tails:
        adopt(panel, validation.backtest.series, [own for own, _ in method.decompositions], tails)
    return validation.score(method, panel)


def _fitting_in_memory(sharing: list[list[_CandidateJob]]) -> Iterator[list[_CandidateJob]]:
    """Join lists of jobs that share their components, as long as those may all be held."""
    group: list[_CandidateJob] = []
    size = 0
    for jobs in sharing:
        if group and size + jobs[0].size > component_store.MOST_BYTES:
            yield group
            group, size = [], 0
        group, size = group + jobs, size + jobs[0].size
    if group:
        yield group


class _Bar:
    """One count of the evaluations of all searches, in place of one for each short stage."""

    def __init__(self, searches: list[Searching], on_progress: Progress) -> None:
        self._runs, self._on_progress = [each.run for each in searches], on_progress
        self._total = sum(each.space.budget for each in self._runs)
        self._done = self._before_stage = 0
        self._first: tuple[float, int] | None = None

    def start_round(self) -> None:
        self._done = self._before_stage = sum(each.evaluations for each in self._runs)
        self._tell()

    def update(self, stage: str, done: int, total: int, seconds_left: float | None) -> None:
        if stage == "Scoring":
            self._done = self._before_stage + done
            self._before_stage += done * (done == total)
        # From the first real work on, so that stored candidates do not flatter the pace.
        self._first = self._first or (time.monotonic(), self._done)
        self._tell()

    def _tell(self) -> None:
        done, left = min(self._done, self._total - 1), None
        if self._first and done > self._first[1]:
            pace = (time.monotonic() - self._first[0]) / (done - self._first[1])
            left = pace * (self._total - done)
        self._on_progress("Searching", done, self._total, left)

    def finish(self) -> None:
        self._on_progress("Searching", self._total, self._total, 0)
