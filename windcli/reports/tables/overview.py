"""Which tables a reader gets: a few in the terminal, and all in the files."""

from dataclasses import replace

from windcli.reports.render.table import Table
from windcli.reports.tables.scores import (
    BRIEF_SCORES,
    MAIN_SCORES,
    across,
    band_tables,
    money_tables,
    score_table,
)
from windcli.results.averages import by_case, compares_quantiles
from windcli.results.tables import Results

_OTHER_SCORES = ("bias", "rmspe", "smape", "r2", "ds", "ds_path", "qualified")
_TERMINAL_ROWS = 30
_TERMINAL_GROUPS = 4
_TERMINAL_CASES = 12
_DETAILED_GROUPS = 60
_DETAILED_ROWS = 2000


def detailed(results: Results) -> bool:
    """Return whether a document can list each method in each case and horizon."""
    return (
        len(results.outline.groups) <= _DETAILED_GROUPS and len(results.summary) <= _DETAILED_ROWS
    )


def brief_tables(results: Results, most_groups: int = _TERMINAL_GROUPS) -> list[Table]:
    """Return a table for each case and horizon if they fit a screen or two, else their means."""
    outline, groups = results.outline, results.outline.groups
    few = len(groups) <= most_groups and len(groups) * len(outline.methods) <= _TERMINAL_ROWS
    tables = []
    for own in [[group] for group in groups] if few else [groups]:
        tables += [
            score_table(results, own, BRIEF_SCORES, ["rmse"]),
            *band_tables(results, own, []),
            *money_tables(results, own),
        ]
    if not few:
        tables += _by_horizon(results, ["skill"], spread=False)
        if len(outline.cases) <= _TERMINAL_CASES:
            tables += _by_case(
                results, ["pinball" if compares_quantiles(results) else "nrmse"], False
            )
    return tables


def main_tables(results: Results) -> list[Table]:
    """Return the scores over all rows, and then by horizon and by case."""
    groups = results.outline.groups
    metrics = ["skill", "nrmse", *["pinball"] * compares_quantiles(results)]
    return [
        score_table(results, groups),
        *band_tables(results, groups),
        *money_tables(results, groups),
        *_by_horizon(results, metrics),
        *_by_case(results, metrics),
    ]


def detail_tables(results: Results) -> list[Table]:
    """Return the other metrics, and the scores of each case and horizon."""
    groups = results.outline.groups
    others = score_table(results, groups, _OTHER_SCORES)
    tables = [replace(others, title=f"{others.title}: other scores", name="other_scores")]
    for group in groups if len(groups) > 1 and detailed(results) else ():
        tables += [
            score_table(results, [group], (*MAIN_SCORES, "r2")),
            *band_tables(results, [group]),
            *money_tables(results, [group]),
        ]
    return tables


def _by_horizon(results: Results, metrics: list[str], spread: bool = True) -> list[Table]:
    parts = results.outline.by_horizon
    return [across(results, name, "horizon", parts, spread) for name in metrics if len(parts) > 1]


def _by_case(results: Results, metrics: list[str], spread: bool = True) -> list[Table]:
    parts = by_case(results)
    return [across(results, name, "case", parts, spread) for name in metrics if len(parts) > 1]
