"""Tables for the terminal. No number is ever cut: labels wrap, and columns move to a next part."""

from dataclasses import dataclass

from rich import box
from rich.cells import cell_len
from rich.console import Console, ConsoleOptions, RenderResult
from rich.table import Table as RichTable
from rich.text import Text

from windcli.reports.tables import Table
from windcli.reports.text import printable

_GAP = 2
_UNWRAPPED_LABEL = 34


@dataclass(frozen=True)
class TerminalTable:
    """A Rich renderable."""

    table: Table

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        yield Text(printable(self.table.title), style="bold")
        widths = [_GAP + width for width in _widths(self.table)]
        for part in self.table.split(widths, options.max_width + _GAP):
            for line in console.render_lines(_grid(part), options, pad=False):
                text = Text.assemble(*((piece.text, piece.style or "") for piece in line))
                text.rstrip()
                yield text
            yield Text()
        for note in self.table.notes:
            yield Text(printable(note))


def _widths(table: Table) -> list[int]:
    """What each column needs at the least, with its header wrapped between words."""
    widths = []
    for i, (name, numeric) in enumerate(zip(table.header, table.numeric, strict=True)):
        texts = [*printable(name).split(), *(printable(row[i].text) for row in table.rows)]
        widest = max(map(cell_len, texts), default=0)
        widths.append(widest if numeric else min(widest, _UNWRAPPED_LABEL))
    return widths


def _grid(table: Table) -> RichTable:
    grid = RichTable(box=box.SIMPLE, show_edge=False, padding=(0, 1, 0, 0), pad_edge=False)
    for name, numeric, width in zip(table.header, table.numeric, _widths(table), strict=True):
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
