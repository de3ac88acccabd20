"""`windcli run`."""

import json
from typing import Annotated, Any

import typer

from windcli.cli import options
from windcli.cli.guard import report_tasks
from windcli.cli.output import note, show_json
from windcli.core.errors import ExitCode


def command(
    configs: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[CONFIG]...",
            help=f"YAML files, or names of shipped configs. Default: {options.DEFAULT_CONFIG}.",
            autocompletion=options.complete_config,
        ),
    ] = None,
    overrides: options.Overrides = None,
    reference: options.Reference = None,
    out: options.Out = None,
    jobs: options.Jobs = None,
    scheduler: options.Scheduler = None,
    fresh: options.Fresh = False,
    require: options.Require = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Check the config and data, and count the tasks.")
    ] = False,
    no_plots: options.NoPlots = False,
    figures: options.Figures = None,
    style: options.Style = None,
    plugin: options.Plugins = None,
    as_json: options.Json = False,
) -> None:
    """Test a config's methods, and write a report.

    The report, tables and plots go to results/NAME. If a run is stopped, the same command goes on
    where it left off.
    """
    from windcli.cli.summaries import present, present_doubts, present_preview
    from windcli.config.study import load_study
    from windcli.results.requirements import Requirement
    from windcli.workflows.run.plan import make_plan
    from windcli.workflows.run.runner import preview, result_folders, run_plan

    formats = options.figure_formats(figures, no_plots, style)
    plugins = options.load_plugins(plugin)
    requirements = [Requirement.parse(text) for text in require or ()]
    configs = configs or [options.default_config()]
    # As JSON, a label such as 1 or 'a: b' stays text.
    chosen = [] if reference is None else [f"reference={json.dumps(reference, ensure_ascii=False)}"]
    plans = [make_plan(load_study(config, [*(overrides or ()), *chosen])) for config in configs]
    present_doubts(plans)
    documents, code = [], ExitCode.DONE
    for plan, folder in zip(plans, result_folders(plans, out), strict=True):
        document: dict[str, Any] = {"name": plan.study.config.name, "folder": str(folder.path)}
        if dry_run:
            documents.append(document | preview(plan, None if fresh else folder, plugins))
            if not as_json:
                present_preview(plan, documents[-1])
            continue
        with options.execution(jobs, plugins, scheduler, fresh) as execution:
            results, tally = run_plan(plan, execution, folder, formats)
        document |= present(results, requirements, as_json) | tally.info()
        if not all(verdict["met"] for verdict in document["requirements"]):
            code = max(code, ExitCode.CHECK_FAILED)
        code = max(code, report_tasks(tally))
        note(f"Results are in {folder.path}" if results else "No results were written.")
        documents.append(document)
    if as_json:
        show_json(documents[0] if len(documents) == 1 else documents)
    raise typer.Exit(code)
