"""Running a study from end to end."""

import os
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from windcli.core.plugins import Plugin
from windcli.experiment.collecting import Collector
from windcli.experiment.data_tables import components_table, flags_table
from windcli.experiment.document import ConfigSource
from windcli.experiment.execution import Execution, execute
from windcli.experiment.folder import ResultsFolder
from windcli.experiment.plan import Plan, make_plan
from windcli.experiment.run_info import run_info
from windcli.experiment.study import load_study
from windcli.experiment.written_config import written_config
from windcli.reports.results import Results, build_results
from windcli.reports.writing import write_results


def run(
    config: ConfigSource,
    *,
    overrides: Sequence[str] = (),
    out: str | os.PathLike[str] | None = None,
    jobs: int | None = None,
    plugins: Sequence[str | os.PathLike[str]] = (),
    plots: bool = True,
) -> Results:
    """Run a config (a path, a shipped config's name, or a mapping) and return its tables.

    `overrides` are `key=value` texts, as for `--set`. Files are written only if `out` is given.
    """
    loaded = tuple(Plugin.read(Path(path)) for path in plugins)
    for plugin in loaded:
        plugin.load()
    plan = make_plan(load_study(config, overrides))
    folder = None if out is None else ResultsFolder(Path(out))
    return run_plan(plan, Execution(jobs, loaded), folder, plots)


def run_plan(
    plan: Plan, execution: Execution, folder: ResultsFolder | None, plots: bool = True
) -> Results:
    if folder:
        folder.check()
    shared: dict[str, Any] = {case.record.checksum: case.record for case in plan.cases}
    shared |= _decompose(plan, shared, execution)
    outcomes = execute("Forecasting", plan.forecast_tasks, shared, execution)
    collector = Collector(plan, list(zip(plan.forecast_tasks, outcomes, strict=True)))
    flags = flags_table(plan)
    results = build_results(
        collector.forecasts(),
        run_info(plan, flags, collector.task_facts()),
        config=written_config(plan.study),
        timings=collector.timings(),
        history=collector.searches("history"),
        fronts=collector.searches("fronts"),
        components=components_table(plan, shared),
        flags=flags,
    )
    if folder:
        with folder.publishing() as staging:
            write_results(results, staging, plots)
    return results


def _decompose(plan: Plan, shared: dict[str, Any], execution: Execution) -> dict[str, Any]:
    """Each decomposition once, for all the methods, horizons and repeats that use it."""
    tasks = plan.decomposition_tasks
    if not tasks:
        return {}
    chunks = defaultdict(list)
    for task, outcome in zip(tasks, execute("Decomposing", tasks, shared, execution), strict=True):
        chunks[plan.lags_key(task.key)].append(outcome.result["lags"])
    return {key: np.concatenate(parts) for key, parts in chunks.items()}
