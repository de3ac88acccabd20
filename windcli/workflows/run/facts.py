"""The content of `run.json`, and the notes that a user must see."""

from collections import defaultdict
from typing import Any

import pandas as pd

from windcli.config.study import Variant
from windcli.core.text import counted, listed
from windcli.datasets.target import quantity
from windcli.forecasting.method import COMPONENTS
from windcli.forecasting.schedule_settings import ScheduleSettings
from windcli.results.facts import FORMAT_VERSION, CaseFacts, MethodFacts, RunFacts, package_versions
from windcli.workflows.run.cases import Case
from windcli.workflows.run.plan import Plan


def run_info(plan: Plan, flags: pd.DataFrame, tasks: list[dict[str, Any]]) -> RunFacts:
    cases = [_case_info(case, plan.study.variants, flags) for case in plan.cases]
    totals = [_case_info(case, plan.study.variants, flags) for case in plan.totals]
    return {
        "format_version": FORMAT_VERSION,
        "kind": "run",
        "name": plan.study.config.name,
        "versions": package_versions(),
        "mape_floor": plan.study.config.mape_floor,
        "methods": [_method_info(variant, plan.cases, tasks) for variant in plan.study.variants],
        "cases": cases + totals,
        "notes": _notes(plan, cases) + _task_notes(tasks),
        "tasks": tasks,
        "reference": plan.study.config.reference or plan.study.variants[0].label,
    }


def _method_info(variant: Variant, cases: list[Case], tasks: list[dict[str, Any]]) -> MethodFacts:
    method = variant.method
    marks = [method.look_ahead(case.record) for case in cases]
    marks += [task["look_ahead"] for task in tasks if task["method"] == variant.label]
    facts: MethodFacts = {
        "label": variant.label,
        "role": variant.role,
        "family": variant.family,
        "swept": variant.swept,
        "look_ahead": max(marks, key=len),
        "random": method.random,
        "level": method.intervals.level if method.intervals else None,
        "settings": method.model_dump(mode="json"),
    }
    if method.pretrained:
        facts["pretrained"] = True
    if variant.without:
        facts["without"] = variant.without
    return facts


def _case_info(case: Case, variants: list[Variant], flags: pd.DataFrame) -> CaseFacts:
    record, data = case.record, case.settings.data
    flagged: dict[str, dict[str, int]] = {}
    if data.dataset.clean.rules and not case.members:
        own = flags[flags["case"] == case.label]
        for period in ("training", "test"):
            rules = own.loc[own["period"] == period, "rule"].value_counts()
            flagged[period] = {rule: int(rules.get(rule, 0)) for rule in data.dataset.clean.rules}
    return {
        "label": case.label,
        "swept": case.settings.swept,
        "checksum": record.checksum,
        "bundled": data.dataset.name,
        "source": data.source,
        "members": [member.label for member in case.members],
        "weather_sources": list(dict.fromkeys(record.sources.values())),
        "skipped_by": [variant.label for variant in variants if not case.suits(variant)],
        "quantity": quantity(record.target),
        "unit": record.unit,
        "timezone": record.timezone,
        "stamps": record.stamped,
        "columns": record.columns,
        "schedule": data.schedule.model_dump(mode="json") if data.schedule else {},
        "capacity": record.capacity,
        "step_seconds": record.step.total_seconds() if record.step else None,
        "rows": len(record),
        "missing_power": int(record.frame["power"].isna().sum()),
        "start": record.label(0),
        "test_start": record.label(data.split.first_test_row(record)),
        "end": record.label(len(record) - 1),
        "counts": dict(record.counts),
        "flagged": flagged,
        "test_cleaned": bool(flagged) and data.dataset.clean.test,
    }


def _notes(plan: Plan, infos: list[CaseFacts]) -> list[str]:
    """Return the run's notes. One that holds for all cases is given once."""
    labels_by_note = defaultdict(list)
    for case, info in zip(plan.cases, infos, strict=True):
        for note in _case_notes(case, info):
            labels_by_note[note].append(case.label)
    notes = [
        note if len(labels) == len(plan.cases) else f"Case {', '.join(labels)}: {note}"
        for note, labels in labels_by_note.items()
    ]
    notes += [
        f"{variant.label} reads no lags, so its decomposition has no effect."
        for variant in plan.study.variants
        if variant.method.decomposition and variant.method.leaf.baseline
    ]
    notes += [
        f"{variant.label} has no 'strategy: per_component', so 'components' has no effect."
        for variant in plan.study.variants
        if variant.method.components and not variant.method.inner_methods
        if variant.method.decomposition or variant.role == "main"
    ]
    return notes + replacement_notes(plan)


