"""Several runs as one, on the rows that they share."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from windcli.core.errors import InputError
from windcli.reports.results import FORMAT_VERSION, Results, build_results
from windcli.reports.scores import KEYS
from windcli.reports.shared_rows import ROW, distinct_rows, shared_rows
from windcli.reports.text import listed

_BY_METHOD = ("forecasts", "history", "fronts", "timings")


def combine(runs: Mapping[str, Results]) -> Results:
    """`runs` are by the names that tell their methods apart, where two have the same label."""
    runs = _with_common_case(runs)
    rows = shared_rows(runs)
    first = next(iter(runs.values()))
    cut = {name: _on_rows(run, rows) for name, run in runs.items()}
    labels = _labels(cut)
    tables = {
        table: _stack([_relabelled(getattr(run, table), labels[name]) for name, run in cut.items()])
        for table in _BY_METHOD
    }
    tables |= {"components": first.components, "flags": first.flags}
    info = first.info | {
        "format_version": FORMAT_VERSION,
        "kind": "comparison",
        "name": listed(list(runs)),
        "methods": [
            entry for name, run in cut.items() for entry in _methods(run, name, labels[name])
        ],
        "notes": _notes(runs, len(rows)),
        "tasks": [task for run in runs.values() for task in run.info["tasks"]],
        "failures": [failure for run in runs.values() for failure in run.info.get("failures", ())],
    }
    cleaned = {c["label"] for run in runs.values() for c in run.info["cases"] if c["test_cleaned"]}
    cases = first.info["cases"]
    info["cases"] = [case | {"test_cleaned": case["label"] in cleaned} for case in cases]
    config = "---\n".join(f"# {name!r}\n{run.config}" for name, run in runs.items() if run.config)
    return build_results(info=info, config=config, **tables)


def _with_common_case(runs: Mapping[str, Results]) -> Mapping[str, Results]:
    """Cases are matched by label, but runs of one case each need not call it the same."""
    if any(len(run.info["cases"]) > 1 for run in runs.values()):
        return runs
    label = next(iter(runs.values())).info["cases"][0]["label"]
    return {
        name: replace(
            run,
            info=run.info | {"cases": [run.info["cases"][0] | {"label": label}]},
            **{
                key: getattr(run, key).assign(case=label)
                for key in _BY_METHOD
                if len(getattr(run, key))
            },
        )
        for name, run in runs.items()
    }


def _on_rows(run: Results, rows: pd.DataFrame) -> Results:
    own = run.forecasts.drop(columns=["actual", "capacity"]).merge(rows, on=ROW)
    return replace(run, forecasts=own[run.forecasts.columns])


def _labels(runs: Mapping[str, Results]) -> dict[str, dict[str, str]]:
    """Each run's new labels. A method that an earlier run holds with equal forecasts gets none."""
    kept: dict[str, list[tuple[str, pd.DataFrame]]] = {}
    for name, run in runs.items():
        for label, rows in run.forecasts.groupby("method", sort=False):
            earlier = kept.setdefault(label, [])
            own = rows.sort_values([*KEYS, "time"], ignore_index=True).dropna(axis=1, how="all")
            if not any(_same(own, other) for _, other in earlier):
                earlier.append((name, own))
    labels: dict[str, dict[str, str]] = {name: {} for name in runs}
    for label, versions in kept.items():
        for index, (name, _) in enumerate(versions):
            plain = len(versions) == 1 or (not index and label in runs[name].outline.baselines)
            labels[name][label] = label if plain else f"{label} ({name})"
    for label, count in Counter(new for own in labels.values() for new in own.values()).items():
        if count > 1:
            raise InputError(f"two methods would be called '{label}'. Rename one of the folders.")
    return labels


def _same(first: pd.DataFrame, second: pd.DataFrame) -> bool:
    if first.shape != second.shape or list(first) != list(second):
        return False
    numbers = [table.select_dtypes("float").to_numpy() for table in (first, second)]
    equal_marks = first["look_ahead"].equals(second["look_ahead"])
    return equal_marks and np.allclose(numbers[0], numbers[1], 1e-9, 0, equal_nan=True)


def _relabelled(table: pd.DataFrame, labels: Mapping[str, str]) -> pd.DataFrame:
    if table.empty:
        return table
    return table.assign(method=table["method"].map(labels)).dropna(subset="method")


def _stack(tables: list[pd.DataFrame]) -> pd.DataFrame:
    filled = [table for table in tables if len(table)]
    return pd.concat(filled, ignore_index=True) if filled else pd.DataFrame()


def _methods(run: Results, name: str, labels: Mapping[str, str]) -> list[dict[str, Any]]:
    return [
        method
        | {"label": label, "run": name}
        | ({} if label == method["label"] else {"family": f"{method['family']} ({name})"})
        for method in run.info["methods"]
        if (label := labels.get(method["label"]))
    ]


def _notes(runs: Mapping[str, Results], shared: int) -> list[str]:
    counts = [f"{len(distinct_rows(run)):,} in {name}" for name, run in runs.items()]
    compared = f"The runs are compared on the {shared:,} rows that they share, of {listed(counts)}."
    own = [f"{name}: {note}" for name, run in runs.items() for note in run.info["notes"]]
    return [compared, *own]
