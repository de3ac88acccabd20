"""What a leaderboard keeps of each run: its scores by task, and what its cases and methods are."""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from windcli.results.facts import MethodFacts
from windcli.results.outline import PERSISTENCE, Group
from windcli.results.storage import explained
from windcli.results.tables import Results
from windcli.workflows.leaderboard.provenance import Provenance, provenances, whole_times

POOLED = "pooled leads"
_TIMES = ["seconds", "decomposing", "searching"]


@dataclass(frozen=True)
class ScoredTask:
    """One case at one horizon, in one run."""

    key: str
    """It is equal in two runs that forecast the same values at the same leads."""

    case: str
    horizon: int | None
    ahead: str
    provenance: Provenance
    errors: dict[str, float]
    """The RMSE over that of persistence, for each method that has a score."""

    seconds: dict[str, float]
    skipped_by: list[str]


@dataclass(frozen=True)
class Entry:
    name: str
    tasks: list[ScoredTask]
    methods: dict[str, MethodFacts]
    """Those that failed on every task are among them."""

    unscored: list[str]
    """The titles of the tasks on which no skill is defined."""

    unaudited: list[str]
    partly_timed: bool
    """Whether the time of a decomposition or a search was not recorded."""

    test_cleaned: bool


def entry_of(name: str, results: Results, folder: Path | None) -> Entry:
    """Summarise a run for the leaderboard. `folder` is where it was read from, if anywhere."""
    outline = results.outline
    methods = {
        label: facts | {"look_ahead": outline.reasons.get(label) or facts["look_ahead"]}
        for label, facts in zip(outline.labels, results.info["methods"], strict=True)
        if label not in outline.methods or not outline.is_other_band(label)
    }
    with explained(folder or Path(name)):
        tasks = [task for task in _tasks(name, results, folder) if task.errors]
    summary = results.summary
    scored = {Group(task.case, task.horizon) for task in tasks}
    every = dict.fromkeys(map(Group.of, summary["case"], summary["horizon"]))
    settings = [facts.get("settings") or {} for facts in methods.values()]
    prepared = any(own.get("decomposition") or own.get("search") for own in settings)
    return Entry(
        name,
        tasks,
        methods,
        [outline.title(group) for group in every if group not in scored],
        outline.unaudited,
        prepared and "decomposing" not in results.timings,
        any(case["test_cleaned"] for case in outline.cases.values()),
    )


def _tasks(name: str, results: Results, folder: Path | None) -> Iterator[ScoredTask]:
    outline = results.outline
    by_case = provenances(name, results, folder)
    digests = [_digest(results, group) for group in outline.groups]
    for group, digest in zip(outline.groups, digests, strict=True):
        case = outline.cases[group.case]
        yield ScoredTask(
            # Cases of one run may differ in their training alone, and are still two tasks.
            digest if digests.count(digest) == 1 else f"{digest} {group.case}",
            group.case,
            group.horizon,
            outline.duration(group.horizon, group.case) if group.horizon else POOLED,
            by_case[group.case],
            _relative_errors(group.rows(results.summary)),
            _seconds(results, group),
            case.get("skipped_by", []),
        )


def _relative_errors(summary: pd.DataFrame) -> dict[str, float]:
    """Return each RMSE over that of persistence, from the skill, which uses their shared rows."""
    errors = (1 - summary.set_index("method")["skill"] / 100).dropna()
    return (errors / errors.get(PERSISTENCE, 1)).to_dict()


def _seconds(results: Results, group: Group) -> dict[str, float]:
    """Return the means over the repeats. The horizons share the time of a fit for all of them."""
    if (timings := results.timings).empty:
        return {}
    own = timings[timings["case"] == group.case]
    horizons = sum(other.case == group.case for other in results.outline.groups)
    share = np.where(own["horizon"].isna(), 1 / horizons, 1)
    seconds = own.filter(_TIMES).sum(axis=1) * share
    counts = own["horizon"].fillna(0).isin([0, group.horizon])
    return seconds[counts].groupby(own["method"]).mean().to_dict()


def _digest(results: Results, group: Group) -> str:
    """Return a digest of a task's data, from persistence's rows, which no method can change."""
    rows = results.aligned[group]
    method = PERSISTENCE if PERSISTENCE in rows.heads else next(iter(rows.heads))
    forecasts = results.forecasts
    own = group.rows(forecasts[forecasts["method"] == method]).dropna(subset="actual")
    columns = [whole_times(own["time"]), own["lead"], own["actual"].astype("float32") + 0]
    values = np.unique(np.column_stack(columns).astype(float), axis=0)
    return f"{hashlib.sha256(values.tobytes()).hexdigest()} {group.horizon}"
