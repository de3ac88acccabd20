"""`windcli leaderboard`."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from windcli.cli import options
from windcli.cli.output import note, show, show_json


def command(
    folders: Annotated[
        list[Path], typer.Argument(metavar="FOLDER...", help="Results folders of run or score.")
    ],
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Where to write. Default: results/leaderboard."),
    ] = None,
    figures: options.Figures = None,
    style: options.Style = None,
    no_plots: options.NoPlots = False,
    as_json: options.Json = False,
) -> None:
    """Rank methods over many runs on different data."""
    from windcli.core.text import printable
    from windcli.execution.folder import ResultsFolder
    from windcli.reports.render.terminal import Paragraph, TerminalTable
    from windcli.workflows.leaderboard import leaderboard, tables, words

    target = ResultsFolder(out) if out else ResultsFolder.named("leaderboard")
    standings = leaderboard(folders, target, options.figure_formats(figures, no_plots, style))
    findings, warnings = words.findings(standings), words.warnings(standings)
    if as_json:
        document = {"folder": str(target.path), "findings": findings, "notes": warnings}
        show_json(document | {"leaderboard": standings.table})
    else:
        show(TerminalTable(replace(tables.main_table(standings), notes=())))
        for text in findings:
            show(Paragraph(text))
    for text in warnings:
        note(f"Note: {printable(text)}")
    note(f"Results are in {target.path}")
