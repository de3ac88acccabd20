"""Building a results folder's report again, or comparing several folders."""

from collections.abc import Sequence
from contextlib import nullcontext
from functools import partial
from pathlib import Path

from windcli.core.errors import InputError
from windcli.execution.calls import call_all, in_background
from windcli.execution.folder import ResultsFolder
from windcli.reports.figure_formats import Figures
from windcli.reports.writing import MAIN_FILES, REPORT_FILES, write_report, write_stored
from windcli.results.comparison import combine
from windcli.results.storage import read_results
from windcli.results.tables import Results, with_reference


def report(
    folders: Sequence[Path],
    out: Path | None,
    figures: Figures,
    jobs: int | None,
    reference: str | None = None,
) -> tuple[Results, Path]:
    """Write the report of one or several folders, and return the results and where it is."""
    sources = {folder.resolve(): folder for folder in folders}
    several = len(sources) > 1
    target = ResultsFolder.named("comparison") if several else ResultsFolder(folders[0])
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
    results = with_reference(results, reference)
    publish(results, target, figures, jobs, in_place)
    return results, target.path


def publish(
    results: Results,
    folder: ResultsFolder,
    figures: Figures,
    jobs: int | None,
    in_place: bool = False,
) -> None:
    """Write the results' files. `in_place` says that the folder already holds the stored tables."""
    with folder.publishing(keep=["*"] if in_place else ()) as staging:
        store = partial(write_stored, results, staging)
        spread, aside = partial(call_all, jobs=jobs), partial(in_background, jobs=jobs)
        with nullcontext() if in_place else aside(store):
            write_report(results, staging, figures, spread, aside)
