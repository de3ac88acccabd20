"""The runs' scores as one table, with a row for every method on every task."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from windcli.results.facts import MethodFacts
from windcli.results.outline import PERSISTENCE
from windcli.workflows.leaderboard.entries import Entry, ScoredTask
from windcli.workflows.leaderboard.provenance import Provenance, source_names

SCORED, FAILED, NOT_RUN = "scored", "failed", "not run"
_Runs = list[tuple[Entry, ScoredTask]]
"""The runs that hold one task."""


def task_table(entries: Sequence[Entry]) -> pd.DataFrame:
    """Return the table of `tasks.csv`. A method without a score has that of persistence."""
    by_task = _by_task(entries)
    look_ahead: dict[str, str] = defaultdict(str)
    for entry in entries:
        for label, facts in entry.methods.items():
            look_ahead[label] = max(look_ahead[label], facts["look_ahead"], key=len)
    sources = source_names([_joint_provenance(runs) for runs in by_task])
    rows = []
    for number, (runs, source) in enumerate(zip(by_task, sources, strict=True), 1):
        entry, task = runs[0]
        keys = {"task": number, "source": source, "run": entry.name, "case": task.case}
        keys |= {"horizon": task.horizon, "ahead": task.ahead}
        rows += [
            keys | {"method": label, "look_ahead": reasons} | _score(label, runs)
            for label, reasons in look_ahead.items()
        ]
    return pd.DataFrame(rows).astype({"horizon": "Int64"})


def _by_task(entries: Sequence[Entry]) -> list[_Runs]:
    found: dict[str, _Runs] = defaultdict(list)
    for entry in entries:
        for task in entry.tasks:
            found[task.key].append((entry, task))
    return list(found.values())


def _score(label: str, runs: _Runs) -> dict[str, Any]:
    """Return a method's score on one task. Several runs that hold it count as repeats."""
    errors = [task.errors[label] for _, task in runs if label in task.errors]
    seconds = [task.seconds[label] for _, task in runs if label in task.seconds]
    tried = any(label in entry.methods and label not in task.skipped_by for entry, task in runs)
    return {
        "status": SCORED if errors or label == PERSISTENCE else FAILED if tried else NOT_RUN,
        "relative_rmse": np.mean(errors) if errors else 1.0,
        "seconds": np.mean(seconds) if seconds else np.nan,
    }


def with_distinct_labels(entries: Sequence[Entry]) -> list[Entry]:
    """Add the run's name to a label that stands for two different methods on one task."""
    shared = set(_contested(entries))
    first_runs: dict[tuple[str, str], str] = {}
    renamed = []
    for entry in entries:
        new = {}
        for label in shared & set(entry.methods):
            run = first_runs.setdefault((label, _identity(entry, label)), entry.name)
            new[label] = f"{label} ({run})"
        renamed.append(_relabelled(entry, new))
    return renamed


def _contested(entries: Sequence[Entry]) -> Iterator[str]:
    for runs in _by_task(entries):
        first: dict[str, tuple[Entry, float]] = {}
        for other, own in runs:
            for label, error in own.errors.items():
                if label not in other.methods or _is_baseline(other.methods[label]):
                    continue
                earlier, known = first.setdefault(label, (other, error))
                differs = _identity(earlier, label) != _identity(other, label)
                if differs and not np.isclose(error, known, rtol=1e-9):
                    yield label


def _is_baseline(facts: MethodFacts) -> bool:
    return facts["role"] == "baseline" or facts["label"] == PERSISTENCE


def _identity(entry: Entry, label: str) -> str:
    """Return what identifies a method: its settings, or its run if it was read from a file."""
    return repr(entry.methods[label].get("settings") or entry.name)


def _relabelled(entry: Entry, new: dict[str, str]) -> Entry:
    def keyed(values: dict[str, Any]) -> dict[str, Any]:
        return {new.get(label, label): value for label, value in values.items()}

    def named(labels: list[str]) -> list[str]:
        return [new.get(label, label) for label in labels]

    tasks = [
        replace(
            task,
            errors=keyed(task.errors),
            seconds=keyed(task.seconds),
            skipped_by=named(task.skipped_by),
        )
        for task in entry.tasks
    ]
    return replace(
        entry, tasks=tasks, methods=keyed(entry.methods), unaudited=named(entry.unaudited)
    )


def _joint_provenance(runs: _Runs) -> Provenance:
    every = [task.provenance for _, task in runs]
    marks = frozenset().union(*(own.marks for own in every))
    return replace(max(every, key=lambda own: own.declared), marks=marks)
