"""What people read of a run: in the terminal, the page, Markdown, LaTeX and BibTeX."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from rich.console import Group, RenderableType

from windcli.core.text import counted
from windcli.reports.answer import answer
from windcli.reports.cautions import warnings
from windcli.reports.citations.bibtex import bibliography
from windcli.reports.citations.usage import used_by
from windcli.reports.plots.common import MOST_METHODS
from windcli.reports.plots.drawing import Plot
from windcli.reports.plots.gallery import shown_groups
from windcli.reports.render.latex import write_latex
from windcli.reports.render.page import PageOpening, Section
from windcli.reports.render.table import Table, markdown
from windcli.reports.render.terminal import Paragraph, TerminalTable
from windcli.reports.study import study
from windcli.reports.tables.choices import choice_tables
from windcli.reports.tables.data import cleaning_tables, record_table, row_table
from windcli.reports.tables.days import worst_day_tables
from windcli.reports.tables.effort import effort_tables
from windcli.reports.tables.overview import brief_tables, detail_tables, detailed, main_tables
from windcli.reports.tables.pairwise import ablation_tables, pairwise_tables
from windcli.reports.tables.quantiles import outer_quantile_tables
from windcli.reports.tables.search import winner_tables
from windcli.reports.tables.significance import METHOD, rank_tables, significance_tables
from windcli.reports.tables.sources import source_tables
from windcli.reports.terms import Glossary, forecast_terms
from windcli.reports.timeline import timeline
from windcli.results.tables import Results

_BOLD = "In each column, the best forecast is bold, apart from those that look ahead."
_ELSEWHERE = "See summary.csv, significance.csv and pairwise.csv for every case."


def write_documents(
    results: Results, folder: Path, plots: Mapping[str, Sequence[Plot]], drawn: bool
) -> tuple[PageOpening, list[Section], Glossary]:
    """Write the Markdown, LaTeX and BibTeX files, and return the content of the page.

    The page itself can be written only once its plots are.
    """
    name, terms = (
        results.info["name"],
        forecast_terms(results.info["mape_floor"], results.outline.worded),
    )
    limits = [*warnings(results), *results.info["notes"] * _is_scored(results)]
    opening = PageOpening(name, study(results), answer(results), limits)
    sections = _findings(results, plots, drawn)
    tables = [table for section in sections for table in section.tables]
    paragraphs = [*opening.paragraphs, _BOLD]
    used = Glossary(terms).of([*paragraphs, *(text for table in tables for text in table.texts)])
    text = markdown(name, [*paragraphs, " ".join(map(str, used))], tables)
    (folder / "summary.md").write_text(text, encoding="utf-8", newline="\n")
    write_latex(folder, name, tables, Glossary(terms))
    references = bibliography(used_by(results))
    (folder / "references.bib").write_text(references, encoding="utf-8", newline="\n")
    return opening, [*sections, *_background(results, plots)], Glossary(terms)


def _is_scored(results: Results) -> bool:
    """Return whether the results come from `score`.

    Its notes say what was assumed of someone's forecasts, so they belong beside the answer.
    """
    return results.info["kind"] == "score"


def _findings(results: Results, plots: Mapping[str, Sequence[Plot]], drawn: bool) -> list[Section]:
    chart = timeline(results)
    results, *totals = results.series_and_totals
    rivals = [*pairwise_tables(results), *ablation_tables(results), *source_tables(results)]
    tests, elsewhere = rank_tables(results), [] if detailed(results) else [_ELSEWHERE]
    if detailed(results):
        tests += significance_tables(results)
        tests += [*pairwise_tables(results, each=True), *ablation_tables(results, each=True)]
    return [
        Section("Over time", chart=chart),
        Section("Scores", [_BOLD], main_tables(results), plots["scores"]),
        Section("Totals", [], [t for own in totals for t in _total_tables(own)], plots["totals"]),
        Section("Rivals", tables=rivals),
        Section("Intervals", tables=outer_quantile_tables(results), plots=plots["bands"]),
        Section(
            "Errors", _selection(results) * drawn, worst_day_tables(results), plots["forecasts"]
        ),
        Section(
            "Tuning",
            tables=[*effort_tables(results), *winner_tables(results), *choice_tables(results)],
            plots=plots["searches"],
        ),
        Section("Significance", [METHOD] * bool(tests or rivals) + elsewhere, tests),
        Section("More scores", elsewhere, detail_tables(results)),
    ]


def _total_tables(total: Results) -> list[Table]:
    (label,) = total.outline.cases
    tables = [*main_tables(total), *significance_tables(total)]
    return [
        replace(table, name=f"total_{label}_{table.name}", title=_titled(label, table.title))
        for table in tables
    ]


def _titled(total: str, title: str) -> str:
    return title if title.startswith(total) else f"{total}: {title}"


def _background(results: Results, plots: Mapping[str, Sequence[Plot]]) -> list[Section]:
    data = [record_table(results), *cleaning_tables(results), row_table(results)]
    versions = ", ".join(f"{name} {number}" for name, number in results.info["versions"].items())
    return [
        Section("Data", results.info["notes"] * (not _is_scored(results)), data, plots["data"]),
        Section(
            "Config" if results.config else "Versions",
            [f"Computed with {versions}."],
            code=results.config,
        ),
    ]


def _selection(results: Results) -> list[str]:
    """Say which cases, horizons and methods the figures leave out."""
    outline, shown = results.outline, len(shown_groups(results.outline))
    parts = []
    if shown < len(outline.groups):
        parts.append(f"{shown} of the {len(outline.groups)} pairs of case and horizon")
    if len(outline.methods) > MOST_METHODS:
        parts.append(f"the leading {MOST_METHODS} of {counted(len(outline.methods), 'method')}")
    return [f"The figures show {' and '.join(parts)}."] if parts else []


def render(results: Results) -> RenderableType:
    """Return the terminal's output: the tables, the answer, and warnings that explain the marks."""
    farms, *totals = results.series_and_totals
    of_farms = brief_tables(farms, most_groups=1) if totals else brief_tables(farms)
    tables = [*cleaning_tables(farms), *of_farms, *source_tables(farms)]
    for total in totals:
        (label,) = total.outline.cases
        tables += [replace(own, title=_titled(label, own.title)) for own in brief_tables(total, 1)]
    return Group(
        *(TerminalTable(replace(table, notes=())) for table in tables),
        *(Paragraph(text) for text in answer(results)),
        *(Paragraph(text, "yellow") for text in warnings(results)),
    )
