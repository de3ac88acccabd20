"""Errors that a user can fix, and the exit codes."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from enum import IntEnum

Key = tuple[str | int, ...]


class ExitCode(IntEnum):
    DONE = 0
    CHECK_FAILED = 1
    BAD_INPUT = 2
    TASK_FAILED = 3
    INTERRUPTED = 130


class InputError(ValueError):
    """Bad usage, config or data. The message names the cause and the fix.

    `key` is the path of the config key at fault, such as `("dataset", "power")`. The layer that
    read the config turns it into a file and a line.
    """

    def __init__(self, message: str, key: Key = ()) -> None:
        super().__init__(message)
        self.key = key


class InputWarning(UserWarning):
    """The data looks wrong, stale or unlike that of the training. The work went on."""


def suggest(word: str, choices: Iterable[str]) -> str:
    """Return a sentence that offers the nearest valid spelling, or else the choices."""
    from difflib import get_close_matches

    by_spelling = {choice.casefold(): choice for choice in choices}
    nearest = get_close_matches(word.casefold(), by_spelling, n=1)
    if nearest:
        return f"Did you mean '{by_spelling[nearest[0]]}'?"
    names = list(by_spelling.values())
    if not names:
        return "There are none to choose from."
    more = f" and {len(names) - 30} more" if len(names) > 30 else ""
    return f"Choose from: {', '.join(names[:30])}{more}."


@contextmanager
def at_key(*key: str | int) -> Iterator[None]:
    """Put `key` in front of the key of an InputError that passes through."""
    try:
        yield
    except InputError as error:
        error.key = (*key, *error.key)
        raise
