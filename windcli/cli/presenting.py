"""What `run`, `score` and `report` print of their results."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

from windcli.cli.output import note, show, show_json
from windcli.core.errors import ExitCode
from windcli.experiment.execution import call_all
from windcli.experiment.folder import ResultsFolder
from windcli.experiment.requirements import Requirement
from windcli.reports.results import Results
from windcli.reports.terminal import render
from windcli.reports.text import printable
from windcli.reports.writing import write_report, write_results


def publish(
    results: Results,
    folder: ResultsFolder,
    figures: Sequence[str],
    jobs: int | None,
    in_place: bool = False,
) -> None:
    """`in_place` says that the folder already holds the stored tables."""
    write = write_report if in_place else write_results
    with folder.publishing(keep=["*"] if in_place else ()) as staging:
        write(results, staging, figures, partial(call_all, jobs=jobs))


def conclude(
    results: Results, folder: Path, requirements: list[Requirement], as_json: bool
) -> ExitCode:
    document = {"name": results.info["name"], "folder": str(folder)}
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
        return {"summary": [], "significance": [], "requirements": verdicts, "notes": []}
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
        note(f"Requirements met: {', '.join(item.text for item in requirements)}.")
    return {
        "summary": results.summary,
        "significance": results.significance,
        "requirements": verdicts,
        "notes": results.info["notes"],
    }


def _unjudged(requirement: Requirement) -> dict[str, Any]:
    """The verdict when all tasks of the main method failed."""
    unknown = dict.fromkeys(("case", "method", "horizon", "value"))
    return {"requirement": requirement.text, **unknown, "met": False}


def _unmet(verdict: dict[str, Any]) -> str:
    if verdict["method"] is None:
        return f"Requirement {verdict['requirement']} failed: the main method has no results."
    horizon = f", horizon {verdict['horizon']}" if verdict["horizon"] else ""
    value = "no such score" if verdict["value"] is None else f"{verdict['value']:.6g}"
    return (
        f"Requirement {verdict['requirement']} failed: {verdict['method']} has {value} "
        f"in case {verdict['case']}{horizon}."
    )
