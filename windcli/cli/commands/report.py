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
    figures: options.Figures = None,
    no_plots: options.NoPlots = False,
    jobs: options.Jobs = None,
    require: options.Require = None,
    as_json: options.Json = False,
) -> None:
    """Build a run's report again, or compare runs."""
    from windcli.cli.presenting import conclude, publish
    from windcli.experiment.folder import ResultsFolder
    from windcli.experiment.requirements import Requirement
    from windcli.reports.combining import combine
    from windcli.reports.optimizer_benchmark.storage import KIND
    from windcli.reports.reading import read_info, read_results
    from windcli.reports.writing import MAIN_FILES, REPORT_FILES

    formats = options.figure_formats(figures, no_plots)
    requirements = [Requirement.parse(text) for text in require or ()]
    sources = {folder.resolve(): folder for folder in folders}
    first, several = folders[0], len(sources) > 1
    if optimizers := [folder for folder in folders if read_info(folder)["kind"] == KIND]:
        from windcli.cli.optimizer_report import rebuild

        if several or requirements:
            raise InputError(
                f"{optimizers[0]} compares optimizers, and holds no forecasts. "
                "Report on it alone, and without --require."
            )
        rebuild(first, out, formats, as_json, jobs)
        return
    target = ResultsFolder.named("comparison") if several else ResultsFolder(first)
    target = ResultsFolder(out) if out else target
    in_place = target.path.resolve() in sources
    if in_place and several:
        raise InputError(f"{target.path} is one of the runs to compare. Choose another with --out.")
    target.check(REPORT_FILES if in_place else MAIN_FILES)
    named = len({path.name for path in sources}) == len(sources)
    runs = {
        path.name if named else str(given): read_results(given) for path, given in sources.items()
    }
    results = combine(runs) if several else next(iter(runs.values()))
    publish(results, target, formats, jobs, in_place)
    raise typer.Exit(conclude(results, target.path, requirements, as_json))
