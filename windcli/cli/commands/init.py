"""`windcli init`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from windcli.cli import file_flags, options
from windcli.cli.output import note
from windcli.core.shell import command_line

if TYPE_CHECKING:
    from windcli.datasets.record import Record


@file_flags.with_file_flags
def command(
    path: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[FILE]...",
            help="Data files, or a pattern such as 'exports/*.csv'. Default: the bundled farm.",
        ),
    ] = None,
    *,
    section: dict[str, Any],
    out: Annotated[
        Path, typer.Option("--out", metavar="CONFIG", help="The config to write.")
    ] = options.DEFAULT_CONFIG,
    day_ahead: Annotated[
        bool,
        typer.Option(
            "--day-ahead",
            help="Write a config that forecasts tomorrow, once a day. This is the default if "
            "the weather file has times of issue.",
        ),
    ] = False,
    plugin: options.Plugins = None,
) -> None:
    """Write a config for your data, ready for 'run'."""
    from windcli.core.text import printable
    from windcli.datasets.offers import read_section
    from windcli.workflows.init import init

    options.load_plugins(plugin)
    elsewhere = [] if out == options.DEFAULT_CONFIG else [str(out)]
    more = [*(["--out", *elsewhere] if elsewhere else []), *["--day-ahead"] * day_ahead]
    with file_flags.settling("init", section, more, read_section):
        starter = init(section, out, day_ahead)
    for text in starter.notes:
        note(f"Note: {printable(text)}")
    if day_ahead and "weather" not in section:
        note(_weather_offer(section, starter.record, out))
    print(f"Wrote {out}. Next: {command_line(['windcli', 'run', *elsewhere])}")


def _weather_offer(section: dict[str, Any], record: "Record", out: Path) -> str:
    from windcli.workflows.init import days_of_weather
    from windcli.workflows.weather.runs import FIRST_DAY

    lack = "A day ahead, skill comes from weather forecasts, and this config has no file of them."
    days = days_of_weather(record)
    if not (days and "path" in section):
        return (
            f"{lack} 'windcli weather' fetches them from {FIRST_DAY} on, which is after this data. "
            "Name a file of your own with --weather."
        )
    place = ["--latitude", "LAT", "--longitude", "LON"]
    period = ["--start", str(days[0]), "--end", str(days[1])]
    fetch = ["windcli", "weather", *place, *period, "--out", "weather.csv"]
    zone = {} if record.timezone else {"timezone": "ZONE"}
    flags = file_flags.arguments(section | zone | {"weather": {"path": ["weather.csv"]}})
    again = ["windcli", "init", *flags, "--out", str(out.with_stem(f"{out.stem}_weather"))]
    blanks = "the farm's LAT and LON" + ", and the ZONE of the file's times" * bool(zone)
    return "\n  ".join(
        [f"{lack} To get one, fill in {blanks}:", *map(command_line, (fetch, again))]
    )
