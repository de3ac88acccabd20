"""Commands that windcli offers, quoted so that they can be pasted into the user's shell."""

import os
import re
import shlex
import sys
from collections.abc import Iterable
from typing import Literal

Shell = Literal["posix", "cmd", "powershell"]

_PLAIN_ON_WINDOWS = re.compile(r"[\w./\\:=+-]+")
# PowerShell takes typographic quotes for plain ones.
_SINGLE_QUOTES = re.compile("['\u2018-\u201b]")
_ACTIVE_IN_POWERSHELL = re.compile('[$`"\u201c-\u201e]')


def users_shell() -> Shell:
    """Guess the user's shell. On Windows, Git Bash sets MSYSTEM, and cmd sets PROMPT."""
    if sys.platform == "win32" and "MSYSTEM" not in os.environ:
        return "cmd" if "PROMPT" in os.environ else "powershell"
    return "posix"


def quoted(word: object, shell: Shell | None = None) -> str:
    """Quote one argument for the shell.

    On Windows it gets double quotes if it can, since both shells read those.
    """
    text, shell = str(word), shell or users_shell()
    if shell == "posix":
        return shlex.quote(text)
    if _PLAIN_ON_WINDOWS.fullmatch(text):
        return text
    if shell == "powershell" and (_ACTIVE_IN_POWERSHELL.search(text) or text.endswith("\\")):
        return "'" + _SINGLE_QUOTES.sub(r"\g<0>\g<0>", text) + "'"
    # Windows halves the backslashes before a quote. A doubled quote keeps cmd inside the string.
    inner = re.sub(r'(\\+)(?="|\Z)', r"\1\1", text).replace('"', '""')
    return f'"{inner}"'


def command_line(words: Iterable[object], shell: Shell | None = None) -> str:
    return " ".join(quoted(word, shell) for word in words)


def install_hint(extra: str) -> str:
    """Return a sentence with the command that installs an extra."""
    return f"Install it with: {command_line(['pip', 'install', f'windcli[{extra}]'])}"
