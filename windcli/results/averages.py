"""Each method's scores as means over several cases and horizons."""

from collections.abc import Sequence
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from windcli.metrics.point import mean_gain
from windcli.results.outline import Group
from windcli.results.scores import METRICS, coverage_rows, falls_short
from windcli.results.tables import Results

_CACHE: WeakKeyDictionary[Results, dict[tuple[Group, ...], pd.DataFrame]] = WeakKeyDictionary()


def within(table: pd.DataFrame, groups: Sequence[Group]) -> pd.DataFrame:
    wanted = set(groups)
    keys = map(Group.of, table["case"], table["horizon"])
    return table[np.array([key in wanted for key in keys], dtype=bool)]


def by_repeat(results: Results, groups: Sequence[Group]) -> pd.DataFrame:
    """Return the means over `groups` by method and repeat, for repeats that finished them all."""
    metrics = within(results.metrics, groups)
    repeats = metrics.groupby(["method", "repeat"], sort=False)
    return _means(repeats, results)[repeats.size() == len(groups)]


def _means(grouped: Any, results: Results) -> pd.DataFrame:
    means = grouped[[name for name in METRICS if name in results.metrics]].mean()
    if grouped.size().max() > 1:
        means = means.assign(**grouped[["skill", "skill_best"]].agg(mean_gain))
    return means if compares_quantiles(results) else means.drop(columns="pinball", errors="ignore")


def compares_quantiles(results: Results) -> bool:
    return "pinball" in results.summary and results.info.get("shared_quantiles") != []


def averages(results: Results, groups: Sequence[Group]) -> pd.DataFrame:
    """Return each method's means over `groups`, their `_std` over repeats, and `short`.

    A method that failed in one of the groups has no means, since they would be of other rows.
    """
    known, key = _CACHE.setdefault(results, {}), tuple(groups)
    if key not in known:
        known[key] = _averages(results, groups)
    return known[key]


def _averages(results: Results, groups: Sequence[Group]) -> pd.DataFrame:
    summary = within(results.summary, groups)
    methods = summary.groupby("method", sort=False)
    means = _means(methods, results)
    means.loc[methods.size() < len(groups)] = np.nan
    spreads = by_repeat(results, groups).groupby("method").std().add_suffix("_std")
    short = False
    if "picp" in summary:
        rows = coverage_rows(summary).groupby(summary["method"], sort=False).sum()
        short = falls_short(means["picp"], methods["level"].first(), rows)
    return pd.concat([means, spreads], axis=1).assign(short=short)


def ranking(results: Results, scores: pd.Series) -> list[list[str]]:
    """Return the causal methods and those that look ahead, each sorted from the lowest score up."""
    return results.outline.apart(scores.sort_values(kind="stable").index)


def overall_error(means: pd.DataFrame) -> pd.Series:
    """Return what methods are ranked by: minus the skill, which weighs horizons alike, or NRMSE."""
    return -means["skill"] if means["skill"].notna().any() else means["nrmse"]


def by_case(results: Results) -> dict[str, list[Group]]:
    groups = results.outline.groups
    return {case: [g for g in groups if g.case == case] for case in results.outline.cases}
