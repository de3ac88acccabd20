"""Long tables from many parts, and the forecast table's columns."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from windcli.core.arrays import Floats, Indexes
from windcli.core.state import State
from windcli.datasets.record import Record

KEYS = ["case", "method", "horizon", "repeat"]
FORECAST_COLUMNS = [
    "case", "method", "repeat", "horizon", "origin", "time",
    "actual", "forecast", "origin_power", "capacity", "look_ahead",
]  # fmt: skip
PERIOD_COLUMNS = ["period_start", "period_end"]
COST_COLUMNS = ["surplus_cost", "shortfall_cost"]
_NEWEST_COLUMNS = [*PERIOD_COLUMNS, "source", "bid", "bid_level", *COST_COLUMNS, "members"]
_TIMES = ("origin", "time", "weather_issued", *PERIOD_COLUMNS)
Part = tuple[Mapping[str, Any], State]
"""Values that hold for all rows of a part, and its columns."""


def stack(parts: Sequence[Part]) -> pd.DataFrame:
    """Join parts into one table, with NaN or NaT where a part lacks a column."""
    if not parts:
        return pd.DataFrame()
    lengths = [len(next(iter(columns.values()))) for _, columns in parts]
    keys = pd.DataFrame([constants for constants, _ in parts])
    if "horizon" in keys:
        keys["horizon"] = keys["horizon"].astype("Int64")
    names = dict.fromkeys(name for _, columns in parts for name in columns)
    values = {name: _joined([own.get(name) for _, own in parts], lengths) for name in names}
    repeated = keys.take(np.repeat(np.arange(len(parts)), lengths)).reset_index(drop=True)
    return pd.concat([repeated, pd.DataFrame(values, copy=False)], axis=1)


def _joined(pieces: Sequence[Any], lengths: Sequence[int]) -> Any:
    kind = np.asarray(next(piece for piece in pieces if piece is not None)).dtype
    gap = np.array("NaT", dtype=kind) if kind.kind == "M" else np.nan
    return np.concatenate(
        [
            np.full(length, gap) if piece is None else piece
            for piece, length in zip(pieces, lengths, strict=True)
        ]
    )


def with_times(columns: State, record: Record, periods: bool) -> State:
    """Turn `origin` and `time` from rows of the grid into times, and add `lead`.

    With `periods`, each row's start and end are added where they are known.
    """
    origins, targets = columns["origin"], columns["time"]
    times = {"origin": record.ends(origins), "time": record.stamps(targets)}
    times["lead"] = targets - origins
    if periods and record.stamped:
        times |= {"period_start": record.ends(targets - 1), "period_end": record.ends(targets)}
    return columns | times


def with_sources(columns: State, labels: Sequence[str]) -> State:
    """Turn `source` from a number into a label. `labels` are the method's and its fallbacks'."""
    numbers = columns.get("source", np.zeros(len(columns["time"]), dtype=np.int8))
    return columns | {"source": np.array(labels, dtype=object)[numbers]}


def scenario_part(keys: Mapping[str, str], origins: Any, times: Any, paths: Floats) -> Part:
    """Return the rows of the table of scenarios for `paths`, which are (rows, scenarios)."""
    rows, count = paths.shape
    columns = {"origin": origins.repeat(count), "time": times.repeat(count)}
    numbers = np.tile(np.arange(1, count + 1, dtype=np.int32), rows)
    return keys, columns | {"scenario": numbers, "value": paths.ravel()}


def target_ends(forecasts: pd.DataFrame) -> pd.Series:
    """Return when each row's outcome becomes known, which is always after its origin."""
    if "period_end" not in forecasts:
        return forecasts["time"]
    return forecasts["period_end"].fillna(forecasts["time"])


def with_zone(table: pd.DataFrame, records: Iterable[Record]) -> pd.DataFrame:
    """Mark the times as UTC, if that is what they all are."""
    if not all(record.timezone for record in records):
        return table
    names = [name for name in _TIMES if name in table]
    return table.assign(**{name: table[name].dt.tz_localize("UTC") for name in names})


def order_forecast_columns(table: pd.DataFrame) -> pd.DataFrame:
    """Put the columns in order. Newer ones go last, so that the older ones keep their positions."""
    bounds = [name for name in ("lower", "upper") if name in table]
    quantiles = sorted(quantile_columns(table), key=lambda name: float(name[1:]))
    later = [name for name in ("lead", "weather_issued") if name in table]
    known = FORECAST_COLUMNS + bounds + quantiles + later
    last = [name for name in _NEWEST_COLUMNS if name in table]
    return table[known + [name for name in table if name not in known + last] + last]


def with_leads(table: pd.DataFrame, step_seconds: Mapping[str, float | None]) -> pd.DataFrame:
    """Fill `lead` where it lacks: the horizon, or else the steps from the origin, rounded up."""
    if "lead" in table and table["lead"].dtype == np.int64:
        return table
    leads = table["horizon"].astype(float)
    if "lead" in table:
        leads = table["lead"].astype(float).fillna(leads)
    if leads.isna().any():
        spans = target_ends(table) - table["origin"]
        if spans.dtype.kind == "m":
            spans = spans.dt.total_seconds() / table["case"].map(step_seconds).astype(float)
        leads = leads.fillna(np.ceil(spans.astype(float).round(6)))
    return order_forecast_columns(table.assign(lead=leads.astype(np.int64)))


def ticks(times: pd.Series, like: pd.Series | None = None) -> Indexes:
    """Return times or row numbers as integers, in the unit of `like`."""
    if times.dtype.kind != "M":
        return times.to_numpy(np.int64)
    if like is not None and like.dt.unit != times.dt.unit:
        times = times.dt.as_unit(like.dt.unit)
    return times.array.asi8


def origin_ticks(forecasts: pd.DataFrame) -> Indexes:
    """Return the stamp of the last row that had ended at each origin, on the scale of `time`."""
    times = forecasts["time"]
    origins = ticks(forecasts["origin"], times)
    if "period_end" not in forecasts:
        return origins
    return origins - ticks(target_ends(forecasts), times) + ticks(times)


def quantile_columns(forecasts: pd.DataFrame) -> list[str]:
    return [name for name in forecasts.columns if re.fullmatch(r"q0\.\d+|q[\d.]+e-\d+", name)]


def row_keys(*tables: pd.DataFrame) -> list[str]:
    """Return the columns that identify a forecast within a series: its time and its origin.

    If no series forecasts a time twice, the time is enough. Methods with different origins can then
    be compared.
    """
    pooled = (table[table["horizon"].isna()] for table in tables)
    overlap = any(rows.duplicated([*KEYS, "time"]).any() for rows in pooled)
    return ["time", "origin"] if overlap else ["time"]
