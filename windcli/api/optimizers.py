"""`windcli.benchmark_optimizers`, which compares optimizers on test functions."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from windcli.api.arguments import FilePath, FilePaths, plugins_of
from windcli.api.outcomes import Benchmark, extended
from windcli.config.python_values import Overrides, assignments, plain
from windcli.core.failures import TasksFailedError
from windcli.execution import Execution
from windcli.execution.folder import ResultsFolder
from windcli.reports.figure_formats import figure_formats
from windcli.workflows.optimizer_benchmark.plan import Request, make_comparison
from windcli.workflows.optimizer_benchmark.runner import run_comparison

Names = str | Iterable[str] | None


def benchmark_optimizers(
    optimizers: Names = None,
    suite: str | None = None,
    *,
    functions: Names = None,
    variants: Names = None,
    reference: str | None = None,
    dimensions: int | None = None,
    population: int | None = None,
    evaluations: int | None = None,
    runs: int | None = None,
    seed: int = 1,
    overrides: Overrides = (),
    surfaces: bool = False,
    out: FilePath | None = None,
    jobs: int | None = None,
    plugins: FilePaths = (),
    plots: bool = True,
    figures: str | Sequence[str] = (),
    style: str | None = None,
    scheduler: str | None = None,
    fresh: bool = False,
) -> Benchmark:
    """Compare optimizers on test functions, as `windcli benchmark-optimizers` does.

    Each argument is the command's flag of that name, and None stands for the suite's choice.
    Those from `out` on are as for `run`.

    :param optimizers: Their names, as in `["pso", "de"]`.
    :param overrides: Changes to their settings, as in `{"pso.social": 1.5}`.
    :raises TasksFailedError: If runs fail. Its `results` holds the other runs' tables.
    """
    execution = Execution(jobs, plugins_of(plugins), scheduler=scheduler, fresh=fresh)
    formats = figure_formats(figures, not plots, style)
    request = Request(
        suite=suite,
        optimizers=_joined(optimizers),
        functions=_joined(functions),
        variants=_joined(variants),
        reference=reference,
        dimensions=plain(dimensions),
        population=plain(population),
        evaluations=plain(evaluations),
        runs=plain(runs),
        seed=plain(seed),
        overrides=assignments(overrides),
        surfaces=surfaces,
        has_plugins=bool(plugins),
    )
    folder = None if out is None else ResultsFolder(Path(out).expanduser())
    found, tally = run_comparison(make_comparison(request), execution, folder, formats)
    benchmark = None if found is None else extended(Benchmark, found)
    if benchmark is None or tally.failures:
        raise TasksFailedError(tally.failures, benchmark)
    return benchmark


def _joined(names: Names) -> str | None:
    return names if names is None or isinstance(names, str) else ",".join(map(str, names))
