"""Where a case's data comes from, and so which tasks are one source."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd
import yaml

from windcli.results.facts import CaseFacts
from windcli.results.tables import Results

_STRETCH = 6
"""So many different values, at the same times, do not agree by chance."""


@dataclass(frozen=True)
class Provenance:
    name: str
    declared: bool
    """Whether the config gave the name, under `source`."""

    marks: frozenset[object]
    """Cases that share one of these share their data."""


def provenances(run: str, results: Results, folder: Path | None) -> dict[str, Provenance]:
    """Return one for each scored case, by its label."""
    config = next(yaml.safe_load_all(results.config), None) or {}
    measured = results.forecasts[["case", "time", "actual"]].drop_duplicates(["case", "time"])
    found = {}
    for label, case in results.outline.cases.items():
        dataset = _written_dataset(config, case)
        bundled, files = case.get("bundled", dataset.get("name")), case.get("files", ())
        paths = [file["path"] for file in files] or dataset.get("path") or []
        paths = [path for path in paths if not path.startswith("<")]
        marks = {bundled, case.get("checksum"), *(file["sha256"] for file in files)} - {None}
        marks |= {os.path.normpath(folder.resolve() / path) for path in paths if folder}
        if not (bundled or paths):
            # Nothing says that the series of a frame, or of scored forecasts, are independent.
            marks.add(f"run {run}")
        stretches = _stretches(measured[measured["case"] == label], case["step_seconds"])
        name = case.get("source") or bundled or (Path(paths[0]).name if paths else run)
        found[label] = Provenance(name, bool(case.get("source")), frozenset(marks | stretches))
    return found


def _written_dataset(config: dict[str, Any], case: CaseFacts) -> dict[str, Any]:
    """Return a case's `dataset` in `config.yaml`. Release 0.1 tells its files nowhere else."""
    cases, label = config.get("cases") or {}, case["label"]
    starts = [key for key in cases if label == key or label.startswith((f"{key}/", f"{key} ("))]
    changes = cases[max(starts, key=len)].get("dataset", {}) if starts else {}
    swept = {"path": [path], "name": None} if (path := case["swept"].get("dataset.path")) else {}
    return (config.get("dataset") or {}) | changes | swept


def _stretches(measured: pd.DataFrame, step_seconds: float | None) -> set[int]:
    """Return a hash of each short stretch of power. They reveal one series in two files."""
    rows = whole_times(measured["time"]) // float(step_seconds or 1)
    table = pd.DataFrame({"row": rows, "value": measured["actual"].astype("float32")})
    table["hash"] = pd.util.hash_pandas_object(table, index=False)
    stretches = table.groupby(rows // _STRETCH)
    return set(stretches["hash"].sum()[stretches["value"].nunique() == _STRETCH])


def whole_times(times: pd.Series) -> pd.Series:
    """Return seconds since 1970, or the row numbers of data without times."""
    return (times.dt.as_unit("s") if times.dtype.kind == "M" else times).astype("int64")


def source_names(tasks: list[Provenance]) -> list[str]:
    """Name each task's source. Shared data joins tasks, unless their configs name two sources."""
    from scipy.cluster.hierarchy import DisjointSet

    linked = DisjointSet(range(len(tasks)))
    holders: dict[object, int] = {}
    for number, task in enumerate(tasks):
        for other in {holders.setdefault(mark, number) for mark in task.marks}:
            linked.merge(number, other)
    taken = {task.name for task in tasks if task.declared}
    names = [task.name for task in tasks]
    for members in sorted(map(sorted, linked.subsets())):
        leader = max((tasks[number] for number in members), key=lambda task: task.declared)
        name, count = leader.name, 1
        while name in taken and not leader.declared:
            count += 1
            name = f"{leader.name} ({count})"
        taken.add(name)
        for number in members:
            names[number] = tasks[number].name if tasks[number].declared else name
    return names
