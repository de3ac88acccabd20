"""Arguments and flags that several commands share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from windcli.core.shipped import shipped_configs

if TYPE_CHECKING:
    from windcli.core.plugins import Plugin


def complete_config(incomplete: str) -> list[str]:
    files = [
        str(path) for path in Path().glob(f"{incomplete}*") if path.suffix in (".yaml", ".yml")
    ]
    return [name for name in (*files, *shipped_configs()) if name.startswith(incomplete)]


ConfigArgument = Annotated[
    str,
    typer.Argument(
        metavar="CONFIG",
        help="A YAML file, or the name of a shipped config.",
        autocompletion=complete_config,
    ),
]
Overrides = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change a config key. Repeatable."),
]
Out = Annotated[Path | None, typer.Option("--out", metavar="DIR", help="The results folder.")]
Jobs = Annotated[
    int | None, typer.Option("--jobs", "-j", min=1, help="Worker processes. Default: all cores.")
]
Plugins = Annotated[
    list[Path] | None,
    typer.Option("--plugin", metavar="FILE", help="Python file with more components. Repeatable."),
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON document.")]
NoPlots = Annotated[bool, typer.Option("--no-plots", help="Draw no plots.")]


def load_plugins(paths: list[Path] | None) -> tuple["Plugin", ...]:
    from windcli.core.plugins import Plugin

    plugins = tuple(Plugin.read(path) for path in paths or ())
    for plugin in plugins:
        plugin.load()
    return plugins
