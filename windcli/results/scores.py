"""Every score, from the one long forecast table."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from windcli.core.arrays import Floats, Indexes, Mask
from windcli.core.text import listed
from windcli.metrics.intervals import (
    INTERVAL_METRICS,
    interval_scores,
    outside,
    pinball,
    without_standstill,
)
from windcli.metrics.money import MONEY_METRICS, money_scores
from windcli.metrics.paths import PATH_METRICS, crps_of_quantiles
from windcli.metrics.point import POINT_METRICS, point_scores, rmse, skill
from windcli.metrics.significance import Timeline, independent_rows
from windcli.results.aligned import NO_ROW, Aligned
from windcli.results.facts import RunFacts
from windcli.results.forecast_table import COST_COLUMNS, KEYS, origin_ticks, quantile_columns, ticks
from windcli.results.money import megawatt_hours
from windcli.results.outline import PERSISTENCE, POWER_CURVE, Group

_AFTER_SKILL = POINT_METRICS.index("skill") + 1
_FIRST = (
    "n", *POINT_METRICS[:_AFTER_SKILL], "skill_best", *POINT_METRICS[_AFTER_SKILL:],
    *INTERVAL_METRICS,
)  # fmt: skip
_HELPER_COLUMNS = ["best_baseline", "picp_n"]
_NEWEST = (*PATH_METRICS, *MONEY_METRICS)
"""These come last, so that a reader that counts columns finds the earlier ones."""

METRICS = (*_FIRST, *_NEWEST)


def score(forecasts: pd.DataFrame, aligned: dict[Group, Aligned], info: RunFacts) -> pd.DataFrame:
    """Return the table of `metrics.csv`."""
    scorer = _GroupScorer(forecasts, info)
    records = {
        head: record for group, rows in aligned.items() for head, record in scorer.of(group, rows)
    }
    heads = sorted(records)
    keys = forecasts[[*KEYS, "look_ahead"]].take(heads).reset_index(drop=True)
    scores = pd.DataFrame([records[head] for head in heads])
    table = _with_swept(keys.join(scores[[name for name in _FIRST if name in scores]]), info)
    return table.join(scores[[name for name in (*_HELPER_COLUMNS, *_NEWEST) if name in scores]])


def with_shared_levels(
    info: RunFacts, forecasts: pd.DataFrame, aligned: dict[Group, Aligned]
) -> RunFacts:
    """Add `shared_quantiles` and a note if the methods' quantiles differ in their levels."""
    names = quantile_columns(forecasts)
    heads = [own[0] for rows in aligned.values() for own in rows.heads.values()]
    given = forecasts[names].take(heads).notna().drop_duplicates()
    given = given[given.any(axis=1)]
    if len(given) < 2:
        return info
    shared = [name for name in names if given[name].all()]
    note = "The methods' quantiles have different levels" + (
        f", so the pinball loss is over the shared ones: {listed([name[1:] for name in shared])}."
        if shared
        else " and share none, so their pinball losses are not compared."
    )
    return info | {"shared_quantiles": shared, "notes": [*dict.fromkeys([*info["notes"], note])]}


