"""Tasks that raised, or whose worker died."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from windcli.core.text import counted

_ERRORS_SHOWN = 10
_TASKS_SHOWN = 10


@dataclass(frozen=True)
class Failure:
    task: str
    error: str
    traceback: str = ""


class TasksFailedError(RuntimeError):
    """Some tasks failed. `results` holds what the others gave, if they could be scored."""

    def __init__(self, failures: Sequence[Failure], results: Any = None) -> None:
        super().__init__(failures)
        self.failures = list(failures)
        self.results = results

    def __str__(self) -> str:
        return describe_failures(self.failures, tracebacks=True)


def describe_failures(failures: Sequence[Failure], tracebacks: bool) -> str:
    """Return a message that lists each distinct error once, with the tasks that it hit."""
    groups = defaultdict(list)
    for failure in failures:
        groups[failure.error].append(failure)
    lines = [f"{counted(len(failures), 'task')} failed."]
    for error, group in list(groups.items())[:_ERRORS_SHOWN]:
        lines += [f"  {error}", *(f"    in {failure.task}" for failure in group[:_TASKS_SHOWN])]
        if len(group) > _TASKS_SHOWN:
            lines.append(f"    and in {len(group) - _TASKS_SHOWN:,} more")
        if tracebacks and group[0].traceback:
            lines.append(group[0].traceback)
    if len(groups) > _ERRORS_SHOWN:
        lines.append(f"  and {len(groups) - _ERRORS_SHOWN:,} other errors")
    return "\n".join(lines)
