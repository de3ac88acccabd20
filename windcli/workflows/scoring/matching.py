"""Several files' forecasts on the clock, the step and the origins of the first."""

from datetime import timedelta

import pandas as pd

from windcli.core.durations import format_duration
from windcli.core.errors import InputError
from windcli.core.text import counted, listed
from windcli.workflows.scoring.forecast_files import ForecastFile
from windcli.workflows.scoring.long_table import forecast_columns
from windcli.workflows.scoring.measured import Measured

_FROM_FIRST = ["horizon", "origin", "lead", "origin_power", "capacity"]


def match_cases(files: list[ForecastFile]) -> None:
    """Match cases by label. Files of one case each need not call it the same."""
    first, *others = files
    for file in others:
        if len(first.steps) == len(file.steps) == 1:
            (case,), (step,) = first.steps, file.steps.values()
            file.table, file.measured = (t.assign(case=case) for t in (file.table, file.measured))
            file.steps = {case: step}
        elif file.steps.keys() - first.steps.keys():
            raise InputError(
                f"{file.name} has the series {listed(list(file.steps))}, but {first.name} has "
                f"{listed(list(first.steps))}. Name the column that tells them apart with --id."
            )


def check_clock(file: ForecastFile, measured: Measured) -> None:
    """Refuse a file that has times or a zone while the measured power has none, or the reverse."""
    kinds = [
        (times.dtype.kind == "M", getattr(times.dtype, "tz", None) is not None)
        for times in (file.table["time"], measured.power.index)
    ]
    if kinds[0] != kinds[1]:
        lacking, other = (file.name, measured.name)[:: 1 if kinds[0] < kinds[1] else -1]
        if not min(kinds)[0]:
            raise InputError(f"{lacking} has no times, and {other} has. Name them with --time.")
        raise InputError(
            f"the times of {lacking} have no zone, and those of {other} have one. Give the zone "
            "of those without with --timezone, as in Europe/Berlin or UTC."
        )


def on_step(file: ForecastFile, rows: pd.DataFrame, measured: Measured) -> pd.DataFrame:
    """Average one case's forecasts over each period of the measured power that they fill."""
    own, step = file.steps[rows["case"].iloc[0]], measured.step
    if not (isinstance(own, timedelta) and isinstance(step, timedelta)) or own == step:
        return rows
    steps = f"{file.name} has a step of {format_duration(own)}, and {measured.name} of "
    if measured.newest is None:
        raise InputError(f"{steps}{format_duration(step)}. Give the measured power as --actuals.")
    if not own % step:
        # Only --resample leads here: each forecast is then of one short period.
        return _pooled_again(rows)
    if step % own:
        raise InputError(f"{steps}{format_duration(step)}. Give --resample a multiple of both.")
    anchor = measured.power.index[0]
    rows = rows.assign(time=anchor - (anchor - rows["time"]) // step * step)
    names = ["case", "method", "repeat", "look_ahead", "origin", "time"]
    groups = rows.groupby([name for name in names if name in rows], sort=False)
    kept = {name: "first" for name in ("origin_power", "capacity") if name in rows}
    means = groups.agg({"forecast": "mean"} | kept)[groups.size() == step // own].reset_index()
    if means.empty:
        raise InputError(
            f"{file.name}: the forecasts of no origin fill a period of {format_duration(step)}. "
            f"Give --resample {format_duration(own)} to compare single values."
        )
    if len(forecast_columns(rows)) > 1:
        file.findings.note("its intervals and quantiles are not scored: they cannot be averaged.")
        bands = rows["method"][rows["band_of"].notna()] if "band_of" in rows else []
        means = means[~means["method"].isin(bands)]
    return _pooled_again(means)


def _pooled_again(rows: pd.DataFrame) -> pd.DataFrame:
    """Pool the leads after a change of step, since the horizons counted the old steps."""
    if "origin" not in rows:
        return rows
    return rows.drop(columns="lead", errors="ignore").assign(
        horizon=pd.array([None] * len(rows), "Int64")
    )


def on_origins(file: ForecastFile, rows: pd.DataFrame, first: pd.DataFrame) -> pd.DataFrame:
    """Give each of one case's forecasts the origin of the first file's that it competes with.

    A file without origins is matched to every forecast of its times. Otherwise its own origins are
    kept as `issued`.
    """
    ours = first[[name for name in (*_FROM_FIRST, "time") if name in first]]
    ours = ours.drop_duplicates(["horizon", "origin", "time"])
    rows = rows.drop(
        columns=[name for name in ours if name not in ("origin", "time")], errors="ignore"
    )
    if "origin" not in rows:
        if ours["time"].duplicated().any():
            file.findings.note("it has no origins, so a value meets each forecast of its time.")
        return rows.merge(ours, on="time")
    rows = rows.rename(columns={"origin": "issued"})
    pairs = _pairs(ours, rows[["issued", "time"]].drop_duplicates())
    for word, gaps in (
        ("before", pairs["origin"] - pairs["issued"]),
        ("after", pairs["issued"] - pairs["origin"]),
    ):
        if len(gaps := gaps[gaps > gaps * 0]):
            gap = gaps.median()
            span = f"{gap / timedelta(hours=1):.3g}h" if gaps.dtype.kind == "m" else f"{gap:g} rows"
            file.findings.note(
                f"in {counted(len(gaps), 'row')}, it was issued {word} the forecast that it "
                f"meets, typically by {span}."
            )
    return rows.merge(pairs, on=["issued", "time"])


def _pairs(ours: pd.DataFrame, theirs: pd.DataFrame) -> pd.DataFrame:
    """Pair each origin with the newest run that was issued by then, using each forecast once.

    If all runs for a time came later, the first of them is paired with the last origin.
    """
    ours, theirs = ours.sort_values("origin", kind="stable"), theirs.sort_values("issued")
    keys = {"left_on": "origin", "right_on": "issued", "by": "time"}
    theirs = theirs.astype({"issued": ours["origin"].dtype, "time": ours["time"].dtype})
    earlier = pd.merge_asof(ours, theirs, **keys).dropna(subset="issued")
    later = pd.merge_asof(
        ours[~ours["time"].isin(earlier["time"])], theirs, **keys, direction="forward"
    )
    once = ["issued", "time"]
    later = later.dropna(subset="issued").drop_duplicates(once, keep="last")
    parts = [earlier.drop_duplicates(once), later]
    return pd.concat([part for part in parts if len(part)] or [earlier], ignore_index=True)


def extent(name: str, times: pd.Series | pd.Index) -> str:
    return f"{name} runs from {times.min()} to {times.max()}"
