"""The `windcli` entry point."""

import atexit
import gc
import sys
from copy import copy
from importlib import import_module
from itertools import chain
from typing import Annotated

import typer

from windcli.cli.guard import guarded
from windcli.cli.help import JOBS, CommandsByJob, CommandWithExamples
from windcli.cli.output import allow_narrow_encodings
from windcli.core.version import __version__

app = typer.Typer(
    cls=CommandsByJob, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None
)


def _print_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"windcli {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
    debug: Annotated[bool, typer.Option("--debug", help="Show tracebacks.")] = False,
) -> None:
    """Test and issue wind power forecasts, with a baseline beside every score.

    Start with 'windcli run quickstart', or with 'windcli init FILE' for your own data.
    'windcli COMMAND --help' shows a command's examples and flags.
    """


for _name in chain(*JOBS.values()):
    _module = import_module(f"windcli.cli.commands.{_name.replace('-', '_')}")
    app.command(_name, cls=CommandWithExamples)(guarded(_module.command))


def _trimmed(words: list[str]) -> typer.Typer:
    """Typer prepares every flag of every command. These words need those of one, or none."""
    trimmed, commands = copy(app), app.registered_commands
    if named := [command for command in commands if [command.name] == words[:1]]:
        trimmed.registered_commands = named
    elif words in (["--help"], ["--version"]):
        trimmed.registered_commands = []
        for command in commands:
            trimmed.command(command.name, help=command.callback.__doc__)(lambda: None)
    return trimmed


def main() -> None:
    # Imports make many objects and little garbage, and the end of the process frees all at once.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    allow_narrow_encodings()
    # Click would expand `*`, `[]` and `%NAME%` in every word, also in the value of `--set`.
    _trimmed(sys.argv[1:])(prog_name="windcli", windows_expand_args=False)
