"""Each forecast's origin and horizon, from whichever of them a file gives."""

from datetime import timedelta

import numpy as np
import pandas as pd

from windcli.core.durations import check_steps, count_steps
from windcli.core.errors import InputError
from windcli.datasets.cells.table import Places
from windcli.datasets.findings import Findings

Step = timedelta | int
"""The time from one row to the next, or 1 if the rows are only numbered."""


def with_horizons(
    table: pd.DataFrame, stated: str | None, step: Step, places: Places, findings: Findings
) -> pd.DataFrame:
    """Return one case's rows with `origin` and `horizon`. An empty horizon column pools them."""
    if stated and ("horizon" in table or "origin" in table):
        raise InputError(f"{places.name} gives its own horizons or origins. Drop --horizon.")
    if "horizon" in table:
        horizons = table["horizon"]
    elif "origin" in table:
        horizons = ((table["time"] - table["origin"]) / step).astype(float)
    else:
        if not stated:
            findings.note("the forecasts are taken as one step ahead. If not, give --horizon.")
        horizons = pd.Series(_steps(stated or "1", step), table.index)
    pooled = horizons.isna() & ("origin" in table)
    wrong = ~pooled & ((horizons < 1) | (horizons % 1 != 0) | (horizons > 1e6))
    if "origin" in table:
        wrong |= table["origin"] >= table["time"]
    if wrong.any():
        raise InputError(
            f"{places.of(wrong.idxmax())}: a forecast must be for a time that is a whole number "
            "of steps, 1 or more, after its origin. Correct the horizon or the origin."
        )
    table = table.assign(horizon=horizons.astype("Int64"))
    if "origin" not in table:
        table["origin"] = table["time"] - horizons.astype(int) * step
    return table


def _steps(stated: str, step: Step) -> int:
    try:
        return count_steps(check_steps(stated), step if isinstance(step, timedelta) else None)
    except InputError as error:
        raise InputError(f"--horizon: {error}") from None


def find_step(table: pd.DataFrame, places: Places) -> Step:
    """Return the time from one row to the next, or 1 if the rows are only numbered."""
    if "origin" in table and table["origin"].dtype != table["time"].dtype:
        raise InputError(
            f"{places.name}: the origins and the times are written in different ways. Write them "
            "alike, or give --timezone for those without an offset."
        )
    if table["time"].dtype.kind != "M":
        return 1
    spans = table["time"].drop_duplicates().sort_values().diff().dropna()
    if "origin" in table:
        leads = table["time"] - table["origin"]
        steps = table.get("lead", table.get("horizon"))
        if steps is not None and (known := steps >= 1).any():
            spans = leads[known] / steps[known]
        elif (
            "horizon" not in table
            and len(spans)
            and (leads % spans.mode()[0] != timedelta(0)).any()
        ):
            # Forecasts that are issued less often than the data is measured.
            every = np.r_[leads.to_numpy(), spans.mode().to_numpy()].astype("timedelta64[us]")
            return timedelta(microseconds=int(np.gcd.reduce(every.astype(np.int64))))
    spans = spans[spans > timedelta(0)]
    if spans.empty:
        raise InputError(f"{places.name} has too few rows: one time shows no step. Use more.")
    return spans.mode()[0].to_pytimedelta()
