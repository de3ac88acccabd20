"""`windcli fit`."""

from pathlib import Path
from typing import Annotated

import typer

from windcli.cli import options
from windcli.cli.output import note, show_json


def command(
    out: Annotated[Path, typer.Option("--out", metavar="MODEL", help="The file to write.")],
    config: options.ConfigArgument = None,
    every_row: Annotated[
        bool, typer.Option("--all", help="Train on every row, the test period's too.")
    ] = False,
    method: Annotated[
        str | None, typer.Option(metavar="LABEL", help="The method to fit. Default: the main one.")
    ] = None,
    case: Annotated[
        str | None, typer.Option(metavar="LABEL", help="The case to fit. Default: the first.")
    ] = None,
    overrides: options.Overrides = None,
    jobs: options.Jobs = None,
    plugin: options.Plugins = None,
    as_json: options.Json = False,
) -> None:
    """Train a config's main method, and save the model."""
    from windcli.config.study import load_study
    from windcli.core.text import printable
    from windcli.workflows.live.fitting import fit_model, plan_fit
    from windcli.workflows.live.model_file import check_destination, save_model

    plugins = options.load_plugins(plugin)
    check_destination(out)
    study = load_study(config or options.default_config(), overrides or ())
    plan, notes = plan_fit(study, method, case)
    for text in notes:
        note(f"Note: {text}")
    with options.execution(jobs, plugins) as execution:
        model = fit_model(plan, every_row, execution)
    save_model(model, out)
    for text in model.notes:
        note(f"Note: {printable(text)}")
    notes += model.notes
    first = plan.cases[0]
    until = max(fit["cutoff"] for series in model.series for fit in series.fits)
    if as_json:
        cases = [series.case for series in model.series]
        facts = {"method": model.label, "cases": cases, "horizons": first.horizons}
        show_json({"model": str(out), **facts, "trained_until": until, "notes": notes})
    else:
        until = until[:19].replace("T", " ") + (" UTC" if first.record.timezone else "")
        print(f"Saved {printable(model.label)} to {out}, trained on the rows up to {until}.")
