"""Turning what goes wrong in a command into one message and an exit code."""

import functools
import inspect
from collections.abc import Callable
from typing import Annotated, Any

import typer

from windcli.cli.output import note
from windcli.core.errors import ExitCode, InputError

_Debug = Annotated[bool, typer.Option("--debug", help="Show tracebacks.")]


def guarded(command: Callable[..., None]) -> Callable[..., None]:
    """The command with a `--debug` flag, which may also stand before the command's name."""

    @functools.wraps(command)
    def wrapper(*, context: typer.Context, debug: bool, **arguments: Any) -> None:
        debug = debug or context.find_root().params["debug"]
        try:
            command(**arguments)
        except (typer.Exit, BrokenPipeError):
            raise
        except KeyboardInterrupt as interrupt:
            note(" ".join(["Interrupted.", *getattr(interrupt, "__notes__", [])]))
            raise typer.Exit(ExitCode.INTERRUPTED) from None
        except Exception as error:
            code = ExitCode.BAD_INPUT if isinstance(error, InputError) else ExitCode.TASK_FAILED
            if debug:
                import traceback

                traceback.print_exc()
            elif isinstance(error, InputError):
                note(f"Error: {error}")
            else:
                note(f"Unexpected {type(error).__name__}: {error}. --debug shows where.")
            raise typer.Exit(code) from None

    signature = inspect.signature(command)
    keyword = inspect.Parameter.KEYWORD_ONLY
    added = [
        inspect.Parameter("context", keyword, annotation=typer.Context),
        inspect.Parameter("debug", keyword, default=False, annotation=_Debug),
    ]
    wrapper.__signature__ = signature.replace(  # type: ignore[attr-defined]
        parameters=[*signature.parameters.values(), *added]
    )
    wrapper.__annotations__ = command.__annotations__ | {p.name: p.annotation for p in added}
    return wrapper
