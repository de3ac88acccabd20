"""What the fits chose on their training rows: weights, inputs and groups of components."""

import re
from typing import Any

from windcli.reports.render.table import Cell, Row, Table
from windcli.results.outline import Group
from windcli.results.tables import Results

_MOST_ROWS = 100
_OWN_SERIES = re.compile(r"(?<![\w ])power(?![\w ])")
"""In the name of an input, this word stands for whatever is forecast."""

_TITLES = {
    "weights": ("The weights of each blend", "Weights"),
    "inputs": (
        "The inputs that were kept",
        "Inputs, from the most mutual information to the least",
    ),
    "groups": ("The components that were joined", "Groups"),
}


def choice_tables(results: Results) -> list[Table]:
    tasks = [task for task in results.info["tasks"] if task["method"] in results.outline.methods]
    pairs = [(task, choice) for task in tasks for choice in task.get("choices", ())]
    by_kind = {what: [pair for pair in pairs if pair[1]["what"] == what] for what in _TITLES}
    return [_table(results, what, own) for what, own in by_kind.items() if own]


def _table(results: Results, what: str, pairs: list[tuple[dict[str, Any], Any]]) -> Table:
    outline, (title, heading) = results.outline, _TITLES[what]
    shown = [(task, own) for task, own in pairs if task["repeat"] == own["fit"] == 1][:_MOST_ROWS]
    several, parts = len(outline.groups) > 1, any(choice["part"] for _, choice in shown)
    rows: list[Row] = [
        [
            Cell(outline.marked(task["method"])),
            *[Cell(outline.title(Group.of(task["case"], task["horizon"])))] * several,
            *[Cell(choice["part"])] * parts,
            Cell(_text(what, choice["chosen"], outline.worded("power", task["case"]))),
        ]
        for task, choice in shown
    ]
    header = ["Method", *["Test rows"] * several, *["Part"] * parts, heading]
    note = "These are from the first fit of the first repeat. run.json has them all."
    return Table(title, header, [rows], [note] * (len(shown) < len(pairs)), f"chosen_{what}")


def _text(what: str, chosen: Any, quantity: str) -> str:
    if what == "weights":
        return ", ".join(f"{label} {weight:.2f}" for label, weight in chosen.items())
    if what == "groups":
        return "; ".join(" + ".join(map(str, group)) for group in chosen)
    return ", ".join(_OWN_SERIES.sub(lambda _: quantity, name) for name in chosen)
