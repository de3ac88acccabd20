"""The settings that each `search` chose."""

from typing import Any

import pandas as pd

from windcli.reports.render.table import Cell, Row, Table, number
from windcli.reports.search_columns import objective_name, setting_columns, setting_text
from windcli.reports.tables.scores import LOOKS_AHEAD
from windcli.results.outline import Group
from windcli.results.tables import Results

_SEARCH = ["case", "horizon", "method", "repeat"]
_MOST_ROWS = 100


def winner_tables(results: Results) -> list[Table]:
    """Return a table of winners for each objective, since only scores of one kind compare."""
    if (search := results.search).empty:
        return []
    scored = search[search["method"].isin(list(results.outline.methods))]
    return [
        _winners(results, str(objective), own)
        for objective, own in scored.groupby("objective", sort=False)
        if own["chosen"].any()
    ]


def _winners(results: Results, objective: str, candidates: pd.DataFrame) -> Table:
    outline, keys = results.outline, setting_columns(candidates)
    several, repeated = len(outline.groups) > 1, bool(candidates["repeat"].max() > 1)
    searches = candidates.groupby(_SEARCH, sort=False, dropna=False)["score"]
    counts = candidates.assign(tried=searches.transform("size"), ran=searches.transform("count"))
    winners = counts[counts["chosen"]].to_dict("records")
    rows: list[Row] = [
        [
            Cell(outline.marked(own["method"])),
            *[Cell(outline.title(Group.of(own["case"], own["horizon"])))] * several,
            *[number(own["repeat"], ".0f")] * repeated,
            *(_setting(own[key]) for key in keys),
            number(own["score"], "#.4g" if abs(own["score"]) < 1000 else ".0f"),
            number(own["tried"], ",.0f"),
            number(own["tried"] - own["ran"], ",.0f"),
        ]
        for own in winners[:_MOST_ROWS]
    ]
    header = ["Method", *["Test rows"] * several, *["Repeat"] * repeated, *keys]
    header += [objective_name(outline, objective), "Candidates", "Failed"]
    notes = [f"search.csv has all {len(winners):,} searches."] * (len(winners) > _MOST_ROWS)
    notes += [LOOKS_AHEAD] * any(outline.reasons[own["method"]] for own in winners)
    return Table("The settings that the search chose", header, [rows], notes, f"search_{objective}")


def _setting(value: Any) -> Cell:
    numeric = isinstance(value, int | float) and not isinstance(value, bool)
    return Cell(setting_text(value), float(value) if numeric else None)
