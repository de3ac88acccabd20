"""Running a study from end to end."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from windcli.config.written_config import written_config
from windcli.core.errors import InputError
from windcli.core.plugins import Plugin
from windcli.execution import Execution, Executor, Tally, TaskStore
from windcli.execution.folder import ResultsFolder
from windcli.execution.threads import one_thread
from windcli.reports.figure_formats import NO_FIGURES, Figures
from windcli.reports.writing import MAIN_FILES
from windcli.results.tables import Results, build_results
from windcli.workflows.report import publish
from windcli.workflows.run import portfolio, result_tables
from windcli.workflows.run.conditions import conditions_table
from windcli.workflows.run.decomposing import Components, Decomposer
from windcli.workflows.run.facts import run_info
from windcli.workflows.run.plan import Plan
from windcli.workflows.run.provenance import with_provenance
from windcli.workflows.run.result_tables import Finished
from windcli.workflows.run.search.results import search_notes, search_table
from windcli.workflows.run.search.rounds import Searching, run_searches, with_winners
from windcli.workflows.run.tasks import forecast_task


def result_folders(plans: Sequence[Plan], out: Path | None) -> list[ResultsFolder]:
    folders = [
        ResultsFolder(out) if out else ResultsFolder.named(plan.study.config.name) for plan in plans
    ]
    if len({folder.path for folder in folders}) < len(folders):
        raise InputError(
            "two configs would write to one folder. Drop --out and give each its own 'name', "
            "or run them one by one."
        )
    for folder in folders:
        check_folder(folder)
    return folders


def check_folder(folder: ResultsFolder) -> None:
    """Refuse a folder before any work is done for it."""
    folder.check((*MAIN_FILES, "forecasts.csv"))


def run_plan(
    plan: Plan, execution: Execution, folder: ResultsFolder | None, figures: Figures = NO_FIGURES
) -> tuple[Results | None, Tally]:
    """Run the plan, and return the results of the tasks that did not fail.

    If all fail, the results are None and nothing is written.
    """
    if folder:
        check_folder(folder)
    with Executor(execution, folder) as executor:
        decomposer = Decomposer(executor)
        searches = run_searches(plan, decomposer, executor, execution.on_progress)
        plan = with_winners(plan, searches)
        shared: dict[str, Any] = {**plan.panels, **decomposer.complete(_components(plan))}
        tasks = [forecast_task(plan, planned) for planned in plan.backtests]
        outcomes = zip(plan.backtests, executor.attempt("Forecasting", tasks, shared), strict=True)
        ended = [(own, end.result["backtests"], end.seconds) for own, end in outcomes if end]
        caught = {own.variant.label for own, results, _ in ended if results[0].reads_later_rows}
        finished = [
            replace(each, planned=replace(each.planned, caught=each.planned.slot[1] in caught))
            for each in portfolio.by_series(plan, ended)
        ]
        if not finished:
            return None, executor.tally
        # So that the last digit of a score does not depend on the number of cores.
        with one_thread():
            results = _results(plan, finished, searches, shared, executor.tally)
            timings = result_tables.timings_table(plan, finished, decomposer, searches)
            place = folder.path if folder else Path()
            info = with_provenance(results.info, plan, execution.plugins, place)
            config = written_config(plan.study, place)
            results = replace(results, info=info, config=config, timings=timings)
            if folder:
                publish(results, folder, figures, execution.jobs)
    return results, executor.tally


def _components(plan: Plan) -> list[Components]:
    wanted = {own.key: own for planned in plan.backtests for own in plan.components_of(planned)}
    return list(wanted.values())


def _results(
    plan: Plan,
    finished: list[Finished],
    searches: list[Searching],
    shared: dict[str, Any],
    tally: Tally,
) -> Results:
    flags = result_tables.flags_table(plan)
    info = run_info(plan, flags, [*map(result_tables.task_facts, finished)])
    every = [*finished, *portfolio.totals(plan, finished)]
    notes = [*info["notes"], *search_notes(searches), *portfolio.total_notes(plan, every)]
    every, scenarios = portfolio.with_scenarios(plan, every)
    return build_results(
        result_tables.forecasts_table(plan, every),
        info | {"notes": notes, "failures": tally.info()["failures"]},
        search=search_table(searches),
        history=result_tables.optimizer_table(finished, "history"),
        fronts=result_tables.optimizer_table(finished, "fronts"),
        components=result_tables.components_table(plan, shared),
        flags=flags,
        conditions=conditions_table(plan),
        scenarios=scenarios,
    )


def preview(plan: Plan, folder: ResultsFolder | None, plugins: Sequence[Plugin]) -> dict[str, Any]:
    """Count the plan's tasks, and those that `folder` holds for reuse."""
    tasks = [task for own in _components(plan) for _, task in own.tasks()]
    tasks += [forecast_task(plan, planned) for planned in plan.backtests]
    stored = sum(map(TaskStore(folder.task_path, plugins).holds, tasks)) if folder else 0
    counts = Counter(planned.variant.label for planned in plan.backtests)
    budgets = {label: space.budget for label, space in plan.spaces.items()}
    methods = [
        {
            "method": variant.label,
            "look_ahead": max((variant.method.look_ahead(c.record) for c in plan.cases), key=len),
            "tasks": counts[variant.label],
            "candidates": counts[variant.label] * budgets.get(variant.label, 0),
        }
        for variant in plan.study.variants
    ]
    cases = [case.label for case in plan.cases + plan.totals]
    return {"tasks": len(tasks), "stored": stored, "cases": cases, "methods": methods}
