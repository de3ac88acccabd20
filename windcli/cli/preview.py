"""What `run --dry-run` tells."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from rich.text import Text

from windcli.cli.output import show
from windcli.core.plugins import Plugin
from windcli.experiment.execution import Task, TaskStore
from windcli.experiment.folder import ResultsFolder
from windcli.experiment.plan import Case, Plan
from windcli.reports.text import printable


def preview(
    plan: Plan, folder: ResultsFolder | None, plugins: Sequence[Plugin], as_json: bool
) -> dict[str, Any]:
    """The plan in figures, printed unless `as_json`. `folder` holds the tasks to reuse."""
    tasks: list[Task] = [*plan.decomposition_tasks, *plan.forecast_tasks]
    stored = sum(map(TaskStore(folder.task_path, plugins).holds, tasks)) if folder else 0
    counts = Counter(task.label for task in plan.forecast_tasks)
    methods = [
        {
            "method": variant.label,
            "look_ahead": max((variant.method.look_ahead(c.record) for c in plan.cases), key=len),
            "tasks": counts[variant.label],
        }
        for variant in plan.study.variants
    ]
    if not as_json:
        head = f"{plan.study.config.name}: {_tasks(len(tasks))}, {stored:,} of them stored"
        lines = [head, *map(_case_line, plan.cases), *map(_method_line, methods)]
        show(Text("\n".join(map(printable, lines))))
    cases = [case.label for case in plan.cases]
    return {"tasks": len(tasks), "stored": stored, "cases": cases, "methods": methods}


def _tasks(count: int) -> str:
    return f"{count:,} task{'' if count == 1 else 's'}"


def _case_line(case: Case) -> str:
    record, horizons = case.record, ", ".join(str(steps or "pooled") for steps in case.horizons)
    start = record.label(case.settings.data.split.first_test_row(record))
    return f"  case {case.label}: {len(record):,} rows, test from {start}, horizons {horizons}"


def _method_line(method: dict[str, Any]) -> str:
    mark = f" (looks ahead: {method['look_ahead']})" if method["look_ahead"] else ""
    return f"  method {method['method']}: {_tasks(method['tasks'])}{mark}"
