"""The tests against the baselines, and the ranks, as tables for people."""

import math

import pandas as pd

from windcli.metrics.ranks import ALPHA
from windcli.reports.render.table import Cell, Row, Table, number, p_value
from windcli.reports.tables.scores import LOOKS_AHEAD
from windcli.results.outline import PERSISTENCE, Group, Outline
from windcli.results.pair_tests import ONE_REPEAT, TOO_SHORT
from windcli.results.tables import Results

METHOD = (
    "These are Diebold-Mariano tests on squared errors. They allow for errors that are alike from "
    "row to row, for overlapping forecasts, for short tests and for the seeds of random methods. "
    "Holm's correction covers each method's rivals within a case and a horizon. A pair has the "
    "same verdict in every table."
)
INTERVAL = (
    "The interval holds the {} that the same test does not reject, at Holm's level of 95% or "
    "more. It leaves out 0 exactly when the difference is significant."
)


def interval(low: float, high: float) -> Cell:
    """Format an interval, with enough digits to show the sign of an end near 0."""
    if pd.isna(low) or pd.isna(high):
        return number(math.nan, "")
    ends = [f"{end:.1g}" if 0 < abs(end) < 0.1 else f"{end:z.1f}" for end in (low, high)]
    return Cell(" to ".join(ends), float(low))


def place(outline: Outline, group: Group) -> Cell:
    """Return a test's case and horizon, or just its case if all tests share the horizon."""
    return Cell(outline.title(group) if len(outline.by_horizon) > 1 else group.case)


def verdict(statistic: float, p_holm: float, untested: str) -> str:
    if untested:
        return untested
    if p_holm >= ALPHA:
        return "not significant"
    return "better" if statistic < 0 else "worse"


def lacking_verdicts(*tables: pd.DataFrame) -> list[str]:
    """Say what the tests without a verdict would need."""
    lines, tests = [], [test for table in tables for test in table.to_dict("records")]
    if needed := [test["times_needed"] for test in tests if test["untested"] == TOO_SHORT]:
        lines.append(
            f"Some tests are too short for a verdict. They need {max(needed):,} "
            "scored times, so test on a longer period."
        )
    if any(test["untested"] == ONE_REPEAT for test in tests):
        lines.append(
            "A random method with one repeat gets no verdict, since another seed might change it. "
            "Set 'repeats: 3' or more."
        )
    return lines


def significance_tables(results: Results) -> list[Table]:
    outline, tables = results.outline, []
    several = len(outline.groups) > 1
    header = ["Method", "Skill (%)", "Interval (%)", "DM", "p (Holm)", "Verdict"]
    for baseline, tests in results.significance.groupby("baseline", sort=False):
        sides: dict[bool, list[Row]] = {}
        for test in tests.itertuples():
            row = [
                Cell(outline.marked(test.method)),
                *[place(outline, Group.of(test.case, test.horizon))] * several,
                number(test.skill, ".1f"),
                interval(test.skill_low, test.skill_high),
                number(test.statistic, ".2f"),
                p_value(test.p_holm),
                Cell(verdict(test.statistic, test.p_holm, test.untested)),
            ]
            sides.setdefault(bool(test.look_ahead), []).append(row)
        tables.append(
            Table(
                f"Against {outline.marked(baseline)}",
                [header[0], *["Test rows"] * several, *header[1:]],
                [sides[ahead] for ahead in sorted(sides)],
                [
                    *[f"Here skill is over {baseline}."] * (baseline != PERSISTENCE),
                    INTERVAL.format("skills"),
                    *lacking_verdicts(tests),
                    *[LOOKS_AHEAD] * (True in sides),
                ],
                caption=f"Diebold-Mariano tests against {outline.marked(baseline)}",
            )
        )
    return tables


def rank_tables(results: Results) -> list[Table]:
    tables = []
    for ahead, ranks in results.ranks.groupby(results.ranks["look_ahead"] != ""):
        test = ranks.iloc[0]
        rows = [
            [Cell(results.outline.marked(method)), number(rank, ".2f")]
            for method, rank in zip(ranks["method"], ranks["mean_rank"], strict=True)
        ]
        note = (
            f"Friedman's test: {p_phrase(test['p_value'])}. Mean ranks that differ by at most "
            f"{test['critical_difference']:.2f} do not differ significantly (Nemenyi)."
        )
        who = "Methods that look ahead" if ahead else "True forecasts"
        title = f"{who}, ranked by NRMSE over {test['cases']} cases"
        notes, name = [note, *[LOOKS_AHEAD] * ahead], "ranks_looking_ahead" if ahead else "ranks"
        tables.append(Table(title, ["Method", "Mean rank"], [rows], notes, name))
    return tables


def p_phrase(value: float) -> str:
    text = p_value(value).text
    return f"p < {text[1:]}" if text.startswith("<") else f"p = {text}"
