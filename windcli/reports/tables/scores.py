"""The tables of scores."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from windcli.core.text import listed
from windcli.metrics.money import MONEY_METRICS
from windcli.metrics.paths import PATH_METRICS
from windcli.reports.metric_columns import METRIC_FORMATS
from windcli.reports.render.table import Cell, Table, number
from windcli.results.averages import averages, overall_error, ranking
from windcli.results.outline import CLIMATOLOGY, MARK, POWER_CURVE, Group, Outline
from windcli.results.tables import Results

BRIEF_SCORES = ("rmse", "mae", "nrmse", "mape", "skill", "skill_best")
MAIN_SCORES = ("rmse", "mae", "nrmse", "nmae", "mape", "skill", "skill_best")
BAND_SCORES = ("picp", "pinaw", "pird", "cwc", "winkler")
SHORT = "!"
LOOKS_AHEAD = f"{MARK} Looks ahead, and is no true forecast."


@dataclass(frozen=True)
class ScoreColumn:
    header: str
    metric: str
    means: pd.DataFrame
    spread: bool = True


def score_table(
    results: Results,
    groups: Sequence[Group],
    metrics: Sequence[str] = MAIN_SCORES,
    spreads: Sequence[str] | None = None,
) -> Table:
    """Return methods by metrics. Those in `spreads`, by default all, show their deviation."""
    outline, means = results.outline, averages(results, groups)
    case = groups[0].case if len(groups) == 1 else None
    if case is None and not outline.one_scale:
        metrics = [name for name in metrics if METRIC_FORMATS[name].decimals is not None]
    columns = [
        ScoreColumn(_header(results, name, case), name, means, spreads is None or name in spreads)
        for name in metrics
        if name in means and (name != "skill_best" or beyond_persistence(results))
    ]
    table = _table(results, _title(results, groups, means), columns, overall_error(means))
    return _named(table, "scores", "Forecast errors", results, groups)


def not_audited(outline: Outline) -> str:
    return (
        f"Not audited: {listed(outline.unaudited)}. Nothing here shows whether "
        f"{'they' if outline.unaudited[1:] else 'it'} looked ahead."
    )


def may_have_seen(labels: list[str]) -> str:
    return (
        f"Pretrained: {listed(labels)}. {'Their' if labels[1:] else 'Its'} training data is "
        "unknown and may hold the test period, which no audit can find."
    )


def beyond_persistence(results: Results) -> bool:
    """Return whether the best baseline is the power curve or climatology, as it is a day ahead."""
    return results.summary["best_baseline"].isin([POWER_CURVE, CLIMATOLOGY]).any()


def band_tables(
    results: Results, groups: Sequence[Group], spreads: Sequence[str] = BAND_SCORES
) -> list[Table]:
    """Return a table for each interval level, since only those compare, and one of quantiles."""
    means, methods = averages(results, groups), results.outline.methods
    levels = pd.Series({label: methods[label]["level"] for label in means.index}, dtype=float)
    tables = []
    for level in levels.dropna().unique():
        own = means[levels == level]
        columns = [
            ScoreColumn(METRIC_FORMATS[name].name, name, own, name in spreads)
            for name in BAND_SCORES
        ]
        title = f"{_title(results, groups, means)}: {100 * level:g}% intervals"
        order = own["winkler"].rank() + len(own) * own["short"]
        table = _table(results, title, columns, order)
        tables.append(_named(table, f"intervals_{100 * level:g}", "Intervals", results, groups))
    first = next((name for name in ("pinball", "energy_score") if name in means), None)
    if first and len(losses := means[first].dropna()):
        names = [name for name in ("pinball", *PATH_METRICS) if name in means]
        columns = [ScoreColumn(METRIC_FORMATS[name].name, name, means) for name in names]
        table = _table(results, f"{_title(results, groups, means)}: quantiles", columns, losses)
        tables.append(_named(table, "quantiles", "Pinball loss", results, groups))
    return tables


def money_tables(results: Results, groups: Sequence[Group]) -> list[Table]:
    """Return the costs of imbalance beside the NRMSE, with the cheapest bid first."""
    means = averages(results, groups)
    if "cost" not in means:
        return []
    columns = [
        ScoreColumn(METRIC_FORMATS[name].name, name, means, False)
        for name in (*MONEY_METRICS, "nrmse")
    ]
    title = f"{_title(results, groups, means)}: money"
    table = _table(results, title, columns, means["cost"].dropna())
    return [_named(table, "money", "Costs of imbalance", results, groups)]


def across(
    results: Results,
    metric: str,
    noun: str,
    parts: Mapping[str, Sequence[Group]],
    spread: bool = True,
) -> Table:
    """Return one metric for methods by `parts`, which are horizons or cases, with their mean."""
    overall = averages(results, results.outline.groups)
    columns = [
        ScoreColumn(name, metric, averages(results, own), spread) for name, own in parts.items()
    ]
    columns.append(ScoreColumn("Mean", metric, overall, spread))
    other = "cases" if noun == "horizon" else "horizons"
    pooled = f", mean over the {other}" if any(len(own) > 1 for own in parts.values()) else ""
    title = f"{_header(results, metric, None)} by {noun}{pooled}"
    order = overall[metric].dropna() if metric == "pinball" else overall_error(overall)
    return replace(_table(results, title, columns, order), name=f"{metric}_by_{noun}")


def _named(
    table: Table, name: str, subject: str, results: Results, groups: Sequence[Group]
) -> Table:
    if len(groups) < len(results.outline.groups):
        name += f"_{groups[0].case}_{f'h{groups[0].horizon}' if groups[0].horizon else 'pooled'}"
    return replace(table, name=name, caption=f"{subject}. {table.title}")


def _header(results: Results, metric: str, case: str | None) -> str:
    shown = METRIC_FORMATS[metric]
    return results.outline.with_unit(shown.name, case) if shown.decimals is None else shown.name


def _title(results: Results, groups: Sequence[Group], means: pd.DataFrame) -> str:
    if len(groups) > 1:
        return f"Mean over {results.outline.extent}"
    return f"{results.outline.title(groups[0])} (n = {means['n'].max():,.0f})"


def _table(results: Results, title: str, columns: list[ScoreColumn], order: pd.Series) -> Table:
    outline = results.outline
    true, ahead = ranking(results, order)
    banded = any(METRIC_FORMATS[column.metric].narrow_wins for column in columns)
    short = [m for m in order.index if banded and columns[0].means["short"][m]]
    cells = [_cells(column, order.index, true, short) for column in columns]
    groups = [
        [
            [Cell(outline.marked(m) + (f" {SHORT}" if m in short else "")), *(c[m] for c in cells)]
            for m in methods
        ]
        for methods in (true, ahead)
        if methods
    ]
    notes = [LOOKS_AHEAD] * bool(ahead) + [f"{SHORT} Falls short of its coverage."] * bool(short)
    notes += [not_audited(outline)] * bool(outline.unaudited)
    if pretrained := [method for method in outline.pretrained if method in order.index]:
        notes.append(may_have_seen(pretrained))
    return Table(title, ["Method", *(column.header for column in columns)], groups, notes)


def _cells(
    column: ScoreColumn, methods: pd.Index, true: list[str], short: list[str]
) -> dict[str, Cell]:
    shown, means = METRIC_FORMATS[column.metric], column.means
    values, spreads = (
        dict.fromkeys(methods, np.nan) | means[name].to_dict()
        for name in (column.metric, f"{column.metric}_std")
    )
    rivals = [m for m in true if m not in short and not np.isnan(values[m])]
    badness = {m: shown.badness(values[m]) for m in rivals} if shown.badness else {}
    least, size = min(badness.values(), default=np.nan), means["rmse"].median()
    return {
        m: number(
            values[m],
            shown.spec(values[m], size),
            spreads[m] if column.spread else np.nan,
            badness.get(m) == least,
        )
        for m in methods
    }
