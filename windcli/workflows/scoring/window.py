"""The part of the forecasts that `--start`, `--end` and `--last` choose."""

from dataclasses import replace
from datetime import timedelta
from typing import Any

import pandas as pd

from windcli.core.durations import parse_duration
from windcli.core.errors import InputError
from windcli.datasets.record import parse_moment
from windcli.workflows.scoring.joining import BASELINES, Joined
from windcli.workflows.scoring.request import ScoreRequest

_LONGEST = timedelta(days=50_000)


def in_window(joined: Joined, request: ScoreRequest) -> Joined:
    """Keep the chosen targets. The baselines have still learned from the earlier ones."""
    if not (request.start or request.end or request.last):
        return joined
    if request.start and request.last:
        raise InputError("--start and --last both say where to begin. Drop one.")
    table, measured = joined.table, next(iter(joined.measured.values()))
    times, zone = table["time"], measured.zone
    if measured.stamped == "end":
        # A period belongs to the day on which it starts.
        times = times - table["case"].map({case: own.step for case, own in joined.measured.items()})
    scored = table["actual"].notna() & table["forecast"].notna()
    if (judged := ~table["method"].isin(BASELINES)).any():
        scored &= judged
    kept = pd.Series(True, table.index)
    if request.start:
        kept &= times >= _moment("--start", request.start, times, zone)
    if request.end:
        kept &= times < _moment("--end", request.end, times, zone)
    if not (kept & scored).any():
        raise InputError(
            f"no scored target lies between --start and --end: they run from "
            f"{times[scored].min()} to {times[scored].max()}. Choose a period among them."
        )
    if request.last:
        newest = times[kept & scored].max()
        kept &= times.between(newest - _span(request.last, times), newest, inclusive="right")
    first, last = times[kept & scored].agg(["min", "max"])
    joined.files[0].findings.note(f"only the targets from {first} to {last} are scored.")
    return replace(joined, table=table[kept].reset_index(drop=True))


def _moment(flag: str, text: str, times: pd.Series, zone: str | None) -> Any:
    if times.dtype.kind != "M":
        return _rows(flag, text)
    try:
        moment = parse_moment(text, times.dt.tz and (zone or "UTC"))
    except InputError as error:
        advice = str(error).replace("set dataset.timezone", "give --timezone")
        raise InputError(f"{flag}: {advice}") from None
    return moment.tz_localize("UTC") if times.dt.tz else moment


def _span(text: str, times: pd.Series) -> Any:
    if times.dtype.kind != "M":
        return _rows("--last", text)
    try:
        return min(parse_duration(text), _LONGEST)
    except InputError as error:
        raise InputError(f"--last: {error}") from None


def _rows(flag: str, text: str) -> int:
    if not text.isdecimal() or not int(text):
        raise InputError(f"{flag}: the forecasts have no times, so give a number of rows.")
    return int(text)
