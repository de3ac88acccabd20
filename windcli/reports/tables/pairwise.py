"""The reference against each rival, and the main method against itself without one part."""

from collections import Counter
from collections.abc import Callable
from typing import Any

import pandas as pd

from windcli.metrics.point import mean_gain
from windcli.reports.render.table import Cell, Row, Table, number, p_value
from windcli.reports.tables.scores import LOOKS_AHEAD, not_audited
from windcli.reports.tables.significance import INTERVAL, interval, lacking_verdicts, place, verdict
from windcli.results.outline import MARK, Group
from windcli.results.tables import Results

_GAINS = {"rmse_gain": "RMSE gain (%)", "mae_gain": "MAE gain (%)", "mape_gain": "MAPE gain (%)"}
_VERDICTS = ("better", "not significant", "worse")
_REPEATS = "A gain compares the means over the repeats. The test allows for their scatter too."
_ADDS = "The rival is the same method without one part, so a gain is what that part adds."


def pairwise_tables(results: Results, each: bool = False) -> list[Table]:
    """Return the tests against each rival: their means over the groups, or with `each` all."""
    tests, marked = results.pairwise, results.outline.marked
    if tests.empty:
        return []
    title = f"{marked(tests['method'].iloc[0])} against each rival"
    return _tables(results, tests, "pairwise", title, "Rival", lambda t: marked(t.rival), each)


def ablation_tables(results: Results, each: bool = False) -> list[Table]:
    tests, outline = results.ablation, results.outline
    if tests.empty:
        return []
    methods = tests["method"].unique()

    def part(test: Any) -> str:
        own = f", in {outline.marked(test.method)}" if len(methods) > 1 else ""
        return (test.without or test.rival) + own

    whose = outline.marked(methods[0]) if len(methods) == 1 else "the main method"
    title = f"What each part of {whose} adds"
    return _tables(results, tests, "ablation", title, "Without", part, each, _ADDS)


def _tables(
    results: Results,
    tests: pd.DataFrame,
    name: str,
    title: str,
    heading: str,
    label: Callable[[Any], str],
    each: bool,
    *notes: str,
) -> list[Table]:
    outline, several = results.outline, len(results.outline.groups) > 1
    if each and not several:
        return []
    gains = {key: text for key, text in _GAINS.items() if tests[key].notna().any()}
    parts: dict[object, list[Row]] = {}
    if several and not each:
        header = [heading, *gains.values(), "Better", "Not significant", "Worse"]
        title = f"{title}, geometric mean over {outline.extent}"
        notes = (*notes, "The last three columns count the Diebold-Mariano tests by their verdict.")
        for _, own in tests.groupby(["method", "rival"], sort=False):
            test, counts = next(own.itertuples()), tally(own)
            row = [Cell(label(test)), *(number(mean_gain(own[key]), ".1f") for key in gains)]
            row += [number(counts[word], ".0f") for word in _VERDICTS]
            parts.setdefault(test.rival in outline.baselines, []).append(row)
    else:
        header = [heading, *["Test rows"] * several, *gains.values(), "DM", "p (Holm)", "Verdict"]
        header.insert(2 + several, "Interval (%)")
        notes = (*notes, INTERVAL.format("RMSE gains"))
        for test in tests.itertuples():
            group = Group.of(test.case, test.horizon)
            cells = [number(getattr(test, key), ".1f") for key in gains]
            cells.insert(1, interval(test.rmse_gain_low, test.rmse_gain_high))
            cells += [number(test.statistic, ".2f"), p_value(test.p_holm)]
            row = [Cell(label(test)), *[place(outline, group)] * several, *cells]
            row.append(Cell(verdict(test.statistic, test.p_holm, test.untested)))
            parts.setdefault(group if several else test.rival in outline.baselines, []).append(row)
    if results.summary["repeats"].max() > 1:
        notes = (*notes, _REPEATS)
    marks = [title, *(row[0].text for rows in parts.values() for row in rows)]
    notes = (*notes, *lacking_verdicts(tests), *[not_audited(outline)] * bool(outline.unaudited))
    notes = (*notes, *[LOOKS_AHEAD] * any(MARK in text for text in marks))
    return [Table(title, header, list(parts.values()), notes, f"{name}_each" if each else name)]


def tally(tests: pd.DataFrame) -> Counter[str]:
    return Counter(map(verdict, tests["statistic"], tests["p_holm"], tests["untested"]))