class _GroupScorer:
    def __init__(self, forecasts: pd.DataFrame, info: RunFacts) -> None:
        self._info = info
        self._methods = {method["label"]: method for method in info["methods"]}
        self._steps = {case["label"]: case["step_seconds"] for case in info["cases"]}
        self._energies = {case["label"]: megawatt_hours(case) for case in info["cases"]}
        self._quantiles = info.get("shared_quantiles") or quantile_columns(forecasts)
        names = ["actual", "forecast", "origin_power", "capacity", "lower", "upper"]
        self._values = {
            name: forecasts[name].to_numpy(float)
            for name in (*names, *self._quantiles, "bid", *COST_COLUMNS, *PATH_METRICS)
            if name in forecasts
        }
        time = forecasts["time"]
        self._marks = forecasts["look_ahead"]
        self._times, self._origins = ticks(time), origin_ticks(forecasts)
        self._tick = pd.Timedelta(1, time.dt.unit).value / 1e9 if time.dtype.kind == "M" else 1

    def of(self, group: Group, rows: Aligned) -> Iterator[tuple[int, dict[str, Any]]]:
        """Yield the first table position of each method and repeat, with its scores."""
        best = self._best_baseline(rows)
        best_errors = np.sqrt((rows.errors(best) ** 2).mean(axis=0)) if best else None
        for method, repeats in rows.rows.items():
            for head, every in zip(rows.heads[method], repeats, strict=True):
                own = every[every != NO_ROW]
                record = {"n": len(own)} | self._points(own, group.case, rows.overlapping)
                record |= self._bands(own, method, group, rows.floored) if len(own) else {}
                record |= self._money(own, group.case)
                record |= {"skill_best": np.nan, "best_baseline": best}
                if best_errors is not None:
                    both = rows.has(method, best)
                    errors = self._column("actual", every) - self._column("forecast", every)
                    record["skill_best"] = skill(rmse(errors[both]), rmse(best_errors[both]))
                yield head, record

    def _column(self, name: str, rows: Indexes) -> Floats:
        return self._values[name][rows]

    def _best_baseline(self, rows: Aligned) -> str:
        """Return the causal baseline with the lowest RMSE.

        Each is compared with the best so far on the rows that both have.
        """
        best = ""
        for method, heads in rows.heads.items():
            if self._methods[method]["role"] != "baseline" and method not in (
                PERSISTENCE,
                POWER_CURVE,
            ):
                continue
            if self._marks.iloc[heads[0]] or not rows.has(method).any():
                continue
            if best:
                both = rows.has(method, best)
                own, other = (rmse(rows.errors(m)[:, both].ravel()) for m in (method, best))
            if not best or own < other:
                best = method
        return best

    def _points(self, rows: Indexes, case: str, overlapping: bool) -> dict[str, Any]:
        if overlapping:
            rows = rows[np.argsort(self._origins[rows], kind="stable")]
        consecutive: Mask = np.isclose(
            np.diff(self._times[rows]) * self._tick, self._steps[case] or 1
        )
        if overlapping:
            consecutive &= np.diff(self._origins[rows]) == 0
        origin_power = self._column("origin_power", rows)
        if self._info.get("equal_rows") and np.isnan(origin_power).any():
            origin_power = np.full(len(rows), np.nan)
        actual, forecast, capacity = (
            self._column(name, rows) for name in ("actual", "forecast", "capacity")
        )
        floor = self._info["mape_floor"]
        return point_scores(actual, forecast, origin_power, capacity, consecutive, floor)

    def _money(self, rows: Indexes, case: str) -> dict[str, float]:
        """Return the costs. A forecast that comes without a bid is bid as it is."""
        if COST_COLUMNS[0] not in self._values:
            return {}
        actual, forecast = (self._column(name, rows) for name in ("actual", "forecast"))
        bid = self._column("bid", rows) if "bid" in self._values else forecast
        powers = np.array([actual, forecast, np.where(np.isnan(bid), forecast, bid)])
        costs = (self._column(name, rows) for name in COST_COLUMNS)
        return money_scores(*(powers * self._energies[case]), *costs)

    def _bands(self, rows: Indexes, method: str, group: Group, floored: bool) -> dict[str, float]:
        record: dict[str, float] = {}
        actual, capacity = self._column("actual", rows), self._column("capacity", rows)
        # A sum of logged series has no band.
        if (level := self._methods[method]["level"]) and np.isfinite(
            self._values["lower"][rows[0]]
        ):
            lower, upper = self._column("lower", rows), self._column("upper", rows)
            judged = without_standstill(actual, lower) if floored else actual
            record |= interval_scores(judged, lower, upper, capacity, level)
            if group.horizon is None:
                misses = (outside(judged, lower, upper) > 0).astype(float)
                timeline = Timeline.of(self._times[rows], self._origins[rows])
                record["picp_n"] = independent_rows(misses, timeline)
        if own := [name for name in self._quantiles if np.isfinite(self._values[name][rows[0]])]:
            quantiles = np.column_stack([self._column(name, rows) for name in own])
            levels = np.array([float(name[1:]) for name in own])
            record["pinball"] = pinball(actual, quantiles, levels, capacity)
            if len(levels) > 2 and self._info.get("shared_quantiles") != []:
                record["crps"] = (crps_of_quantiles(actual, quantiles, levels) / capacity).mean()
        for name in PATH_METRICS:
            if name in self._values and np.isfinite(self._values[name][rows[0]]):
                record[name] = (self._column(name, rows) / capacity).mean()
        return record


def _with_swept(table: pd.DataFrame, info: RunFacts) -> pd.DataFrame:
    """Add a column for each swept key, after the fixed columns."""
    for column, entries in (("method", info["methods"]), ("case", info["cases"])):
        for key in dict.fromkeys(key for entry in entries for key in entry["swept"]):
            by_label = {entry["label"]: entry["swept"].get(key) for entry in entries}
            table[key] = pd.array([by_label[label] for label in table[column]])
    return table


def summarize(metrics: pd.DataFrame, info: RunFacts) -> pd.DataFrame:
    """Return each metric's mean over the repeats, and its standard deviation as `<metric>_std`."""
    groups = metrics.groupby(KEYS[:3], sort=False, dropna=False)
    columns = {"look_ahead": groups["look_ahead"].first(), "repeats": groups.size()}
    for name in metrics.columns.drop([*KEYS, "look_ahead"]):
        if name in METRICS and name not in ("n", "mape_n"):
            columns |= {name: groups[name].mean(), f"{name}_std": groups[name].std()}
        else:
            columns[name] = groups[name].first()
    summary = pd.DataFrame(columns).reset_index()
    if "picp" in summary:
        levels = {method["label"]: method["level"] for method in info["methods"]}
        summary["level"] = summary["method"].map(levels).astype(float)
        summary["short_coverage"] = falls_short(
            summary["picp"], summary["level"], coverage_rows(summary)
        )
    return summary


def coverage_rows(summary: pd.DataFrame) -> pd.Series:
    """Return the effective rows behind `picp`.

    Pooled forecasts miss together, so they count as fewer.
    """
    return summary["picp_n"].fillna(summary["n"]) if "picp_n" in summary else summary["n"]


def falls_short(picp: pd.Series, level: pd.Series, rows: pd.Series) -> pd.Series:
    """Mark the intervals that cover too little.

    Their misses must be both a fifth and two standard errors more frequent than the level allows.
    """
    chance = 2 * np.sqrt(level * (1 - level) / rows.clip(lower=1))
    return level - picp > np.maximum(0.2 * (1 - level), chance)
