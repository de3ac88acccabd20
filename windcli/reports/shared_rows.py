"""The rows on which several runs can be compared."""

from collections.abc import Mapping

import pandas as pd

from windcli.core.errors import InputError
from windcli.reports.results import Results
from windcli.reports.text import listed

ROW = ["case", "horizon", "time"]


def shared_rows(runs: Mapping[str, Results]) -> pd.DataFrame:
    """The rows that every run scored, with the first run's actual values and capacities."""
    (first_name, first), *others = runs.items()
    shared = distinct_rows(first)
    for name, run in others:
        pair, own = f"{first_name} and {name}", distinct_rows(run)
        if (own["time"].dtype.kind, _zone(own)) != (shared["time"].dtype.kind, _zone(shared)):
            raise InputError(
                f"the times of {pair} do not compare: only one has dates, or a time zone. "
                "Give both the same 'timezone'."
            )
        shared = shared.merge(own, on=ROW, suffixes=("", "_other"))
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
    return shared[[*ROW, "actual", "capacity"]]


def distinct_rows(run: Results) -> pd.DataFrame:
    rows = run.forecasts.loc[run.scored, [*ROW, "actual", "capacity"]].drop_duplicates(ROW)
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
