"""The leaderboard's tables for people."""

import pandas as pd

from windcli.core.durations import parse_duration
from windcli.core.text import listed
from windcli.reports.render.table import Cell, Row, Table, number
from windcli.results.outline import MARK
from windcli.workflows.leaderboard.entries import POOLED
from windcli.workflows.leaderboard.standings import Standings

_HEADER = [
    "Method", "Skill (%)", "95% interval", "Win rate", "Mean rank", "In set", "Failed", "Seconds",
]  # fmt: skip
_NOTE = (
    "The intervals resample whole sources. The set is the model confidence set, at 95%. "
    "Failed counts the tasks on which a method failed or did "
    "not run; there it has the score of persistence. The seconds are the mean for one task."
)
_APART = f"{MARK} Looks ahead, and is ranked only among such methods."


def main_table(standings: Standings) -> Table:
    sides = [side for side in standings.sides if len(side)]
    groups = [[_row(standings, row) for _, row in side.iterrows()] for side in sides]
    notes = [_NOTE, *[_APART] * bool(len(standings.sides[1]))]
    return Table(f"Leaderboard over {standings.extent}", _HEADER, groups, notes, "leaderboard")


def _row(standings: Standings, row: pd.Series) -> Row:
    low, high, ahead = row["skill_low"], row["skill_high"], bool(row["look_ahead"])
    best = not ahead and row["skill"] == standings.sides[0]["skill"].max()
    return [
        Cell(standings.marked(row["method"])),
        number(row["skill"], ".1f", bold=best),
        Cell("" if pd.isna(low) else f"{low:z.1f} to {high:z.1f}", low),
        number(row["win_rate"], ".0%"),
        number(row["mean_rank"], ".2f"),
        Cell("" if ahead else "yes" if row["in_confidence_set"] else "no"),
        number(row["failed"], ".0f"),
        number(row["seconds"], ",.2f"),
    ]


def skill_tables(standings: Standings) -> list[Table]:
    """Return the skill by source and by horizon, where there are several."""
    tables = []
    for column, subject in (("source", "source"), ("ahead", "horizon")):
        if (skill := standings.skill_by(column)).shape[1] < 2:
            continue
        if column == "ahead":
            skill = skill[sorted(skill, key=_length)]
        groups = [
            [
                [Cell(standings.marked(method)), *(number(own, ".1f") for own in skill.loc[method])]
                for method in side["method"]
            ]
            for side in standings.sides
            if len(side)
        ]
        notes = ["Only the tasks on which a method ran count here."]
        header, name = ["Method", *skill.columns], f"skill_by_{subject}"
        tables.append(Table(f"Skill (%) by {subject}", header, groups, notes, name))
    return tables


def _length(ahead: str) -> tuple[int, float]:
    """Order durations first, then counts of steps, then pooled leads."""
    if " " not in ahead:
        return 0, parse_duration(ahead).total_seconds()
    return (2, 0) if ahead == POOLED else (1, int(ahead.split()[0].replace(",", "")))


def source_table(standings: Standings) -> Table:
    tasks = standings.tasks.drop_duplicates("task")
    rows = [
        [
            Cell(str(source)),
            *(Cell(listed(list(own[name].unique()))) for name in ("run", "case", "ahead")),
            number(len(own), ",.0f"),
        ]
        for source, own in tasks.groupby("source", sort=False)
    ]
    note = "Cases that share a file are one source. To group them otherwise, set a case's 'source'."
    return Table("Sources", ["Source", "Runs", "Cases", "Horizons", "Tasks"], [rows], [note])
