"""The finding in words: for the terminal, and as one page for a review."""

from pathlib import Path

from windcli.core.durations import format_duration
from windcli.core.text import counted, listed
from windcli.core.version import __version__
from windcli.execution.folder import ResultsFolder
from windcli.reports.render.page import PageOpening, Section, write_page
from windcli.reports.render.table import Cell, Table, markdown, number
from windcli.workflows.program_audit.changes import ENLARGEMENT
from windcli.workflows.program_audit.finding import Cause, ProgramAudit, ProgramVerdict

FILES = ("finding.html", "finding.md")
_MOST_DESCRIBED = 3
_TYPICAL: dict[Cause, str] = {
    "target_time": "an input that is measured at the target time. If it is a forecast that is "
    "known at the origin, name it with --future",
    "power_at_target": "a window of inputs that ends after the origin. Check also that the "
    "program stamps each forecast with its target's time, and that --horizon is right",
    "smoothing": "a smoothing or a decomposition of the whole series",
    "shuffled_split": "a shuffled split, which trains on rows from after the test rows",
    "statistic": "a scaler or another statistic of all rows, or of a choice made on the test",
    "whole_series": "a decomposition or a scaler of the whole series, or of training, tuning or "
    "early stopping on the test",
}
_CHANGES = {
    "shuffled": "shuffled",
    "enlarged": f"shuffled and multiplied by {ENLARGEMENT}",
    "sorted": "sorted",
    "lowered": "lowered",
    "nudged": "lowered a little",
}
_LIMITS = (
    "The audit cannot see a leak that is already in the data or in another file, or settings that "
    "the authors chose by hand on the test. A leak shows that the scores are not those of a true "
    "forecast, and not how much of the skill it explains."
)


def headline(audit: ProgramAudit) -> str:
    leaks = [f"'{verdict.method}'" for verdict in audit.verdicts if not verdict.passed]
    if not leaks:
        return "No look-ahead was found."
    which = f", in {listed(leaks)}" if len(leaks) < len(audit.verdicts) else ""
    return f"The program looks ahead{which}."


def statements(audit: ProgramAudit) -> list[str]:
    """Return a paragraph for each of the first leaks and passes, and what was taken on trust."""
    ordered = sorted(audit.verdicts, key=lambda verdict: verdict.passed)[:_MOST_DESCRIBED]
    found = [_pass(own) if own.passed else _leak(own, audit) for own in ordered]
    trusted = f"Taken on trust as known ahead: {listed(audit.trusted)}."
    return found + [trusted] * bool(audit.trusted)


def _leak(verdict: ProgramVerdict, audit: ProgramAudit) -> str:
    assert verdict.cause
    scatter = f", where equal runs differ by {_amount(verdict.scatter, verdict)}"
    return (
        f"'{verdict.method}' depends on {_columns(verdict)} from {_reach(verdict, audit)} after "
        f"its origin. When the values after {verdict.cut} were {_CHANGES[str(verdict.change)]}, "
        f"forecasts made before then moved by up to {_amount(verdict.amount, verdict)}"
        f"{scatter * bool(verdict.scatter)}. This is typical of {_TYPICAL[verdict.cause]}."
    )


def _pass(verdict: ProgramVerdict) -> str:
    least = _amount(verdict.smallest_move, verdict)
    if verdict.scatter:
        return (
            f"'{verdict.method}' moved no more than it does between equal runs. A leak that moves "
            f"it by less than about {least} could have gone unseen; a fixed seed would show it."
        )
    return (
        f"'{verdict.method}' did not move. A leak that moves it by less than {least} could have "
        "gone unseen."
    )


def _amount(value: float, verdict: ProgramVerdict) -> str:
    text = f"{f'{value:,.0f}' if value >= 10 else f'{value:.2g}'} {verdict.unit}".strip()
    capacity = verdict.capacity
    return f"{text} ({100 * value / capacity:.3g}% of capacity)" if capacity else text


def _columns(verdict: ProgramVerdict) -> str:
    among = f"some of {listed(list(verdict.among), 4)}"
    return listed([*verdict.columns, *[among] * bool(verdict.among)])


def _reach(verdict: ProgramVerdict, audit: ProgramAudit) -> str:
    steps = counted(verdict.steps_ahead, "step")
    if verdict.unbounded:
        return f"{steps} or more"
    return f"{steps} ({format_duration(verdict.steps_ahead * audit.step)})" if audit.step else steps


def verdict_table(audit: ProgramAudit) -> Table:
    def row(verdict: ProgramVerdict) -> list[Cell]:
        return [
            Cell(verdict.method),
            Cell("pass") if verdict.passed else Cell("LEAK", bold=True),
            Cell(_columns(verdict)),
            Cell("" if verdict.passed else _reach(verdict, audit)),
            Cell(" to ".join(map(str, dict.fromkeys(verdict.horizons))), verdict.horizons[0]),
            number(verdict.forecasts, ",.0f"),
            number(verdict.rmse, ",.1f" if verdict.rmse >= 10 else ".3g"),
            number(verdict.skill, ".1f"),
        ]

    units = {verdict.unit for verdict in audit.verdicts}
    error = f"RMSE ({unit})" if len(units) == 1 and (unit := units.pop()) else "RMSE"
    header = ["Forecast", "Audit", "Through", "Sees ahead", "Horizon", "n", error, "Skill (%)"]
    step = f"A step is {format_duration(audit.step)}." if audit.step else "A step is one row."
    note = f"Skill is the gain in RMSE over persistence, in the first run. {step}"
    return Table("Verdicts", header, [[row(verdict) for verdict in audit.verdicts]], [note])


def _method(audit: ProgramAudit) -> str:
    return (
        f"The program was run {audit.runs} times: on the data, and on copies in which "
        f"{listed(audit.changed)} had other values after a cut. The cuts were at "
        f"{listed(audit.cuts)}. A true forecast that is made before a cut cannot depend on those "
        "values. A move counts only if a permutation test sets it apart from the program's own "
        "scatter between equal runs."
    )


def publish_finding(audit: ProgramAudit, folder: ResultsFolder, command: str = "") -> Path:
    """Write the page and the same as Markdown, and return the page's path.

    `command` is the one that repeats the audit.
    """
    title = "Audit for look-ahead"
    facts = {"Program": audit.program, "Data": audit.data, "Forecasts": audit.period}
    opening = PageOpening(title, facts, [headline(audit), *statements(audit)])
    sums = " ".join(f"{name}: {digest[:16]}." for name, digest in audit.checksums.items())
    method = [_method(audit), *filter(None, [" ".join(audit.notes)]), _LIMITS]
    method += [f"Checksums (SHA-256, first 16 digits). {sums}"] * bool(sums)
    method += [f"To repeat this audit: {command}"] * bool(command)
    table = verdict_table(audit)
    with folder.publishing() as staging:
        write_page(staging, opening, [Section("Result", tables=[table]), Section("Method", method)])
        (staging / "report.html").rename(staging / FILES[0])
        paragraphs = [*opening.paragraphs, *method, f"Written by windcli {__version__}."]
        (staging / FILES[1]).write_text(markdown(title, paragraphs, [table]), "utf-8", newline="\n")
    return folder.path / FILES[0]
