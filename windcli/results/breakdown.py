"""The table `breakdown.csv`: errors by lead, by local hour and month, and by level of power."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from windcli.core.arrays import Floats, Indexes
from windcli.metrics.intervals import without_standstill
from windcli.results.aligned import NO_ROW, Aligned
from windcli.results.forecast_table import Part, stack
from windcli.results.outline import Group, Outline

_COLUMNS = ["case", "method", "horizon", "by", "group", "n", "rmse", "mae", "bias"]
_LEVELS = 10


@dataclass(frozen=True)
class _Grouping:
    codes: Indexes
    """Each row's place among the `labels`."""

    labels: list[str]

    @classmethod
    def of(cls, values: Indexes, name: Callable[[int], str] = str) -> "_Grouping":
        codes, distinct = pd.factorize(values, sort=True)
        return cls(codes, [name(value) for value in distinct.tolist()])

    def totals(self, values: Floats) -> Floats:
        """Sum values given as (repeats, rows) into (repeats, labels)."""
        return np.array([np.bincount(self.codes, own, len(self.labels)) for own in values])


def break_down(aligned: dict[Group, Aligned], outline: Outline) -> pd.DataFrame:
    """Return the table. Each score is its mean over the repeats, as in `summary.csv`."""
    parts: list[Part] = []
    for group in outline.groups:
        rows = aligned[group]
        shared = dict(_shared_groupings(rows, outline.cases[group.case].get("timezone")))
        leads = rows.forecasts["lead"].to_numpy()
        for method in (label for label in outline.methods if label in rows.rows):
            keys = group._asdict() | {"method": method, "look_ahead": outline.reasons[method]}
            splits = {"lead": _Grouping.of(leads[rows.rows[method][0]])} | shared
            terms = _terms(rows, method, banded=bool(outline.methods[method]["level"]))
            parts += [(keys | {"by": by}, _scores(split, terms)) for by, split in splits.items()]
    table = stack(parts)
    return table[[*_COLUMNS, *(["picp"] if "picp" in table else []), "nrmse", "look_ahead"]]


def _shared_groupings(rows: Aligned, zone: str | None) -> Iterator[tuple[str, _Grouping]]:
    times = rows.shared("time")
    if times.dtype.kind == "M":
        codes, distinct = pd.factorize(times)
        local = distinct.tz_convert(zone) if zone and distinct.tz else distinct
        yield "hour", _Grouping.of(local.hour.to_numpy()[codes])
        months = (12 * local.year + local.month - 1).to_numpy()[codes]
        yield "month", _Grouping.of(months, lambda month: f"{month // 12}-{month % 12 + 1:02}")
    shares = rows.shared("actual").to_numpy() / rows.shared("capacity").to_numpy()
    levels = np.nan_to_num(shares * _LEVELS).clip(0, _LEVELS - 1).astype(np.int64)
    width = 100 // _LEVELS
    yield "level", _Grouping.of(levels, lambda level: f"{width * level}-{width * (level + 1)}%")


def _terms(rows: Aligned, method: str, banded: bool) -> dict[str, Floats]:
    """Return what each row adds to each score, as (repeats, rows). A missing row adds nothing."""
    present = rows.rows[method] != NO_ROW
    errors = np.where(present, rows.errors(method), 0)
    terms = {
        "n": present[:1].astype(float),
        "rmse": errors**2,
        "mae": np.abs(errors),
        "bias": errors,
        "nrmse": (100 * errors / rows.shared("capacity").to_numpy()) ** 2,
    }
    if banded:
        lower, actual, upper = (rows.values(name, method) for name in ("lower", "actual", "upper"))
        actual = without_standstill(actual, lower) if rows.floored else actual
        terms["picp"] = ((lower <= actual) & (actual <= upper)).astype(float)
    return terms


def _scores(split: _Grouping, terms: dict[str, Floats]) -> dict[str, Any]:
    counts = split.totals(terms["n"])[0]
    used = counts > 0
    columns = {"group": np.array(split.labels, dtype=object)[used], "n": counts[used].astype(int)}
    for name in terms.keys() - {"n"}:
        means = split.totals(terms[name])[:, used] / counts[used]
        columns[name] = (np.sqrt(means) if name.endswith("rmse") else means).mean(axis=0)
    return columns
