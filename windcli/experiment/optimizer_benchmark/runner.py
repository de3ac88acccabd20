"""Running a comparison from end to end."""

from collections.abc import Sequence
from functools import partial

from windcli.experiment.execution import Execution, Executor, Tally, call_all
from windcli.experiment.folder import ResultsFolder
from windcli.experiment.optimizer_benchmark.collecting import collect
from windcli.experiment.optimizer_benchmark.info import comparison_info
from windcli.experiment.optimizer_benchmark.plan import Comparison
from windcli.reports.optimizer_benchmark.results import Benchmark
from windcli.reports.optimizer_benchmark.storage import STORED_FILES, store
from windcli.reports.optimizer_benchmark.writing import REPORT_FILES, write_report


def run_comparison(
    comparison: Comparison, execution: Execution, folder: ResultsFolder, figures: Sequence[str]
) -> tuple[Benchmark | None, Tally]:
    """The results of the runs that did not fail; None, and nothing is written, if all did."""
    folder.check((*STORED_FILES, *REPORT_FILES))
    tasks = comparison.tasks()
    with Executor(execution, folder) as executor:
        outcomes = executor.attempt("Optimizing", tasks, {})
        finished = [(task, done) for task, done in zip(tasks, outcomes, strict=True) if done]
        if not finished:
            return None, executor.tally
        info = comparison_info(comparison, execution.plugins, executor.tally)
        benchmark = Benchmark(info, **collect(comparison, finished))
        with folder.publishing() as staging:
            store(benchmark, staging)
            write_report(benchmark, staging, figures, partial(call_all, jobs=execution.jobs))
    return benchmark, executor.tally
