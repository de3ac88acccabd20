"""Training a config's method for later use."""

from collections import defaultdict
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from windcli.config.study import CaseSettings, Study, Variant
from windcli.core.errors import InputError, suggest
from windcli.core.failures import TasksFailedError
from windcli.core.plugins import plugin_file
from windcli.core.state import State, as_plain
from windcli.datasets.panel import Panel
from windcli.datasets.settings import map_paths
from windcli.execution import Execution, Executor, Task, execute
from windcli.forecasting.backtest import Backtest
from windcli.forecasting.saving import saved_fit
from windcli.results.facts import package_versions
from windcli.workflows.live.familiar import describe_inputs
from windcli.workflows.live.model_file import SavedModel, SavedSeries
from windcli.workflows.run.cases import Case
from windcli.workflows.run.decomposing import Decomposer
from windcli.workflows.run.facts import replacement_notes
from windcli.workflows.run.plan import Plan, make_plan
from windcli.workflows.run.search.results import search_notes
from windcli.workflows.run.search.rounds import run_searches, with_winners

Entry = TypeVar("Entry", Variant, CaseSettings)


def plan_fit(study: Study, method: str | None, case: str | None) -> tuple[Plan, list[str]]:
    """Return the plan for one method and one case, and notes on how they were chosen."""
    variant = _pick(study.variants, method, "--method")
    settings = _pick(study.cases, case, "--case")
    if variant.method.decomposes_whole_series:
        raise InputError(
            f"{variant.label} cannot be saved: 'protocol: whole_series' decomposes the record "
            "with its future, which no live forecast has. Use --set decomposition.protocol=causal."
        )
    notes = []
    if method is None and variant.swept:
        notes.append(f"Fitting {variant.label}, the sweep's first; --method chooses another.")
    if case is None and len(study.cases) > 1:
        notes.append(f"Fitting the first case, {settings.label}; --case chooses another.")
    once = study.config.model_copy(update={"repeats": 1})
    plan = make_plan(replace(study, config=once, variants=[variant], cases=[settings]))
    if variant.method.look_ahead(plan.cases[0].record):
        notes.append("This model reads concurrent inputs, so what it gives is no forecast.")
    notes += replacement_notes(plan)
    return plan, notes + list(dict.fromkeys(n for c in plan.cases for n in c.record.notes))


def _pick(entries: list[Entry], label: str | None, flag: str) -> Entry:
    by_label = {entry.label: entry for entry in entries}
    if label is not None and label not in by_label:
        raise InputError(f"{flag}: the config has no '{label}'. {suggest(label, by_label)}")
    return entries[0] if label is None else by_label[label]


def fit_model(plan: Plan, every_row: bool, execution: Execution) -> SavedModel:
    (variant,) = plan.study.variants
    with Executor(execution) as executor:
        searches = run_searches(plan, Decomposer(executor), executor, execution.on_progress)
    if executor.tally.failures:
        raise TasksFailedError(executor.tally.failures)
    planned = with_winners(plan, searches).backtests
    tasks = [
        Task(own.name, partial(_fit, own.backtest, every_row), needs=(own.case.panel.checksum,))
        for own in planned
    ]
    fits: dict[str, list[State]] = defaultdict(list)
    for own, outcome in zip(
        planned, execute("Fitting", tasks, plan.panels, execution), strict=True
    ):
        method = own.backtest.method
        fit = {} if method == variant.method else {"method": method.model_dump(mode="json")}
        fit |= as_plain(outcome.result)
        familiar = fit.pop("familiar")
        for series in (case.series for case in plan.cases if case.series in familiar):
            fits[series].append(fit | {"familiar": familiar[series]})
            # A global fit is stored once, with the first series.
            fit = {key: value for key, value in fit.items() if key != "state"}
    methods = [own.backtest.method for own in planned]
    parts = [pair for each in methods for pair in each.named_parts.items()]
    return SavedModel(
        label=variant.label,
        method=variant.method.model_dump(mode="json"),
        plugins={key: file for key, part in parts if (file := plugin_file(part))},
        series=[
            SavedSeries(case.label, _dataset(case), bool(case.record.timezone), fits[case.series])
            for case in plan.cases
        ],
        versions=package_versions(),
        notes=search_notes(searches, listed=False),
        totals=_totals(plan),
    )


def _fit(backtest: Backtest, every_row: bool, panel: Panel) -> State:
    record = panel.target(backtest.series)
    fold = backtest.schedule.last_fold(record) if every_row else backtest.folds(panel)[0]
    fitted = backtest.fit(panel, fold)
    changed = (
        {}
        if fitted.method == backtest.method
        else {"method": fitted.method.model_dump(mode="json")}
    )
    familiar = {
        series: describe_inputs(panel, replace(fitted, series=(series,)))
        for series in backtest.labels
    }
    return saved_fit(fitted, record) | changed | {"familiar": familiar}


def _totals(plan: Plan) -> dict[str, list[str]]:
    listed = plan.cases[0].settings.data.dataset.totals.values()
    return {
        total.label: [] if members == ("all",) else [case.label for case in total.members]
        for total, members in zip(plan.totals, listed, strict=True)
    }


def _dataset(case: Case) -> dict[str, Any]:
    """Return the dataset's settings without the files' folders, since a model gets passed on."""
    settings = case.record.read_with or case.settings.data.dataset
    return map_paths(settings.model_dump(mode="json"), lambda path: Path(path).name)
