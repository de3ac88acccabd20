"""A run's summary for the terminal."""

from dataclasses import replace

from rich.console import Group, RenderableType

from windcli.reports.answer import answer, warnings
from windcli.reports.data_tables import cleaning_tables
from windcli.reports.overview import brief_tables
from windcli.reports.results import Results
from windcli.reports.terminal_tables import Paragraph, TerminalTable


def render(results: Results) -> RenderableType:
    """The tables, then the answer. The warnings explain the marks once, for all the tables."""
    tables = [*cleaning_tables(results), *brief_tables(results)]
    return Group(
        *(TerminalTable(replace(table, notes=())) for table in tables),
        *(Paragraph(text) for text in answer(results)),
        *(Paragraph(text, "yellow") for text in warnings(results)),
    )
