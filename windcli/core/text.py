"""Users' text, kept as text in each place where it is shown.

The page's template escapes for HTML, and `core.files.safe_name` makes file names.
"""

import re
from collections.abc import Mapping

# Control characters, and the marks that reverse the direction of the text after them.
_INVISIBLE = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")
_FORMULA = re.compile(r"'*(?:\s*[=+\-@]|[\t\r])")
_NUMBER = re.compile(r"[-+]?\d+(?:\.\d+)?")
_MARKDOWN = re.compile(r"[\\`*\[\]|~$#!]|(?<![^\W_])_|_(?![^\W_])|:(?=//)|(?<=www)\.|@")
_ENTITIES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;"})
_LATEX = str.maketrans(
    {character: "\\" + character for character in "&%$#_{}"}
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "`": r"\textasciigrave{}",
        # After a line break, these would be read as its arguments.
        "[": "{[}",
        "]": "{]}",
        "*": "{*}",
        "†": r"\dag{}",
        "‡": r"\ddag{}",
        "±": r"$\pm$",
    }
)


def printable(text: object) -> str:
    """Return the text as one line, with control characters escaped to protect the terminal."""
    return _INVISIBLE.sub(lambda match: ascii(match[0])[1:-1], str(text))


def shortened(text: str, width: int) -> str:
    """Shorten the text to `width` by cutting its middle, since labels differ at their ends."""
    if len(text) <= width:
        return text
    head = (width - 1) // 2
    return f"{text[:head]}…{text[head + 1 - width :]}"


def spreadsheet_text(text: str) -> str:
    """Put an apostrophe in front of the text if a spreadsheet would run it as a formula."""
    return f"'{text}" if _FORMULA.match(text) and not _NUMBER.fullmatch(text) else text


def from_spreadsheet_text(text: str) -> str:
    """Undo `spreadsheet_text`."""
    return text[1:] if spreadsheet_text(text[1:]) == text and text else text


def markdown_text(text: object) -> str:
    return _MARKDOWN.sub(r"\\\g<0>", printable(text)).translate(_ENTITIES)


def latex_text(text: object) -> str:
    return re.sub(r"-(?=-)", "-{}", printable(text).translate(_LATEX))


def plot_text(text: object, width: int = 60) -> str:
    """Shorten and escape a text for Matplotlib.

    It would read `$...$` as a formula, and leave a label that starts with `_` out of the legend.
    """
    shown = shortened(printable(text), width).replace("$", r"\$")
    return f"\N{ZERO WIDTH SPACE}{shown}" if shown.startswith("_") else shown


def listed(words: list[str], most: int = 6) -> str:
    """Join words as in `a, b and c`, or as in `a, b and 9 more` if there are more than `most`."""
    if len(words) > most:
        words = [*words[: most - 1], f"{len(words) - most + 1} more"]
    return " and ".join([", ".join(words[:-1]), words[-1]]) if len(words) > 1 else "".join(words)


def counted(count: int, noun: str) -> str:
    """Return a count with its noun, as in `1 row` or `1,200 rows`."""
    return f"{count:,} {noun}" + ("" if count == 1 else "s")


def value_text(value: object) -> str:
    """Return a config's value as one cell of a table."""
    if isinstance(value, Mapping):
        return " ".join(
            value_text(item) if key == "name" else f"{key}={value_text(item)}"
            for key, item in value.items()
        )
    if isinstance(value, list | tuple):
        return "+".join(map(value_text, value)) or "none"
    return "none" if value is None else str(value)
