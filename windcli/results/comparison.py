"""Several runs as one, on the rows that they share."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from windcli.core.errors import InputError
from windcli.core.text import listed
from windcli.results.facts import FORMAT_VERSION, MethodFacts
from windcli.results.forecast_table import KEYS, row_keys
from windcli.results.tables import Results, build_results

_BY_METHOD = ("forecasts", "history", "fronts", "timings", "search")


def combine(runs: Mapping[str, Results]) -> Results:
    """Join runs into one result on the rows that they share.

    The keys of `runs` tell apart methods that have the same label.
    """
    runs = _with_common_case(runs)
    keys = ["case", "horizon", *row_keys(*(run.forecasts for run in runs.values()))]
    rows = _shared_rows(runs, keys)
    first = next(iter(runs.values()))
    cut = {name: _on_rows(run, rows, keys) for name, run in runs.items()}
    labels = _labels(cut)
    tables = {
        table: _stack([_relabelled(getattr(run, table), labels[name]) for name, run in cut.items()])
        for table in _BY_METHOD
    }
    tables |= {name: getattr(first, name) for name in ("components", "flags", "conditions")}
    info = first.info | {
        "format_version": FORMAT_VERSION,
        "kind": "comparison",
        "reference": labels[next(iter(runs))].get(first.info.get("reference") or ""),
        "equal_rows": all(run.info.get("equal_rows") for run in runs.values()),
        "name": listed(list(runs)),
        "methods": [
            entry for name, run in cut.items() for entry in _methods(run, name, labels[name])
        ],
        "notes": _notes(runs, len(rows), keys),
        "tasks": [task for run in runs.values() for task in run.info["tasks"]],
        "failures": [failure for run in runs.values() for failure in run.info.get("failures", ())],
    }
    info.pop("shared_quantiles", None)
    cleaned = {c["label"] for run in runs.values() for c in run.info["cases"] if c["test_cleaned"]}
    cases = first.info["cases"]
    info["cases"] = [case | {"test_cleaned": case["label"] in cleaned} for case in cases]
    config = "---\n".join(f"# {name!r}\n{run.config}" for name, run in runs.items() if run.config)
    return build_results(info=info, config=config, **tables)


def _with_common_case(runs: Mapping[str, Results]) -> Mapping[str, Results]:
    """Give runs of one case each the same label for it, since cases are matched by label."""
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


def _on_rows(run: Results, rows: pd.DataFrame, keys: list[str]) -> Results:
    own = run.forecasts.drop(columns=["actual", "capacity"]).merge(rows, on=keys)
    return replace(run, forecasts=own[run.forecasts.columns])


def _labels(runs: Mapping[str, Results]) -> dict[str, dict[str, str]]:
    """Return each run's new labels. A method is left out if an earlier run has equal forecasts."""
    kept: dict[str, list[tuple[str, pd.DataFrame]]] = {}
    for name, run in runs.items():
        for label, rows in run.forecasts.groupby("method", sort=False):
            earlier = kept.setdefault(label, [])
            own = rows.sort_values([*KEYS, "time", "origin"], ignore_index=True).dropna(
                axis=1, how="all"
            )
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


def _methods(run: Results, name: str, labels: Mapping[str, str]) -> list[MethodFacts]:
    return [
        method
        | {"label": label, "run": name, "audited": method["label"] not in run.outline.unaudited}
        | {"family": method["family"] + ("" if label == method["label"] else f" ({name})")}
        for method in run.info["methods"]
        if (label := labels.get(method["label"]))
    ]


def _notes(runs: Mapping[str, Results], shared: int, keys: list[str]) -> list[str]:
    counts = [f"{len(_distinct_rows(run, keys)):,} in {name}" for name, run in runs.items()]
    compared = f"The runs are compared on the {shared:,} rows that they share, of {listed(counts)}."
    own = [f"{name}: {note}" for name, run in runs.items() for note in run.info["notes"]]
    return [compared, *own]


def _shared_rows(runs: Mapping[str, Results], keys: list[str]) -> pd.DataFrame:
    """Return the rows that every run scored, with the first run's actual values and capacities."""
    (first_name, first), *others = runs.items()
    shared = _distinct_rows(first, keys)
    for name, run in others:
        pair, own = f"{first_name} and {name}", _distinct_rows(run, keys)
        if (own["time"].dtype.kind, _zone(own)) != (shared["time"].dtype.kind, _zone(shared)):
            raise InputError(
                f"the times of {pair} do not compare: only one has dates, or a time zone. "
                "Give both the same 'timezone'."
            )
        shared = shared.merge(own, on=keys, suffixes=("", "_other"))
        if shared.empty:
            raise InputError(
                f"{name} shares no row with the runs before it. Runs compare where the case's "
                f"label, the horizon and the time agree. {_extent(first_name, first)} "
                f"{_extent(name, run)}"
            )
        differs = (shared["actual"] - shared["actual_other"]).abs() > 1e-6 * shared["capacity"]
        differs |= shared["step"] != shared["step_other"]
        if differs.any():
            row = shared[differs].iloc[0]
            raise InputError(
                f"{pair} forecast different data: at {row['time']} in case {row['case']}, the "
                f"actual power is {row['actual']:g} and {row['actual_other']:g}, at steps of "
                f"{row['step']:g} s and {row['step_other']:g} s. Compare runs on one series."
            )
        shared = shared[own.columns]
    return shared[[*keys, "actual", "capacity"]]


def _distinct_rows(run: Results, keys: list[str]) -> pd.DataFrame:
    rows = run.forecasts.loc[run.scored, [*keys, "actual", "capacity"]].drop_duplicates(keys)
    steps = {case["label"]: case["step_seconds"] or 0 for case in run.info["cases"]}
    return rows.assign(step=rows["case"].map(steps))


def _zone(rows: pd.DataFrame) -> bool:
    return getattr(rows["time"].dtype, "tz", None) is not None


def _extent(name: str, run: Results) -> str:
    horizons = [str(horizon) for horizon in run.outline.horizons] or ["pooled"]
    times = run.forecasts["time"]
    return (
        f"{name}: cases {listed(list(run.outline.cases))}; horizons {listed(horizons)}; "
        f"{times.min()} to {times.max()}."
    )
