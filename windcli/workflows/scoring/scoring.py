"""The results of files of forecasts."""

from collections.abc import Sequence
from datetime import timedelta
from pathlib import Path

import pandas as pd

from windcli.core.errors import InputError
from windcli.core.text import counted, listed
from windcli.core.version import __version__
from windcli.execution.folder import ResultsFolder
from windcli.metrics.paths import PATH_METRICS
from windcli.reports.figure_formats import Figures
from windcli.reports.writing import MAIN_FILES
from windcli.results.facts import FORMAT_VERSION, CaseFacts, MethodFacts, RunFacts
from windcli.results.forecast_table import (
    COST_COLUMNS,
    FORECAST_COLUMNS,
    PERIOD_COLUMNS,
    order_forecast_columns,
    quantile_columns,
)
from windcli.results.outline import PERSISTENCE
from windcli.results.tables import Results, build_results, check_reference
from windcli.workflows.report import publish
from windcli.workflows.scoring.baselines import NEW_REFERENCE
from windcli.workflows.scoring.coverage import find_missing_forecasts, missing_forecast_notes
from windcli.workflows.scoring.forecast_files import read_forecast_files
from windcli.workflows.scoring.joining import BASELINES, Joined, join
from windcli.workflows.scoring.measured import Measured
from windcli.workflows.scoring.request import ScoreRequest
from windcli.workflows.scoring.window import in_window

_MAPE_FLOOR = 0.05
_TRUST = "the forecasts are taken on trust; 'windcli audit --command' can check their program."


def score_files(request: ScoreRequest) -> Results:
    """Read the forecasts and the measured power, add the baselines, and score them all."""
    joined = in_window(join(read_forecast_files(request), request), request)
    table, first = joined.table, joined.files[0]
    methods = _method_facts(joined)
    check_reference(request.reference, [method["label"] for method in methods], "--reference")
    cases = table[["case", "time", "actual", "capacity"]].groupby("case", sort=False)
    info: RunFacts = {
        "format_version": FORMAT_VERSION,
        "kind": "score",
        "name": first.stem,
        "versions": {"windcli": __version__},
        "mape_floor": _MAPE_FLOOR,
        "methods": methods,
        "cases": [
            _case_facts(case, rows, joined.measured[case])
            | {"members": joined.totals.get(case, [])}
            for case, rows in cases
        ],
        "notes": [],
        "tasks": [],
        "reference": request.reference,
        "equal_rows": joined.equal_rows,
        "lacks": find_missing_forecasts(
            joined, [m["label"] for m in methods if m["role"] != "baseline"]
        ),
    }
    try:
        results = build_results(_in_order(table), info)
    except InputError:
        raise InputError(
            f"{listed([file.name for file in joined.files])}: no row has an actual value and a "
            "forecast from every method. Score fewer of them with --methods."
        ) from None
    results.info["notes"] = (
        _notes(joined, results) + missing_forecast_notes(results) + results.info["notes"]
    )
    return results


def publish_scores(
    results: Results, files: Sequence[str], out: Path | None, figures: Figures, jobs: int | None
) -> Path:
    """Write the results folder, and return its path."""
    folder = ResultsFolder(out) if out else ResultsFolder.named(f"score_{results.info['name']}")
    for file in map(Path, files):
        if folder.path.resolve() == file.resolve().parent and (folder.path / "run.json").exists():
            raise InputError(
                f"{folder.path} holds the results that {file.name} belongs to. "
                "Choose another folder with --out."
            )
    folder.check(MAIN_FILES)
    publish(results, folder, figures, jobs)
    return folder.path


