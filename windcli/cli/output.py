"""Results go to stdout; progress and notes go to stderr."""

import json
import math
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from rich.console import RenderableType


def note(text: str) -> None:
    print(text, file=sys.stderr)


def show(renderable: "RenderableType") -> None:
    """Print a result. Text is never read as Rich markup."""
    from rich.console import Console

    Console(markup=False, emoji=False, highlight=False).print(renderable)


def show_json(document: Any) -> None:
    print(json.dumps(_plain(document), indent=2, allow_nan=False, default=str))


def _plain(value: Any) -> Any:
    """JSON values, with tables as lists of rows and null for undefined numbers."""
    if hasattr(value, "to_dict"):
        return _plain(value.astype(object).where(value.notna(), None).to_dict("records"))
    if hasattr(value, "tolist"):
        return _plain(value.tolist())
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


@contextmanager
def progress() -> Iterator[Callable[[str, int, int], None]]:
    """A callback that takes a stage, the tasks done and their total. Silent off a terminal."""
    from rich import progress as bars
    from rich.console import Console

    console = Console(stderr=True)
    columns = (
        bars.TextColumn("{task.description}", markup=False),
        bars.BarColumn(),
        bars.MofNCompleteColumn(),
        bars.TimeElapsedColumn(),
        bars.TextColumn("left:"),
        bars.TimeRemainingColumn(),
    )
    with bars.Progress(
        *columns, console=console, transient=True, disable=not console.is_terminal
    ) as display:
        stages: dict[str, bars.TaskID] = {}

        def update(stage: str, done: int, total: int) -> None:
            if stage not in stages:
                stages[stage] = display.add_task(stage, total=total, completed=done)
            display.update(stages[stage], completed=done, total=total)

        yield update
