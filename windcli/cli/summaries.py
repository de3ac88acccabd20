"""What `run`, `score` and `report` print of their results."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from rich.text import Text

from windcli.cli.output import note, show, show_json
from windcli.core.errors import ExitCode
from windcli.core.text import counted, printable
from windcli.reports.documents import render
from windcli.results.requirements import Requirement
from windcli.results.tables import Results

if TYPE_CHECKING:
    from windcli.workflows.run.cases import Case
    from windcli.workflows.run.plan import Plan


def conclude(
    results: Results, folder: Path, requirements: list[Requirement], as_json: bool
) -> ExitCode:
    document: dict[str, Any] = {"name": results.info["name"], "folder": str(folder)}
    document |= present(results, requirements, as_json)
    note(f"Results are in {folder}")
    if as_json:
        show_json(document)
    met = all(verdict["met"] for verdict in document["requirements"])
    return ExitCode.DONE if met else ExitCode.CHECK_FAILED


def present(
    results: Results | None, requirements: list[Requirement], as_json: bool
) -> dict[str, Any]:
    """Print the notes, the tables unless `as_json`, and the verdicts; return them for JSON."""
    if results is None:
        verdicts = [*map(_unjudged, requirements)]
        return {
            "summary": [],
            "significance": [],
            "pairwise": [],
            "requirements": verdicts,
            "notes": [],
        }
    for text in results.info["notes"]:
        note(f"Note: {printable(text)}")
    if not as_json:
        show(render(results))
    verdicts = [
        verdict for item in requirements for verdict in item.judge(results) or [_unjudged(item)]
    ]
    for verdict in verdicts:
        if not verdict["met"]:
            note(printable(_unmet(verdict)))
    if verdicts and all(verdict["met"] for verdict in verdicts):
        note(f"Requirements met: {', '.join(item.text for item in requirements)}.{_gaps(results)}")
    return {
        "summary": results.summary,
        "significance": results.significance,
        "pairwise": results.pairwise,
        "requirements": verdicts,
        "notes": results.info["notes"],
    }


def _gaps(results: Results) -> str:
    lacking = dict.fromkeys(lack["method"] for lack in results.info.get("lacks", ()))
    names = printable(", ".join(lacking))
    return f" That is on shared rows only: some lack a forecast from {names}." if lacking else ""


def _unjudged(requirement: Requirement) -> dict[str, Any]:
    """The verdict when all tasks of the main method failed."""
    unknown = dict.fromkeys(("case", "method", "horizon", "value"))
    return {"requirement": requirement.text, **unknown, "met": False}


def _unmet(verdict: dict[str, Any]) -> str:
    if verdict["method"] is None:
        return f"Requirement {verdict['requirement']} failed: the main method has no results."
    horizon = f", horizon {verdict['horizon']}" if verdict["horizon"] else ""
    value = "no such score" if verdict["value"] is None else f"{verdict['value']:.6g}"
    value += f" against {verdict['rival']}" if "rival" in verdict else ""
    filled = ", with persistence in the methods' gaps" if "gaps_filled" in verdict else ""
    return (
        f"Requirement {verdict['requirement']} failed: {verdict['method']} has {value} "
        f"in case {verdict['case']}{horizon}{filled}."
    )


def present_doubts(plans: list["Plan"]) -> None:
    """Before any work starts, say where the power looks wrong."""
    for plan in plans:
        cases = {text: case.label for case in plan.cases[::-1] for text in case.record.doubts}
        for text, label in cases.items():
            note(printable(f"Warning: {f'case {label}: ' * (len(plan.cases) > 1)}{text}"))


def present_preview(plan: "Plan", figures: dict[str, Any]) -> None:
    tasks = counted(figures["tasks"], "task")
    head = f"{figures['name']}: {tasks}, {figures['stored']:,} of them stored"
    lines = [head, *map(_case_line, plan.cases), *map(_method_line, figures["methods"])]
    show(Text("\n".join(map(printable, lines))))


def _case_line(case: "Case") -> str:
    record, horizons = case.record, ", ".join(str(steps or "pooled") for steps in case.horizons)
    start = record.label(case.settings.data.split.first_test_row(record))
    return f"  case {case.label}: {len(record):,} rows, test from {start}, horizons {horizons}"


def _method_line(method: dict[str, Any]) -> str:
    mark = f" (looks ahead: {method['look_ahead']})" if method["look_ahead"] else ""
    if method["candidates"]:
        mark = f", after a search of up to {counted(method['candidates'], 'candidate')}{mark}"
    return f"  method {method['method']}: {counted(method['tasks'], 'task')}{mark}"
