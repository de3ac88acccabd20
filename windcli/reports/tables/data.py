"""Tables that show what was done to the data."""

from collections import Counter

from windcli.reports.render.table import Cell, Table, number
from windcli.results.facts import CaseFacts
from windcli.results.outline import Group
from windcli.results.tables import Results


def record_table(results: Results) -> Table:
    rows = [
        [
            Cell(label),
            *(Cell(str(case[key])) for key in ("start", "test_start", "end")),
            Cell(results.outline.duration(1, label)),
            _capacity(case),
            *(number(case[key], ",.0f") for key in ("rows", "missing_power")),
            Cell("; ".join(f"{reason}: {count:,}" for reason, count in case["counts"].items())),
        ]
        for label, case in results.outline.cases.items()
    ]
    header = ["Case", "From", "Tested from", "To", "Step", results.outline.with_unit("Capacity")]
    return Table(
        "The data", [*header, "Rows", results.outline.worded("Without power"), "On reading"], [rows]
    )


def _capacity(case: CaseFacts) -> Cell:
    if case["capacity"]:
        return number(case["capacity"], ",.10g")
    return Cell("none" if case.get("quantity") else "from the data")


def cleaning_tables(results: Results) -> list[Table]:
    cases = [case for case in results.outline.cases.values() if case["flagged"]]
    counts: dict[str, Counter[str]] = {}
    for case in cases:
        for period, by_rule in case["flagged"].items():
            for rule, count in by_rule.items():
                kept = period == "test" and not case["test_cleaned"]
                counts.setdefault(rule, Counter())["kept" if kept else period] += count
    headers = {
        "training": "Training rows dropped",
        "test": "Test rows dropped",
        "kept": "Test rows kept",
    }
    used = [key for key in headers if any(key in own for own in counts.values())]
    rows = [
        [Cell(rule), *(number(own[key], ",.0f") for key in used)] for rule, own in counts.items()
    ]
    title = "Rows flagged by cleaning" + (f", in {len(cases)} cases" if len(cases) > 1 else "")
    return [Table(title, ["Rule", *(headers[key] for key in used)], [rows])] if rows else []


def row_table(results: Results) -> Table:
    skipped: Counter[Group] = Counter()
    for task in results.info["tasks"]:
        group = Group.of(task["case"], task["horizon"])
        skipped[group] = max(skipped[group], task["skipped"])
    left_out = {Group(row["case"], row["horizon"]): row["rows"] for row in results.info["left_out"]}
    rows = [
        [
            Cell(results.outline.title(group)),
            number(len(results.aligned[group].shared("time")), ",.0f"),
            number(left_out[group], ",.0f"),
            number(skipped[group], ",.0f"),
        ]
        for group in results.outline.groups
    ]
    note = (
        "All methods are scored on the same rows. A row is left out if it has no actual value, or "
        "if only some methods forecast it. Skipped counts the rows for which a method lacked an "
        "input, for the method with the most."
    )
    return Table(
        "Rows that were scored", ["Test rows", "Scored", "Left out", "Skipped"], [rows], [note]
    )
