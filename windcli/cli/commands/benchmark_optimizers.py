"""`windcli benchmark-optimizers`."""

from typing import Annotated, Any

import typer

from windcli.cli import options
from windcli.cli.guard import report_tasks
from windcli.cli.output import note, show_json
from windcli.workflows.optimizer_benchmark.suites import SUITES


def _size(meaning: str) -> Any:
    return typer.Option(min=1, metavar="N", help=f"{meaning} Default: the suite's.")


def command(
    suite: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help=f"A ready-made comparison: {', '.join(SUITES)}. Default: quick.",
            autocompletion=lambda: list(SUITES),
        ),
    ] = None,
    optimizers: Annotated[
        str | None,
        typer.Option(
            metavar="A,B",
            help="The optimizers to compare: names from 'windcli list optimizers', or all.",
        ),
    ] = None,
    functions: Annotated[
        str | None,
        typer.Option(
            metavar="F1,F8-F13",
            help="The test functions: F1 to F23, or all. For several objectives: ZDT1, ZDT3, "
            "Viennet3 and Kursawe. A CEC suite has its own numbers.",
        ),
    ] = None,
    variants: Annotated[
        str,
        typer.Option(
            metavar="A,B",
            help="Run each function as published (plain), with its optimum moved (shifted), "
            "or both.",
        ),
    ] = "plain,shifted",
    reference: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="The optimizer to test against. Default: the first."),
    ] = None,
    dimensions: Annotated[
        int | None,
        typer.Option(
            min=2,
            metavar="N",
            help="The dimensions of F1 to F13, ZDT1 and ZDT3, or of a CEC suite. Default: "
            "30, or 10 for CEC.",
        ),
    ] = None,
    population: Annotated[int | None, _size("The size of the population.")] = None,
    evaluations: Annotated[
        int | None, _size("How often one run may evaluate the function.")
    ] = None,
    runs: Annotated[int | None, _size("Independent runs on each function.")] = None,
    seed: Annotated[
        int, typer.Option(metavar="N", help="The seed of the runs and the shifts.")
    ] = 1,
    overrides: Annotated[
        list[str] | None,
        typer.Option(
            "--set", metavar="NAME.KEY=VALUE", help="Change one optimizer's setting. Repeatable."
        ),
    ] = None,
    surfaces: Annotated[
        bool, typer.Option("--surfaces", help="Also draw the functions' surfaces.")
    ] = False,
    out: options.Out = None,
    jobs: options.Jobs = None,
    scheduler: options.Scheduler = None,
    fresh: options.Fresh = False,
    no_plots: options.NoPlots = False,
    figures: options.Figures = None,
    style: options.Style = None,
    plugin: options.Plugins = None,
    as_json: options.Json = False,
) -> None:
    """Compare optimizers on standard test functions.

    All optimizers get the same seeds and the same number of evaluations. Each function is run as
    published (plain), and with its optimum moved (shifted). The report goes to results/optimizers.
    """
    from windcli.cli.optimizer_report import present
    from windcli.execution.folder import ResultsFolder
    from windcli.workflows.optimizer_benchmark.plan import Request, make_comparison
    from windcli.workflows.optimizer_benchmark.runner import run_comparison

    formats = options.figure_formats(figures, no_plots, style)
    plugins = options.load_plugins(plugin)
    request = Request(
        suite=suite,
        optimizers=optimizers,
        functions=functions,
        variants=variants,
        reference=reference,
        dimensions=dimensions,
        population=population,
        evaluations=evaluations,
        runs=runs,
        seed=seed,
        overrides=overrides or (),
        surfaces=surfaces,
        has_plugins=bool(plugins),
    )
    comparison = make_comparison(request)
    folder = ResultsFolder(out) if out else ResultsFolder.named("optimizers")
    with options.execution(jobs, plugins, scheduler, fresh) as execution:
        benchmark, tally = run_comparison(comparison, execution, folder, formats)
    document = {"folder": str(folder.path)} | present(benchmark, as_json) | tally.info()
    code = report_tasks(tally)
    note(f"Results are in {folder.path}" if benchmark else "No results were written.")
    if as_json:
        show_json(document)
    raise typer.Exit(code)
