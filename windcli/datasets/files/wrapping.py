"""The quotes that spreadsheets, and exports meant for them, put around a table's text."""

import re

from windcli.datasets.cells.numbers import looks_like_number
from windcli.datasets.files.layout import SAMPLE_ROWS
from windcli.datasets.findings import Findings

_SAMPLE_BYTES = 4_000_000
_WHOLE_LINE = r'"((?:[^"\n]|"")*+)"[;,\t]*+'
_KEPT_AS_TEXT = rb'(?m)(?:^|(?<=[,;|\t]))=(?="[^"\n]*"(?:$|[,;|\t]))'


def first_lines(content: bytes) -> list[str]:
    return content[:_SAMPLE_BYTES].decode(errors="ignore").split("\n", SAMPLE_ROWS)[:SAMPLE_ROWS]


def unwrap(content: bytes, lines: list[str], findings: Findings) -> tuple[bytes, list[str]]:
    """Undo `"a,b,c"` around whole lines, and `="010"` around cells, and in the first `lines`."""
    original = content
    if _has_wrapped_lines(lines):
        findings.note("each line is one quoted cell, and the table inside them is read.")
        content = re.sub(
            f"(?m)^{_WHOLE_LINE}$".encode(), lambda line: line[1].replace(b'""', b'"'), content
        )
    head = content[:_SAMPLE_BYTES]
    if b'="' in head and re.search(_KEPT_AS_TEXT, head):
        content = re.sub(_KEPT_AS_TEXT, b"", content)
    return content, lines if content is original else first_lines(content)


def _has_wrapped_lines(lines: list[str]) -> bool:
    """Return whether each line is one quoted cell.

    That happens when a spreadsheet opens a file as one column and saves it again.
    """
    filled = [line for line in lines[:-1] if line.strip()]
    insides = [re.fullmatch(_WHOLE_LINE, line) for line in filled[len(filled) // 2 :]]
    # One column of decimal commas is quoted too, and must stay one column.
    return len(filled) > 1 and all(
        inside and re.search(r"[,;|\t]", inside[1]) and not looks_like_number(inside[1])
        for inside in insides
    )
