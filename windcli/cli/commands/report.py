"""`windcli report`."""

from pathlib import Path
from typing import Annotated

import typer

from windcli.cli import options
from windcli.core.errors import InputError


def command(
    folders: Annotated[
        list[Path], typer.Argument(metavar="DIR...", help="Results folders to report on.")
    ],
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR",
            help="Where to write. Default: the folder itself, or results/comparison for several.",
        ),
    ] = None,
    reference: options.Reference = None,
    figures: options.Figures = None,
    style: options.Style = None,
    no_plots: options.NoPlots = False,
    jobs: options.Jobs = None,
    require: options.Require = None,
    as_json: options.Json = False,
) -> None:
    """Rebuild a report, or compare runs on the same data."""
    from windcli.cli.summaries import conclude
    from windcli.execution.folder import ResultsFolder
    from windcli.results.requirements import Requirement
    from windcli.results.storage import read_info
    from windcli.workflows.optimizer_benchmark.results import KIND
    from windcli.workflows.report import report

    formats = options.figure_formats(figures, no_plots, style)
    requirements = [Requirement.parse(text) for text in require or ()]
    for folder in folders:
        ResultsFolder(folder).settle()
    if optimizers := [folder for folder in folders if read_info(folder)["kind"] == KIND]:
        from windcli.cli.optimizer_report import conclude_rebuilt
        from windcli.workflows.optimizer_benchmark.runner import rebuild

        if len({folder.resolve() for folder in folders}) > 1 or requirements or reference:
            raise InputError(
                f"{optimizers[0]} compares optimizers, and holds no forecasts. "
                "Report on it alone, and without --require or --reference."
            )
        conclude_rebuilt(*rebuild(folders[0], out, formats, jobs), as_json)
        return
    results, folder = report(folders, out, formats, jobs, reference)
    raise typer.Exit(conclude(results, folder, requirements, as_json))
