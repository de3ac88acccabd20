"""What sets a text table's columns apart."""

import csv
import re
from contextlib import suppress
from itertools import pairwise

from windcli.datasets.files.layout import (
    Row,
    body_of,
    kind_of,
)

SEPARATORS = ("\t", ";", "|", ",")
_SPACES = (
    re.compile(r'"[^"]*"|\S+'),
    re.compile(r'"[^"]*"|\S+(?: \d\d?:\d\d\S*(?: [AaPp][Mm])?)?'),
    re.compile(r"\S+(?: \S+)*"),
)
"""A cell among spaces is a word, a date with its time, or words that are one space apart."""


def split_lines(lines: list[str], separator: str) -> tuple[list[Row], list[int]]:
    """Return the rows, and the line on which each starts."""
    reader = csv.reader((f"{line}\n" for line in lines), delimiter=separator)
    rows, starts = [], [0]
    with suppress(csv.Error):
        for row in reader:
            rows.append(row)
            starts.append(reader.line_num)
    return rows, starts


def find_separator(lines: list[str]) -> str:
    """Return the separator that gives the lines even columns of values."""

    def score(rows: list[Row]) -> float:
        body = body_of(rows)
        if not body or len(body[0]) < 2:
            return 0
        kinds = [kind_of(cell) for row in body[-5:] for cell in row[:50]]
        return 1 - kinds.count("text") / len(kinds) + len(body) / 30

    filled = [line.strip() for line in lines if line.strip()]
    late = filled[len(filled) // 2 :]
    # One column of decimal commas looks like two, but for its header.
    lone = all(kind_of(line.strip('"')) != "text" for line in late[:-3] or late)
    heads = [line for line in filled[: len(filled) // 2 + 1][:20] if kind_of(line) == "text"]
    header = (heads or filled[:1])[-1]
    if lone and ("," not in header or not any("," in line for line in late)):
        spaces = len(header.split()) > 1 and all(len(line.split()) > 1 for line in late)
        if not spaces and not any(mark in late[0] for mark in "\t;|"):
            return ";" if any("," in line for line in late) else ","
    scores = {
        mark: score(split_lines(lines, mark)[0]) for mark in SEPARATORS if mark in "".join(late)
    }
    # Commas also stand inside numbers, so any other mark that fits as well comes first.
    usual = [m for m in scores if scores[m] and sum(m in line for line in late) > len(late) / 2]
    best = max(usual, key=lambda mark: _fit(split_lines(lines, mark)[0], mark), default=",")
    if best != ",":
        return best
    return " " if score([line.split() for line in lines]) > scores.get(",", 0) + 0.2 else ","


def _fit(rows: list[Row], mark: str) -> tuple[bool, int]:
    """Return whether the mark also divides a header, and how many cells hold just a value."""
    body, others = body_of(rows), set(SEPARATORS[:-1]) - {mark}
    used = max(at for row in body for at, cell in enumerate(row) if cell.strip()) + 1
    headed = any(
        len(row) >= max(2, used - 1) and not others & set(row[0])
        for row in rows[: rows.index(body[0])]
        if not {"number", "time"} & set(map(kind_of, row[:2]))
    )
    values = sum(
        kind_of(cell) in ("number", "time") and not others & set(cell.strip())
        for row in body[-5:]
        for cell in row[:50]
    )
    return headed, values


def space_pattern(lines: list[str]) -> re.Pattern[str]:
    """Return the pattern for a cell that gives the most lines, header included, the same width."""

    def agreeing(pattern: re.Pattern[str]) -> int:
        rows = [pattern.findall(line.lstrip("#")) for line in lines]
        width = max(map(len, body_of(rows)), default=0)
        return sum(len(row) == width > 1 for row in rows)

    return max(_SPACES, key=agreeing)


def aligns_with_tabs(lines: list[str]) -> bool:
    """Return whether runs of tabs line the columns up for the eye, so that one tab is no cell."""
    rows = [[at for at, cell in enumerate(line.split("\t")) if cell.strip()] for line in lines]
    for at, (names, values) in enumerate(pairwise(rows)):
        if len(names) == len(values) > 2 and set(values[1:]) - set(names):
            kinds = [{kind_of(cell) for cell in line.split("\t")} for line in lines[at : at + 2]]
            if (
                "\t\t" in lines[at + 1].strip()
                and kinds[0] <= {"text", "empty"}
                and "number" in kinds[1]
            ):
                return True
    return False
