"""`windcli init`."""

import json
import shlex
from pathlib import Path
from typing import Annotated

import typer

from windcli.cli import options, reading
from windcli.cli.output import note
from windcli.core.errors import InputError


def command(
    path: Annotated[
        list[str] | None,
        typer.Argument(metavar="[FILE]...", help="Files, or a glob. Default: the bundled farm."),
    ] = None,
    power: reading.Power = None,
    time: reading.Time = None,
    id: reading.Id = None,
    series: reading.Series = None,
    sheet: reading.Sheet = None,
    timezone: reading.Timezone = None,
    time_format: reading.TimeFormat = None,
    decimal: reading.Decimal = None,
    encoding: reading.Encoding = None,
    separator: reading.Separator = None,
    missing: reading.Missing = None,
    step: reading.Step = None,
    resample: reading.Resample = None,
    weather: reading.Weather = None,
    capacity: Annotated[
        float | None, typer.Option(metavar="POWER", help="Rated power of one series.")
    ] = None,
    out: Annotated[
        Path, typer.Option("--out", metavar="CONFIG", help="The config to write.")
    ] = options.DEFAULT_CONFIG,
    plugin: options.Plugins = None,
) -> None:
    """Write a commented config that runs."""
    section = reading.dataset_section(locals())
    from windcli.core.files import write_atomically
    from windcli.experiment.plan import make_plan
    from windcli.experiment.schema import config_schema
    from windcli.experiment.starter import SCHEMA_FILE, starter_config
    from windcli.experiment.study import load_study
    from windcli.reports.text import printable

    options.load_plugins(plugin)
    if out.exists() or out.is_symlink():
        raise InputError(f"{out} exists already. Move it away, or choose another name with --out.")
    with reading.settling("init", section):
        text, notes = starter_config(section, out.parent)
    write_atomically(out, text.encode())
    if not (schema := out.with_name(SCHEMA_FILE)).exists():
        write_atomically(schema, json.dumps(config_schema(), indent=1).encode())
    try:
        make_plan(load_study(out))
    except InputError as error:
        notes.append(f"It will not run yet: {error}")
    for text in notes:
        note(f"Note: {printable(text)}")
    run = (
        "windcli run" if out == options.DEFAULT_CONFIG else shlex.join(["windcli", "run", str(out)])
    )
    print(f"Wrote {out}. Next: {run}")