def replacement_notes(plan: Plan) -> list[str]:
    replaced = [
        (registry.kind, part.name)
        for variant in plan.study.variants
        for part in variant.method.named_parts.values()
        for registry in COMPONENTS.values()
        if registry.is_replaced(part.name)
        if type(part) is registry.get(part.name)
    ]
    return [
        f"The {kind} '{name}' is your own, and takes the place of windcli's {kind} of that name."
        for kind, name in dict.fromkeys(replaced)
    ]


def _task_notes(tasks: list[dict[str, Any]]) -> list[str]:
    constant = sorted({name for task in tasks for name in task.get("constant_inputs", ())})
    notes = [
        f"The input '{name}' is left out where it is constant in the training period, since "
        "nothing can be learned of it."
        for name in constant
    ]
    late = {task["case"]: task["joined_at"] for task in tasks[::-1] if "joined_at" in task}
    notes += [
        f"Case {case} is tested from {time} on. Before, there were too few rows to learn from."
        for case, time in late.items()
    ]
    return _kept_fits(tasks) + _lost_to_weather(tasks) + notes


def _kept_fits(tasks: list[dict[str, Any]]) -> list[str]:
    times = sorted({time for task in tasks for time in task.get("fit_kept_at", ())})
    if not times:
        return []
    return [
        f"At {counted(len(times), 'refit')}, first at {times[0]}, the training window had too few "
        "rows with power, so the last fit was kept."
    ]


def _lost_to_weather(tasks: list[dict[str, Any]]) -> list[str]:
    """Return a note on the task that lost the most forecasts for lack of weather."""
    lacking = [task for task in tasks if "without_weather" in task]
    if not lacking:
        return []
    task = max(lacking, key=lambda task: task["without_weather"]["rows"])
    lack, cases = task["without_weather"], {task["case"] for task in tasks}
    where = f" in case {task['case']}" if len(cases) > 1 else ""
    return [
        f"For lack of weather, {task['method']} has no forecast for "
        f"{counted(lack['rows'], 'test row')}{where}. {lack['cause']}"
    ]


def unknown_stamps_note(schedule: ScheduleSettings) -> str:
    tomorrow = ", and tomorrow is the rows that are stamped with its date" * schedule.next_day
    return (
        "Nothing says whether a row's time is the start or the end of its period. So a row is "
        f"taken as known at its time{tomorrow}. Set dataset.stamps to start or end."
    )


def _case_notes(case: Case, info: CaseFacts) -> list[str]:
    notes = [*case.record.notes, *case.notes]
    if case.record.capacity is None and case.record.available is None and not case.record.target:
        notes.append("Capacity is the training maximum; set dataset.capacity to the rated power.")
    data = case.settings.data
    if data.schedule and case.record.step and not (case.record.stamped or data.dataset.stamps):
        notes.append(unknown_stamps_note(data.schedule))
    if info["skipped_by"]:
        lacking, methods = listed(list(data.lacks)), listed(info["skipped_by"])
        notes.append(f"For lack of {lacking}, {methods} did not run.")
    if skipped := data.dataset.clean.skipped(case.record):
        notes.append(
            f"Cleaning skips {listed(skipped)}: these rules need a measured wind speed, and the "
            "data has only a forecast one. If a column is measured, name it in clean.wind_speed."
        )
    for period, counts in info["flagged"].items():
        rules = ", ".join(f"{rule} {count:,}" for rule, count in counts.items())
        if period == "training":
            notes.append(f"Cleaning dropped {sum(counts.values()):,} training rows: {rules}.")
        elif info["test_cleaned"]:
            notes.append(
                f"Cleaning also left {sum(counts.values()):,} TEST rows out of the scores, "
                f"which flatters them: {rules}."
            )
    return notes
