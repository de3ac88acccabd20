"""The measured times that each method has no forecast for, in plain words."""

import pandas as pd

from windcli.core.text import counted, listed
from windcli.results.facts import MissingForecasts
from windcli.results.forecast_table import target_ends
from windcli.results.gaps import with_gaps_filled
from windcli.results.tables import Results
from windcli.workflows.scoring.joining import Joined


def find_missing_forecasts(joined: Joined, labels: list[str]) -> list[MissingForecasts]:
    """Count, for each method, the measured times that some file lists and that it lacks."""
    lacks: list[MissingForecasts] = []
    for case, rows in joined.table.groupby("case", sort=False):
        measured, rows = joined.measured[str(case)], rows.assign(time=target_ends(rows))
        files = [file for file in joined.files if file.steps.get(str(case)) == measured.step]
        given = [file.measured["time"][file.measured["case"] == case] for file in files]
        times = pd.concat([rows["time"], *given]).dropna().drop_duplicates()
        times = times[pd.notna(measured.at(times))]
        for label, own in rows[rows["method"].isin(labels)].groupby("method", sort=False)["time"]:
            lacking = times[~times.isin(own)]
            inside = lacking.between(own.min(), own.max())
            # A file that reaches beyond all that is scored makes no method's period short.
            within, beyond = int(inside.sum()), int(lacking[~inside].isin(rows["time"]).sum())
            if within or beyond:
                lacks.append(
                    MissingForecasts(
                        case=str(case), method=str(label), within=within, beyond=beyond
                    )
                )
    return lacks


def missing_forecast_notes(results: Results) -> list[str]:
    within, beyond = (_totals(results.info.get("lacks", []), key) for key in ("within", "beyond"))
    notes = [
        f"{label} covers a shorter period, so {counted(count, 'time')} before or after it went "
        "unscored for every method."
        for label, count in beyond.items()
    ]
    notes += [
        f"{label} has gaps: no forecast for {counted(count, 'measured time')} within its period. "
        "No method is scored there, which flatters it if those were its hard ones."
        for label, count in within.items()
    ]
    if (filled := with_gaps_filled(results)) is not None:
        before, after = (_best(each) for each in (results, filled))
        changed = before.index[before != after.reindex(before.index)]
        if len(changed):
            notes.append(
                f"{listed(list(before[changed].unique()))} leads only thanks to gaps: with "
                f"persistence in them, {listed(list(after[changed].unique()))} has the lowest RMSE."
            )
    return notes


def _totals(lacks: list[MissingForecasts], key: str) -> dict[str, int]:
    totals = pd.DataFrame(lacks, columns=["method", key]).groupby("method", sort=False)[key].sum()
    return {str(label): int(count) for label, count in totals.items() if count}


def _best(results: Results) -> pd.Series:
    """Return the method with the lowest RMSE in each case and horizon, baselines aside."""
    judged = [each["label"] for each in results.info["methods"] if each["role"] != "baseline"]
    rows = results.summary[results.summary["method"].isin(judged)].dropna(subset="rmse")
    rows = rows.assign(horizon=rows["horizon"].fillna(0)).sort_values("rmse", kind="stable")
    return rows.groupby(["case", "horizon"], observed=True)["method"].first().astype(str)
