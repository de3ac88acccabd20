"""Tables for the terminal. No number is ever cut: labels wrap, and columns move to a next part."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from rich import box
from rich.cells import cell_len
from rich.console import Console, ConsoleOptions, RenderableType, RenderResult
from rich.table import Table as RichTable
from rich.text import Text

from windcli.core.text import printable
from windcli.reports.render.table import Table

_GAP = 2
_UNWRAPPED_LABEL = 34
_HEADER_BREAKS = ("\n", r" (?=\()", " ")
"""Where a header may wrap, tried in turn: nowhere, before a unit, or between any words."""


@dataclass(frozen=True)
class TerminalTable:
    """A Rich renderable."""

    table: Table

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        yield Paragraph(self.table.title, "bold")
        widths = [_GAP + width for width in _widths(self.table, " ")]
        for part in self.table.split(widths, options.max_width + _GAP):
            yield from _trimmed(_grid(part, options.max_width), console, options)
            yield Text()
        yield from map(Paragraph, self.table.notes)


@dataclass(frozen=True)
class Paragraph:
    """A Rich renderable of plain text."""

    text: str
    style: str = ""

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        yield from _trimmed(Text(printable(self.text), self.style), console, options)


def _trimmed(content: RenderableType, console: Console, options: ConsoleOptions) -> Iterator[Text]:
    for line in console.render_lines(content, options, pad=False):
        text = Text.assemble(*((piece.text, piece.style or "") for piece in line))
        text.rstrip()
        yield text


def _widths(table: Table, breaks: str) -> list[int]:
    """Return each column's width, if its header may wrap wherever the pattern `breaks` matches."""
    widths = []
    for i, (name, numeric) in enumerate(zip(table.header, table.numeric, strict=True)):
        texts = [*re.split(breaks, name), *(row[i].text for row in table.rows)]
        widest = max((cell_len(printable(text)) for text in texts), default=0)
        widths.append(widest if numeric else min(widest, _UNWRAPPED_LABEL))
    return widths


def _grid(table: Table, room: int) -> RichTable:
    for breaks in _HEADER_BREAKS:
        widths = _widths(table, breaks)
        if sum(widths) + _GAP * (len(widths) - 1) <= room:
            break
    grid = RichTable(box=box.SIMPLE, show_edge=False, padding=(0, 1, 0, 0), pad_edge=False)
    for name, numeric, width in zip(table.header, table.numeric, widths, strict=True):
        head = Text(printable(name), no_wrap=False, overflow="fold")
        if numeric:
            grid.add_column(head, justify="right", width=width, no_wrap=True)
        else:
            grid.add_column(head, overflow="fold")
    for group in table.groups:
        for row in group:
            grid.add_row(*(Text(printable(cell.text), "bold" if cell.bold else "") for cell in row))
        grid.add_section()
    return grid
