"""A table of texts and numbers, for the terminal, Markdown, LaTeX and the page alike.

Texts are given as they are. Each output escapes them in its own way.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from windcli.core.text import markdown_text


@dataclass(frozen=True)
class Cell:
    text: str
    value: float | None = None
    """The number by which the page sorts. A column that holds any is aligned to the right."""

    bold: bool = False


Row = Sequence[Cell]


@dataclass(frozen=True)
class Table:
    title: str
    header: Sequence[str]
    groups: Sequence[Sequence[Row]]
    """Groups of rows are parted by a rule, and sorted apart. Most tables have one."""

    notes: Sequence[str] = ()
    name: str = ""
    """What its LaTeX file and label are called, if not after the title."""

    caption: str = ""
    """In LaTeX it takes the title's place, where that says too little without its section."""

    @property
    def texts(self) -> list[str]:
        """Every text that a reader sees, each once."""
        cells = (cell.text for row in self.rows for cell in row)
        return list(dict.fromkeys([self.title, *self.header, *cells, *self.notes]))

    @property
    def rows(self) -> list[Row]:
        return [row for group in self.groups for row in group]

    @property
    def numeric(self) -> list[bool]:
        rows = self.rows
        return [any(row[i].value is not None for row in rows) for i in range(len(self.header))]

    def split(self, widths: Sequence[int], limit: int) -> list["Table"]:
        """Split the columns into tables no wider than `limit`.

        Each repeats the leading text columns.
        """
        keys = list(range([*self.numeric, True].index(True)))
        parts = [list(keys)]
        for column in range(len(keys), len(widths)):
            if parts[-1] != keys and sum(widths[i] for i in [*parts[-1], column]) > limit:
                parts.append(list(keys))
            parts[-1].append(column)
        return [
            replace(
                self,
                header=[self.header[i] for i in part],
                groups=[[[row[i] for i in part] for row in group] for group in self.groups],
            )
            for part in parts
        ]


def number(value: float, spec: str, spread: float = math.nan, bold: bool = False) -> Cell:
    """Return `value`, or `value ± spread`, in the format `spec`. An undefined value is empty."""
    if math.isnan(value):
        return Cell("", math.nan)
    text = format(float(value), f"z{spec}")
    return Cell(text if math.isnan(spread) else f"{text} ± {spread:{spec}}", float(value), bold)


def p_value(value: float) -> Cell:
    """Return a p-value's cell. One just under 0.05 is not rounded up to it."""
    if value < 0.001:
        return Cell("<0.001", float(value))
    return Cell("<0.05", float(value)) if 0.0495 <= value < 0.05 else number(value, ".3f")


def markdown(title: str, paragraphs: Sequence[str], tables: Sequence[Table]) -> str:
    blocks = [f"# {markdown_text(title)}", *map(_paragraph, paragraphs)]
    for table in tables:
        lines = [
            [markdown_text(name) for name in table.header],
            ["---:" if numeric else "---" for numeric in table.numeric],
            *([_markdown_cell(cell) for cell in row] for row in table.rows),
        ]
        grid = "\n".join(f"| {' | '.join(line)} |" for line in lines)
        blocks += [f"## {markdown_text(table.title)}", grid, *map(_paragraph, table.notes)]
    return "\n\n".join(blocks) + "\n"


def _markdown_cell(cell: Cell) -> str:
    text = markdown_text(cell.text)
    return f"**{text.strip()}**" if cell.bold and text.strip() else text


def _paragraph(text: str) -> str:
    """Escape a paragraph, so that one that opens with `- a` or `1. a` does not become a list."""
    text = markdown_text(text).strip()
    rest = text.lstrip("0123456789")
    marker = rest[:2] in (("- ", "+ ") if rest == text else (". ", ") "))
    return f"{text.removesuffix(rest)}\\{rest}" if marker else text
