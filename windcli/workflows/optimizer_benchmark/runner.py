"""Running a comparison from end to end."""

from functools import partial
from pathlib import Path

from windcli.execution import Execution, Executor, Tally, call_all
from windcli.execution.folder import ResultsFolder
from windcli.reports.figure_formats import Figures
from windcli.workflows.optimizer_benchmark.facts import comparison_info
from windcli.workflows.optimizer_benchmark.plan import Comparison
from windcli.workflows.optimizer_benchmark.report.writing import REPORT_FILES, write_report
from windcli.workflows.optimizer_benchmark.result_tables import collect
from windcli.workflows.optimizer_benchmark.results import STORED_FILES, Benchmark, load, store


def run_comparison(
    comparison: Comparison, execution: Execution, folder: ResultsFolder | None, figures: Figures
) -> tuple[Benchmark | None, Tally]:
    """Run the comparison, and return the results of the runs that did not fail.

    If all fail, the results are None and nothing is written.
    """
    if folder:
        folder.check((*STORED_FILES, *REPORT_FILES))
    tasks = comparison.tasks()
    with Executor(execution, folder) as executor:
        outcomes = executor.attempt("Optimizing", [run.task() for run in tasks], {})
        finished = [(task, done) for task, done in zip(tasks, outcomes, strict=True) if done]
        if not finished:
            return None, executor.tally
        info = comparison_info(comparison, execution.plugins, executor.tally)
        benchmark = Benchmark(info, **collect(comparison, finished))
        if folder:
            with folder.publishing() as staging:
                store(benchmark, staging)
                write_report(benchmark, staging, figures, partial(call_all, jobs=execution.jobs))
    return benchmark, executor.tally


def rebuild(
    source: Path, out: Path | None, figures: Figures, jobs: int | None
) -> tuple[Benchmark, Path]:
    """Build the tables, plots and page again, in `source` or with a copy of its data in `out`."""
    benchmark, folder = load(source), ResultsFolder(out or source)
    in_place = folder.path.resolve() == source.resolve()
    folder.check(REPORT_FILES if in_place else (*STORED_FILES, *REPORT_FILES))
    with folder.publishing(keep=STORED_FILES if in_place else ()) as staging:
        if not in_place:
            store(benchmark, staging)
        write_report(benchmark, staging, figures, partial(call_all, jobs=jobs))
    return benchmark, folder.path