def _in_order(table: pd.DataFrame) -> pd.DataFrame:
    """Return the forecast table's columns and types, with each series in time order."""
    optional: tuple[str, ...] = (
        "lower",
        "upper",
        "lead",
        "weather_issued",
        "issued",
        *PERIOD_COLUMNS,
    )
    optional += ("source", "bid", *COST_COLUMNS, *PATH_METRICS)
    more = [name for name in optional if name in table]
    more += quantile_columns(table) + ["level"] * (
        "level" in table and table["level"].nunique() > 1
    )
    types = {"repeat": "int64", "horizon": "Int64"}
    if table["time"].dtype.kind != "M":
        types |= {"time": "int64", "origin": "int64"}
    table = table.astype(types).assign(
        **{f"{name}_order": pd.factorize(table[name])[0] for name in ("case", "method")}
    )
    order = ["case_order", "method_order", "horizon", "repeat", "time", "origin"]
    return order_forecast_columns(
        table.sort_values(order, ignore_index=True)[FORECAST_COLUMNS + more]
    )


def _notes(joined: Joined, results: Results) -> list[str]:
    findings = joined.files[0].findings
    findings.note(_TRUST)
    if left_out := sum(group["rows"] for group in results.info["left_out"]):
        judged = [m["label"] for m in results.info["methods"] if m["role"] != "baseline"]
        known = joined.table.dropna(subset="actual").query("repeat == 1")["method"].value_counts()
        counts = known.reindex(judged, fill_value=0)
        fewer = [f"{label} lacks {n:,}" for label, n in (counts.max() - counts).items() if n]
        findings.note(
            f"{counted(left_out, 'row')} left out, for lack of an actual value or of a forecast "
            f"from some method or baseline{'; ' if fewer else ''}{listed(fewer)}."
        )
    errors = results.summary.groupby("method")["rmse"].sum()
    if NEW_REFERENCE in errors and errors[NEW_REFERENCE] == errors.get(PERSISTENCE):
        findings.note(f"{NEW_REFERENCE} has too few outcomes to learn from, and is persistence.")
    notes = [note for file in joined.files for note in file.findings.sentences(file.name)]
    notes += [note for measured in joined.measured.values() for note in measured.notes]
    return list(dict.fromkeys(notes))


def _method_facts(joined: Joined) -> list[MethodFacts]:
    """Describe each method. Beside a table of windcli's own, other tools' methods are rivals."""
    names = ["method", "look_ahead", "level", "band_of"]
    kinds = joined.table[[name for name in names if name in joined.table]].drop_duplicates()
    kinds = kinds.reindex(columns=names)
    own = [label for file in joined.files if file.own for label in file.methods]
    # A log has no baselines, also where its model is a power curve.
    logged = [label for label in own if PERSISTENCE not in own]
    infos: list[MethodFacts] = []
    for label, rows in kinds.groupby("method", sort=False):
        levels, bases = (rows[name].dropna().unique() for name in ("level", "band_of"))
        if len(levels) > 1 or not all(0 < level < 1 for level in levels):
            raise InputError(f"'{label}' needs one 'level' between 0 and 1. Correct that column.")
        role = "compare" if len(bases) or (own and label not in own) else "main"
        baseline = label.partition(" ")[0] in BASELINES and label not in logged
        info: MethodFacts = {
            "label": label,
            "role": "baseline" if baseline else role,
            "family": label,
            "swept": {},
            "look_ahead": max(rows["look_ahead"], key=len),
            "audited": baseline,
            "level": float(levels[0]) if len(levels) else None,
        }
        infos.append(info | {"band_of": bases[0]} if len(bases) else info)
    return infos


def _case_facts(label: str, rows: pd.DataFrame, measured: Measured) -> CaseFacts:
    times, step = rows.drop_duplicates("time"), measured.step
    return {
        "label": label,
        "swept": {},
        "unit": measured.unit,
        "capacity": float(rows["capacity"].max()),
        "step_seconds": step.total_seconds() if isinstance(step, timedelta) else None,
        "rows": len(times),
        "missing_power": int(times["actual"].isna().sum()),
        "start": str(times["time"].min()),
        "test_start": str(times["time"].min()),
        "end": str(times["time"].max()),
        "counts": {},
        "flagged": {},
        "test_cleaned": False,
        "timezone": measured.zone,
        "stamps": measured.stamped,
    }
