"""Arguments and flags that several commands share."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from windcli.cli.output import progress
from windcli.core.errors import InputError
from windcli.core.shipped import shipped_configs
from windcli.reports.figure_formats import FIGURE_FORMATS, FIGURE_STYLES
from windcli.reports.figure_formats import figure_formats as figure_formats

if TYPE_CHECKING:
    from windcli.core.plugins import Plugin
    from windcli.execution import Execution


def complete_config(incomplete: str) -> list[str]:
    """Configs here and shipped ones. Where none fits, the shell completes a path itself."""
    files = sorted(path.name for path in Path().iterdir() if path.suffix in (".yaml", ".yml"))
    return [name for name in (*files, *shipped_configs()) if name.startswith(incomplete)]


DEFAULT_CONFIG = Path("windcli.yaml")
ConfigArgument = Annotated[
    str | None,
    typer.Argument(
        metavar="[CONFIG]",
        help=f"A YAML file, or the name of a shipped config. Default: {DEFAULT_CONFIG}.",
        autocompletion=complete_config,
    ),
]
Overrides = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="KEY=VALUE",
        help="Change a key of the config, as in model.hidden=40. Repeatable.",
    ),
]
Out = Annotated[
    Path | None, typer.Option("--out", metavar="DIR", help="The folder to write the results to.")
]
Jobs = Annotated[
    int | None,
    typer.Option(
        "--jobs",
        "-j",
        metavar="N",
        min=1,
        help="The number of worker processes. Default: one for each core.",
    ),
]
Plugins = Annotated[
    list[Path] | None,
    typer.Option(
        "--plugin",
        metavar="FILE",
        help="A Python file with your own models, optimizers or decompositions. Repeatable.",
    ),
]
Require = Annotated[
    list[str] | None,
    typer.Option(
        metavar="CONDITION",
        help="Exit with 1 unless the main method meets a condition such as 'skill>0'. Repeatable.",
    ),
]
Json = Annotated[bool, typer.Option("--json", help="Print the result as JSON.")]
NoPlots = Annotated[bool, typer.Option("--no-plots", help="Draw no plots.")]
Figures = Annotated[
    list[str] | None,
    typer.Option(
        "--figures",
        metavar="FORMAT",
        help="Save each plot as pdf or svg too, beside the png. Repeatable.",
        autocompletion=lambda: FIGURE_FORMATS,
    ),
]
Style = Annotated[
    str | None,
    typer.Option(
        "--style",
        metavar="STYLE",
        help="How the plots look: screen, or paper for a journal. Default: screen.",
        autocompletion=lambda: FIGURE_STYLES,
    ),
]
Reference = Annotated[
    str | None,
    typer.Option(
        "--reference",
        metavar="LABEL",
        help="The method to test against each rival. Default: the main one.",
    ),
]
Fresh = Annotated[
    bool, typer.Option("--fresh", help="Discard the stored tasks and compute all of them again.")
]
Scheduler = Annotated[
    str | None,
    typer.Option(
        "--scheduler", metavar="ADDRESS", help="Run the tasks on this Dask scheduler's workers."
    ),
]


def default_config() -> str:
    if not DEFAULT_CONFIG.is_file():
        raise InputError(
            f"no config was named, and this folder has no {DEFAULT_CONFIG}. Name one, such as "
            "the shipped 'quickstart', or write one with 'windcli init FILE'."
        )
    return str(DEFAULT_CONFIG)


def load_plugins(paths: list[Path] | None) -> tuple["Plugin", ...]:
    from windcli.core import plugins

    return plugins.load_plugins(paths)


@contextmanager
def execution(
    jobs: int | None,
    plugins: tuple["Plugin", ...] = (),
    scheduler: str | None = None,
    fresh: bool = False,
) -> Iterator["Execution"]:
    """How a command runs its tasks: apart from its own process, and with a progress bar."""
    from windcli.execution import Execution

    with progress() as on_progress:
        yield Execution(jobs, plugins, on_progress, scheduler, fresh, isolate=True)
