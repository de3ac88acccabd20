"""`windcli list`."""

from typing import Annotated, Any

import typer

from windcli.cli import options
from windcli.cli.output import show, show_json


def command(
    names: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[NAME]...",
            help="What to describe in full: a kind such as 'models', or a name such as 'elm'.",
        ),
    ] = None,
    plugin: options.Plugins = None,
    as_json: options.Json = False,
) -> None:
    """List the models, optimizers, configs and more."""
    from windcli.config.catalogue import catalogue, select

    options.load_plugins(plugin)
    listed = select(catalogue(), names) if names else catalogue()
    if as_json:
        show_json(listed)
        return
    for number, (kind, entries) in enumerate(listed.items()):
        print("\n" * bool(number) + kind.capitalize())
        _print(entries, names or [])
    if not names:
        print("\n'windcli list NAME' describes one of these in full.")


def _print(entries: list[dict[str, Any]], asked: list[str]) -> None:
    from rich.table import Table
    from rich.text import Text

    from windcli.core.text import printable

    table = Table("name", "description", box=None, show_header=False)
    table.columns[0].no_wrap = True
    for entry in entries:
        name, settings = Text(printable(entry["name"]), "bold"), entry.get("settings", [])
        if entry["name"] in asked:
            table.add_row(name, Text(entry["description"]))
            for setting in settings:
                text = f"{setting['description']} [{setting['default_text']}]"
                table.add_row(Text(f"  {setting['name']}"), Text(text))
        else:
            defaults = ", ".join(f"{item['name']}={item['default_text']}" for item in settings)
            table.add_row(name, Text(entry["summary"]).append(f" {defaults}".rstrip(), "dim"))
    show(table)
