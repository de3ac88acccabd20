"""Fill in the field study's tables and diagram: `python -m docs.studies.field FOLDER`."""

import sys

import windcli
from docs.generate import DOCS, fill, table
from docs.studies.stored import number

PUBLISHED = " as published"


def standings(board: windcli.Leaderboard) -> str:
    """Return a row for each true forecast, with the skill of its published form where that ran."""
    where_run = board.skill_by("run").iloc[:, 0]
    everywhere = board.table.set_index("method")["failed"] == 0
    rows = []
    for row in board.sides[0].itertuples():
        twin = row.method + PUBLISHED
        published = number(where_run.get(twin)) + " ‡" * (not everywhere.get(twin, True))
        rows.append(
            (
                row.method,
                number(row.skill),
                f"{number(row.skill_low)} to {number(row.skill_high)}",
                f"{row.win_rate:.0%}",
                "yes" if row.in_confidence_set else "no",
                str(row.failed),
                published,
            )
        )
    header = ("Method", "Skill", "95% interval", "Win rate", "In confidence set", "Failed")
    return table((*header, "Skill as published †"), rows)


def by_source(board: windcli.Leaderboard) -> str:
    skill = board.skill_by("source").drop("persistence")
    rows = [(board.marked(method), *map(number, own)) for method, own in skill.iterrows()]
    return table(("Method", *skill), rows)


def write(board: windcli.Leaderboard) -> None:
    for path, part, make in (
        (DOCS.parent / "README.md", "field-study", standings),
        (DOCS / "explanation/field-study.md", "by-source", by_source),
    ):
        path.write_text(fill(path.read_text("utf-8"), part, make(board)), "utf-8")
    board.figures()["ranks"].savefig(DOCS / "images/field-study.png", dpi=100)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    write(windcli.leaderboard(sys.argv[1]))
