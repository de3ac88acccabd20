"""`windcli audit`."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from windcli.cli import file_flags, options
from windcli.cli.output import note, show, show_json
from windcli.core.errors import ExitCode, InputError

if TYPE_CHECKING:
    from windcli.workflows.audit import Audit, Verdict
    from windcli.workflows.program_audit.auditing import Options
    from windcli.workflows.program_audit.data import AuditData

_TIMEOUT = 900


def _text(name: str, metavar: str, help: str) -> Any:
    return typer.Option(name, metavar=metavar, help=help)


@partial(file_flags.with_file_flags, keys=file_flags.OF_ONE_FILE)
def command(
    path: Annotated[
        list[str] | None, _text("--data", "FILE", "The data file that the program reads.")
    ] = None,
    section: Any = None,
    config: options.ConfigArgument = None,
    program: Annotated[
        str | None,
        _text(
            "--command",
            "TEXT",
            "The program's command line, as in 'python theirs.py {data} {out}'. It must "
            "read {data}, and write its forecasts to {out}.",
        ),
    ] = None,
    horizon: Annotated[
        str | None,
        _text(
            "--horizon", "STEPS", "How far ahead the program forecasts, as in 6 or 1h. Default: 1."
        ),
    ] = None,
    future: Annotated[
        list[str] | None,
        _text(
            "--future",
            "COLUMN",
            "A column that is known in advance, such as a weather forecast, or 'none'. "
            "Repeatable. Default: the columns that are named like forecasts.",
        ),
    ] = None,
    methods: Annotated[
        list[str] | None,
        _text("--methods", "A,B", "Audit only these columns of the program's output."),
    ] = None,
    timeout: Annotated[
        float | None,
        _text("--timeout", "SECONDS", f"Stop a run after this long. Default: {_TIMEOUT}."),
    ] = None,
    out: options.Out = None,
    overrides: options.Overrides = None,
    origins: Annotated[
        int,
        typer.Option(
            min=1, help="At how many points in time each method is tested. Fewer are faster."
        ),
    ] = 3,
    jobs: options.Jobs = None,
    scheduler: options.Scheduler = None,
    plugin: options.Plugins = None,
    as_json: options.Json = False,
) -> None:
    """Test whether a config or a program sees the future.

    The audit changes all data that was unknown when a forecast was made, and forecasts again. If
    the forecast moves, the method looks ahead, and the exit code is 1.

    A program that you name with --command runs many times, with your rights, in a scratch copy of
    this folder. That is no sandbox, so read a stranger's code first.
    """
    if program is None:
        from windcli.workflows.audit import refuse_script

        refuse_script(config or "")
        if section or horizon or future or methods or timeout or out:
            raise InputError(
                "--data, --horizon, --out and the like are for --command. Give it, or change the "
                "config with --set."
            )
        passed = _audit_config(config, overrides, origins, jobs, scheduler, plugin, as_json)
    else:
        from windcli.workflows.program_audit.auditing import Options

        if config or overrides or scheduler or plugin:
            raise InputError(
                "--command takes no config, --set, --plugin or --scheduler. Drop them, and put the "
                "whole command in quotes."
            )
        if not path:
            raise InputError("--command needs the file that the program reads. Give it as --data.")
        chosen = Options(horizon, methods or (), origins)
        passed = _audit_program(program, section, future or [], chosen, timeout, out, as_json)
    raise typer.Exit(ExitCode.DONE if passed else ExitCode.CHECK_FAILED)


def _audit_program(
    program: str,
    section: dict[str, Any],
    future: list[str],
    chosen: "Options",
    timeout: float | None,
    out: Path | None,
    as_json: bool,
) -> bool:
    from rich.console import Group

    from windcli.core.shell import command_line
    from windcli.datasets.settings import DatasetSettings
    from windcli.execution.folder import ResultsFolder
    from windcli.reports.render.terminal import Paragraph, TerminalTable
    from windcli.workflows.program_audit import page
    from windcli.workflows.program_audit.auditing import Options, audit_command
    from windcli.workflows.program_audit.data import read_data
    from windcli.workflows.program_audit.programs import split_command

    if timeout is not None and not 0 < timeout < 1e7:
        raise InputError(f"--timeout {timeout:g}: give a number of seconds above zero.")
    words, paths = split_command(program), section.pop("path")
    script = next((word for word in words[1:] if Path(word).suffix and "{" not in word), words[0])
    folder = ResultsFolder(out) if out else ResultsFolder.named(f"audit_{Path(script).stem}")
    folder.check(page.FILES)

    def read(own: dict[str, Any]) -> "AuditData":
        return read_data(DatasetSettings.model_validate(own | {"path": paths}), future)

    given: dict[str, Any] = {
        "horizon": chosen.horizon,
        "future": future,
        "methods": chosen.methods,
    }
    given |= {"origins": chosen.cuts != Options.cuts and chosen.cuts}
    given |= {"timeout": timeout, "out": out, "command": program, "data": paths}
    more = file_flags.arguments({name: value for name, value in given.items() if value})
    with file_flags.settling("audit", section, more, read):
        data = read(section)
    note("The program runs with your rights, on copies in a scratch folder.")
    with _counter() as on_run:
        audit = audit_command(program, data, replace(chosen, on_run=on_run), timeout or _TIMEOUT)
    again = ["windcli", "audit", *more, *file_flags.arguments(section)]
    written = page.publish_finding(audit, folder, command_line(again))
    if as_json:
        facts = asdict(audit) | {"step": audit.step and audit.step.total_seconds()}
        show_json({"passed": audit.passed, "methods": facts.pop("verdicts")} | facts)
    else:
        table = TerminalTable(replace(page.verdict_table(audit), notes=()))
        verdict = Paragraph(page.headline(audit), "green" if audit.passed else "bold red")
        show(Group(table, verdict, *map(Paragraph, page.statements(audit))))
    for text in audit.notes:
        note(f"Note: {text}")
    note(f"The finding is in {written}")
    return audit.passed


@contextmanager
def _counter() -> Iterator[Callable[[int], None]]:
    """The number of runs is not known beforehand, so a terminal gets a count and no bar."""
    from rich.console import Console

    if not sys.stderr.isatty():
        yield lambda runs: None
        return
    with Console(stderr=True).status("Run 1") as status:
        yield lambda runs: status.update(f"Run {runs + 1}; most audits take 8 to 40")


def _audit_config(
    config: str | None,
    overrides: list[str] | None,
    origins: int,
    jobs: int | None,
    scheduler: str | None,
    plugin: list[Path] | None,
    as_json: bool,
) -> bool:
    from windcli.config.study import load_study
    from windcli.workflows.audit import audit_plan
    from windcli.workflows.run.plan import make_plan

    plugins = options.load_plugins(plugin)
    plan = make_plan(load_study(config or options.default_config(), overrides or ()))
    with options.execution(jobs, plugins, scheduler) as execution:
        audit = audit_plan(plan, origins, execution)
    if audit.shortened:
        note("Note: the optimizers ran on shortened budgets.")
    if as_json:
        methods = [asdict(verdict) for verdict in audit.verdicts]
        show_json({"passed": audit.passed, "trusted": audit.trusted, "methods": methods})
    else:
        _print(audit)
    return audit.passed


def _print(audit: "Audit") -> None:
    from rich.table import Table
    from rich.text import Text

    from windcli.core.text import printable

    table = Table("method", "audit", "finding", box=None, pad_edge=False)
    table.columns[0].overflow = table.columns[2].overflow = "fold"
    for verdict in audit.verdicts:
        mark = Text("pass", "green") if verdict.passed else Text("LEAK", "bold red")
        texts = (Text(printable(text)) for text in (verdict.method, _finding(verdict)))
        table.add_row(next(texts), mark, next(texts))
    show(table)
    print()
    if audit.trusted:
        print(f"Taken on trust as weather forecasts: {printable(', '.join(audit.trusted))}.")
    leaks = sum(not verdict.passed for verdict in audit.verdicts)
    total = len(audit.verdicts)
    print(f"{leaks} of {total} methods look ahead." if leaks else f"All {total} methods pass.")


def _finding(verdict: "Verdict") -> str:
    if verdict.passed:
        return f"Nothing moved at {verdict.origins} origin{'s' * (verdict.origins > 1)}."
    more = f" and {len(verdict.moved) - 3} more" if len(verdict.moved) > 3 else ""
    amount = f"{verdict.amount:,.0f}" if verdict.amount >= 100 else f"{verdict.amount:.3g}"
    case = "" if verdict.case == "all" else f" in case {verdict.case}"
    return (
        f"{', '.join(verdict.moved[:3])}{more} moved by up to {f'{amount} {verdict.unit}'.strip()} "
        f"({100 * verdict.share_of_capacity:.3g}% of capacity) at origin {verdict.origin}{case}. "
        f"Cause: {'; '.join(verdict.causes)}."
        + ("" if verdict.marked else " The results of 'run' do not mark this.")
    )
