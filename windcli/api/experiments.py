"""`windcli.run`, which runs an experiment."""

from collections.abc import Sequence
from pathlib import Path

from windcli.api.arguments import (
    Data,
    FilePath,
    FilePaths,
    opened_study,
    plugins_of,
    warn_of_doubts,
)
from windcli.api.outcomes import Results, extended
from windcli.config.document import ConfigSource
from windcli.config.python_values import Overrides
from windcli.core.failures import TasksFailedError
from windcli.execution import Execution
from windcli.execution.folder import ResultsFolder
from windcli.reports.figure_formats import figure_formats
from windcli.workflows.run.plan import make_plan
from windcli.workflows.run.runner import run_plan


def run(
    config: ConfigSource,
    data: Data = None,
    weather: Data = None,
    *,
    overrides: Overrides = (),
    reference: str | None = None,
    out: FilePath | None = None,
    jobs: int | None = None,
    plugins: FilePaths = (),
    plots: bool = True,
    figures: str | Sequence[str] = (),
    style: str | None = None,
    scheduler: str | None = None,
    fresh: bool = False,
) -> Results:
    """Run an experiment and return its tables, as `windcli run` does.

    :param config: A path, the name of a shipped config, or the config as a dict.
    :param data: A frame or a path, in place of the config's data. Its time is a column or the
        index. It is never changed, and is checked as a file is: power that looks wrong gives an
        `InputWarning`.
    :param weather: Weather forecasts, likewise.
    :param overrides: Changes to the config, as `{"model.hidden": 40}` or `["model.hidden=40"]`.
    :param reference: The method that `pairwise` tests against each rival.
    :param out: The results folder. Without it, nothing is written and no finished task is reused.
    :param jobs: Worker processes; by default, all cores. With 1, the tasks run in this process.
    :param plugins: Python files with more components.
    :param plots: Whether `out` gets plots.
    :param figures: More formats for those plots: `pdf`, `svg`.
    :param style: `paper` draws them for a journal.
    :param scheduler: The address of a Dask scheduler, whose workers then run the tasks.
    :param fresh: Discard the tasks that `out` has stored.
    :raises TasksFailedError: If tasks fail. Its `results` holds the other tasks' tables.
    """
    execution = Execution(jobs, plugins_of(plugins), scheduler=scheduler, fresh=fresh)
    formats = figure_formats(figures, not plots, style)
    folder = None if out is None else ResultsFolder(Path(out).expanduser())
    with opened_study(config, data, weather, overrides, reference) as study:
        plan = make_plan(study)
        warn_of_doubts(case.record for case in plan.cases)
        found, tally = run_plan(plan, execution, folder, formats)
    results = None if found is None else extended(Results, found)
    if results is None or tally.failures:
        raise TasksFailedError(tally.failures, results)
    return results
