"""`windcli run`."""

from typing import TYPE_CHECKING, Annotated, Any

import typer

from windcli.cli import options
from windcli.cli.output import note, progress, show, show_json
from windcli.core.errors import ExitCode, InputError

if TYPE_CHECKING:
    from windcli.experiment.plan import Plan


def command(
    configs: Annotated[
        list[str],
        typer.Argument(
            metavar="CONFIG...",
            help="YAML files, or names of shipped configs.",
            autocompletion=options.complete_config,
        ),
    ],
    overrides: options.Overrides = None,
    out: options.Out = None,
    jobs: options.Jobs = None,
    require: Annotated[
        list[str] | None,
        typer.Option(
            metavar="CONDITION",
            help="Exit with 1 unless the main method meets this, as in 'skill>0'. Repeatable.",
        ),
    ] = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Check the config and data, and count the tasks.")
    ] = False,
    no_plots: options.NoPlots = False,
    plugin: options.Plugins = None,
    as_json: options.Json = False,
) -> None:
    """Run experiments, and write their tables and plots."""
    from windcli.experiment.execution import Execution
    from windcli.experiment.folder import ResultsFolder
    from windcli.experiment.plan import make_plan
    from windcli.experiment.requirements import Requirement
    from windcli.experiment.runner import run_plan
    from windcli.experiment.study import load_study
    from windcli.reports.terminal import render

    plugins = options.load_plugins(plugin)
    requirements = [Requirement.parse(text) for text in require or ()]
    plans = [make_plan(load_study(config, overrides or ())) for config in configs]
    folders = [
        ResultsFolder(out) if out else ResultsFolder.named(p.study.config.name) for p in plans
    ]
    if len({folder.path for folder in folders}) < len(folders):
        raise InputError(
            "two configs would write to one folder. Drop --out and give each its own 'name', "
            "or run them one by one."
        )
    documents, code = [], ExitCode.DONE
    for plan, folder in zip(plans, folders, strict=True):
        document = {"name": plan.study.config.name, "folder": str(folder.path)}
        if dry_run:
            documents.append(document | _preview(plan, as_json))
            continue
        with progress() as on_progress:
            results = run_plan(plan, Execution(jobs, plugins, on_progress), folder, not no_plots)
        for text in results.info["notes"]:
            note(f"Note: {text}")
        if not as_json:
            show(render(results))
        note(f"Results are in {folder.path}")
        verdicts = [verdict for item in requirements for verdict in item.judge(results)]
        for verdict in verdicts:
            if not verdict["met"]:
                code = max(code, ExitCode.CHECK_FAILED)
                note(_unmet(verdict))
        documents.append(
            document
            | {"summary": results.summary, "requirements": verdicts, "notes": results.info["notes"]}
        )
    if as_json:
        show_json(documents[0] if len(documents) == 1 else documents)
    raise typer.Exit(code)


def _unmet(verdict: dict[str, Any]) -> str:
    horizon = f", horizon {verdict['horizon']}" if verdict["horizon"] else ""
    value = "no such score" if verdict["value"] is None else f"{verdict['value']:.6g}"
    return (
        f"Requirement {verdict['requirement']} failed: {verdict['method']} has {value} "
        f"in case {verdict['case']}{horizon}."
    )


def _preview(plan: "Plan", as_json: bool) -> dict[str, Any]:
    marks = {v.label: v.method.look_ahead(plan.cases[0].record) for v in plan.study.variants}
    preview = {
        "tasks": len(plan.forecast_tasks),
        "cases": [case.label for case in plan.cases],
        "methods": [{"method": label, "look_ahead": mark} for label, mark in marks.items()],
    }
    if not as_json:
        print(f"{plan.study.config.name}: {preview['tasks']} tasks")
        for case in plan.cases:
            record, horizons = case.record, ", ".join(str(h or "pooled") for h in case.horizons)
            start = record.label(case.settings.data.split.first_test_row(record))
            print(
                f"  case {case.label}: {len(record):,} rows, test from {start}, horizons {horizons}"
            )
        for label, mark in marks.items():
            print(f"  method {label}" + (f" (looks ahead: {mark})" if mark else ""))
    return preview
