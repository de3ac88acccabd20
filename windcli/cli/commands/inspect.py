"""`windcli inspect`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from windcli.cli import file_flags, options
from windcli.cli.output import note, show, show_json

if TYPE_CHECKING:
    from rich.table import Table

_MOST_COLUMNS = 20
_PREVIEW_COLUMNS = 5


@file_flags.with_file_flags
def command(
    path: Annotated[
        list[str],
        typer.Argument(metavar="FILE...", help="Data files, or a pattern such as 'exports/*.csv'."),
    ],
    section: dict[str, Any],
    export: Annotated[
        Path | None,
        typer.Option(
            metavar="OUT.csv",
            help="Save the data as windcli has read it, with one row for each step.",
        ),
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Show how a data file is read, and what is in it."""
    from windcli.core.text import printable
    from windcli.datasets.offers import read_section
    from windcli.datasets.settings import DatasetSettings
    from windcli.workflows.inspection import inspect

    more = [*(["--export", str(export)] if export else []), *["--json"] * as_json]
    with file_flags.settling("inspect", section, more, read_section):
        facts = inspect(DatasetSettings.model_validate(section), export)
    if as_json:
        show_json(facts)
    else:
        _print(facts)
    for text in facts["notes"]:
        note(f"Note: {printable(text)}")
    if export:
        note(f"The regular table is in {export}")


def _print(facts: dict[str, Any]) -> None:
    from windcli.core.text import printable

    print(printable(facts["file"]), end="\n\n")
    detected = [
        (key, _setting(facts["settings"].get(key, "")), reason)
        for key, reason in facts["reasons"].items()
        if facts["settings"].get(key, "") is not None
    ]
    show(_table(("Detected", "As", "Why"), detected, 3))
    print()
    for label, text in _span(facts).items():
        print(f"{label:<9}{printable(text)}")
    columns = sorted(facts["columns"], key=lambda column: not column["role"])
    ranges = [list(column.values()) for column in columns[:_MOST_COLUMNS]]
    print()
    show(_table(("Column", "Role", "Values", "Min", "Mean", "Max"), ranges, 2))
    if len(columns) > _MOST_COLUMNS:
        print(f"... and {len(columns) - _MOST_COLUMNS} more columns, which --json lists.")
    preview = facts["preview"][["time", *(c["name"] for c in columns[: _PREVIEW_COLUMNS - 1])]]
    print()
    show(_table(preview.columns, preview.itertuples(index=False), 1))


def _setting(value: Any) -> str:
    text = " + ".join(value) if isinstance(value, tuple) else value
    return repr(text) if len(text) == 1 else text


def _span(facts: dict[str, Any]) -> dict[str, str]:
    from windcli.core.text import listed

    gaps = f"{facts['gaps']:,}"
    if longest := facts["longest_gaps"]:
        gaps += f"; the longest has {longest[0]['rows']:,} rows, from {longest[0]['start']}"
    lines = {
        "Span": f"{facts['start']} to {facts['end']}",
        "Step": facts["step"] or "one row",
        "Rows": f"{facts['rows']:,}, of which {facts['power_values']:,} have power",
        "Gaps": gaps,
        "Repeats": f"{facts['repeated_stamps']:,}",
    }
    if ids := facts["series"]:
        lines["Series"] = f"{len(ids):,}: {listed(ids)}"
    return lines


def _table(headers: Any, rows: Any, left: int) -> "Table":
    """The first `left` columns hold text."""
    from rich.table import Table
    from rich.text import Text

    from windcli.core.text import printable

    def cell(value: Any) -> Text:
        if isinstance(value, float):
            return Text("" if value != value else f"{value:,.6g}")
        return Text(f"{value:,}" if isinstance(value, int) else printable(value))

    table = Table(box=None, pad_edge=False)
    for at, header in enumerate(headers):
        justify: Any = "left" if at < left else "right"
        table.add_column(cell(header), justify=justify, overflow="fold", no_wrap=header == "time")
    for row in rows:
        table.add_row(*map(cell, row))
    return table
