"""Writes the generated parts of the docs: `python -m docs.generate`."""

import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, get_args

from typer.main import get_command

from windcli.cli.app import app
from windcli.cli.help import EXAMPLES, grouped_flags
from windcli.config.catalogue import catalogue, settings_of
from windcli.config.settings import Config
from windcli.core.settings import Component, Settings
from windcli.workflows.optimizer_benchmark.suites import SUITES

DOCS = Path(__file__).resolve().parent


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(
        f"| {' | '.join(cell.replace('|', '&#124;') for cell in line)} |" for line in lines
    )


def fill(page: str, part: str, text: str) -> str:
    """The page with `text` between the comments `generated: <part>` and `end`."""
    pattern = rf"(<!-- generated: {part} -->\n).*?(<!-- end -->)"
    filled, count = re.subn(pattern, lambda m: f"{m[1]}\n{text}\n\n{m[2]}", page, flags=re.DOTALL)
    if count != 1:
        raise ValueError(f"the page needs one part named '{part}'")
    return filled


def _sections(kind: type[Settings], path: str = "") -> Iterator[str]:
    nested = {}
    for name, field in kind.model_fields.items():
        for inner in (field.annotation, *get_args(field.annotation)):
            if isinstance(inner, type) and issubclass(inner, Settings):
                nested |= {} if issubclass(inner, Component) else {name: inner}
    rows = [
        (
            f"`{item['name']}`",
            "see below" if item["name"] in nested else f"`{item['default_text']}`",
            item["description"],
        )
        for item in settings_of(kind)
    ]
    title = f"`{path}`" if path else "Top level"
    yield f"### {title}\n\n{table(('Key', 'Default', 'Meaning'), rows)}"
    for name, inner in nested.items():
        yield from _sections(inner, f"{path}.{name}".lstrip("."))


def _components(kind: str, entries: list[dict[str, Any]]) -> str:
    """A setting that several components share in full is given once."""
    users: dict[tuple[str, str, str], list[str]] = {}
    for entry in entries:
        for item in entry["settings"]:
            row = (f"`{item['name']}`", f"`{item['default_text']}`", item["description"])
            users.setdefault(row, []).append(f"`{entry['name']}`")
    names = table(("Name", "What it is"), [(f"`{e['name']}`", e["summary"]) for e in entries])
    rows = [
        ("all" if len(of) == len(entries) else ", ".join(of), *row) for row, of in users.items()
    ]
    settings = f"\n\n{table(('Applies to', 'Setting', 'Default', 'Meaning'), rows)}" if rows else ""
    return f"### {kind.capitalize()}\n\n{names}{settings}"


def _flag(flag: Any) -> tuple[str, str]:
    value = "" if flag.is_flag else f" {flag.metavar or 'VALUE'}"
    default = f" Default: {flag.default}." if flag.default not in (None, False, (), []) else ""
    return f"`{', '.join(flag.opts)}{value}`", f"{flag.help or ''}{default}"


def _command(name: str, command: Any) -> str:
    arguments = command.arguments
    flags = [item for item in command.params if item not in arguments and item.name != "debug"]
    rows = {"Arguments": [(f"`{item.metavar}`", item.help) for item in arguments]}
    rows |= {title: list(map(_flag, own)) for title, own in grouped_flags(name, flags).items()}
    return "\n\n".join(
        [
            f"### `{' '.join([name, *(item.metavar for item in arguments)])}`",
            *(" ".join(paragraph.split()) for paragraph in command.help.split("\n\n")),
            "\n".join(["```text", *EXAMPLES[name], "```"]),
            *(table((title, "Meaning"), own) for title, own in rows.items() if own),
        ]
    )


def _suites() -> str:
    rows = [
        (
            f"`{name}`",
            *(names.replace(",", ", ") for names in (suite.optimizers, suite.functions)),
            *(
                f"{n:,}"
                for n in (suite.dimensions, suite.population, suite.evaluations, suite.runs)
            ),
        )
        for name, suite in SUITES.items()
    ]
    sizes = ("Dimensions", "Population", "Evaluations", "Runs")
    return table(("`--suite`", "Optimizers", "Functions", *sizes), rows)


def pages() -> dict[Path, str]:
    listed = catalogue()
    shipped = [(f"`{entry['name']}`", entry["summary"]) for entry in listed["configs"]]
    kinds = [kind for kind, entries in listed.items() if "settings" in entries[0]]
    commands = get_command(app).commands
    parts = {
        "reference/optimizer-benchmark.md": {"suites": _suites()},
        "reference/configs.md": {
            "shipped": table(("Config", "What it runs"), shipped),
            "keys": "\n\n".join(_sections(Config)),
            "components": "\n\n".join(_components(kind, listed[kind]) for kind in kinds),
        },
        "reference/commands.md": {
            "commands": "\n\n".join(_command(*item) for item in commands.items())
        },
    }
    written = {}
    for name, texts in parts.items():
        page = (DOCS / name).read_text("utf-8")
        for part, text in texts.items():
            page = fill(page, part, text)
        written[DOCS / name] = page
    return written


if __name__ == "__main__":
    for path, page in pages().items():
        path.write_text(page, "utf-8")
