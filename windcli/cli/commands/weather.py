"""`windcli weather`."""

from pathlib import Path
from typing import Annotated

import typer

from windcli.cli import options
from windcli.cli.output import note, progress, show_json
from windcli.core.errors import ExitCode


def command(
    latitude: Annotated[
        float, typer.Option(metavar="DEGREES", help="The farm's latitude. South is negative.")
    ],
    longitude: Annotated[
        float, typer.Option(metavar="DEGREES", help="The farm's longitude. West is negative.")
    ],
    start: Annotated[
        str, typer.Option(metavar="DATE", help="The first day of weather runs to download, in UTC.")
    ],
    out: Annotated[
        Path, typer.Option("--out", metavar="FILE", help="A .csv or .parquet to write or extend.")
    ],
    end: Annotated[
        str | None,
        typer.Option(metavar="DATE", help="The last day of weather runs. Default: today."),
    ] = None,
    model: Annotated[
        str, typer.Option(metavar="NAME", help="A weather model, as Open-Meteo names it.")
    ] = "ecmwf_ifs",
    cell: Annotated[
        str, typer.Option(metavar="KIND", help="The model's grid cell: nearest, land or sea.")
    ] = "nearest",
    hours: Annotated[
        int, typer.Option(metavar="N", help="How many hours ahead to download of each weather run.")
    ] = 72,
    delay: Annotated[
        int | None,
        typer.Option(
            metavar="HOURS",
            help="How long a weather run takes to be published. Default: 7 for ecmwf_ifs, 10 "
            "for GraphCast, BOM and UKMO, else 8.",
        ),
    ] = None,
    run_hour: Annotated[
        list[int] | None,
        typer.Option(
            metavar="HOUR",
            help="Download the weather runs that start at this hour in UTC. Repeatable. "
            "Default: 0, 6, 12, 18.",
        ),
    ] = None,
    server: Annotated[
        str | None,
        typer.Option(
            metavar="URL",
            help="The server to ask. Default: the variable WINDCLI_WEATHER_SERVER, or else "
            "Open-Meteo.",
        ),
    ] = None,
    api_key: Annotated[
        str | None,
        typer.Option(
            metavar="KEY", help="The key of a paid plan. Default: the variable OPEN_METEO_API_KEY."
        ),
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Download past weather forecasts from Open-Meteo."""
    from windcli.core.text import printable
    from windcli.workflows.weather.fetching import weather
    from windcli.workflows.weather.runs import RUN_HOURS
    from windcli.workflows.weather.service import WeatherError

    try:
        with progress() as on_progress:
            table = weather(
                latitude,
                longitude,
                start,
                end,
                out,
                model=model,
                cell=cell,
                hours=hours,
                delay=delay,
                run_hours=run_hour or RUN_HOURS,
                server=server,
                api_key=api_key,
                on_note=note,
                on_progress=on_progress,
            )
    except WeatherError as error:
        note(f"Error: {error}")
        raise typer.Exit(ExitCode.TASK_FAILED) from None
    issued = table["issued"]
    if as_json:
        show_json({"out": out, "runs": issued.nunique(), "rows": len(table), **table.attrs})
    else:
        print(
            f"Runs in {printable(out)}: {issued.nunique():,}, {table.attrs['fetched']:,} of them "
            f"new, issued from {issued.min():%Y-%m-%d %H:%M} to {issued.max():%Y-%m-%d %H:%M} UTC."
        )
