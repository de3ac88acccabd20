"""`report.html`: one file that works offline."""

import base64
import hashlib
import struct
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from windcli.core.text import printable
from windcli.core.version import __version__
from windcli.reports.figure_formats import PAPER
from windcli.reports.plots.drawing import Plot
from windcli.reports.plots.style import ONE_COLUMN, STYLES
from windcli.reports.render.table import Table
from windcli.reports.terms import Glossary

if TYPE_CHECKING:
    from jinja2 import Template

MAX_PICTURE_BYTES = 6_000_000
_COLUMNS_IN_PRINT = 11
_PNG_SIZE_AT = 16
_ONE_COLUMN_IN_DOTS = round(ONE_COLUMN * STYLES[PAPER]["figure.dpi"])
_TEMPLATES = Path(__file__).with_name("templates")


@dataclass(frozen=True)
class Section:
    """Its parts are shown in this order. All texts are plain, and an empty section is left out."""

    title: str
    paragraphs: Sequence[str] = ()
    tables: Sequence[Table] = ()
    plots: Sequence[Plot] = ()
    code: str = ""
    chart: Mapping[str, Any] | None = None
    """The data of `chart.js`, which stands before the tables. A page has at most one."""


@dataclass(frozen=True)
class PageOpening:
    """The top of a page: what was studied, the answer, and what limits it."""

    title: str
    study: Mapping[str, str] = field(default_factory=dict)
    """What was studied, by headings."""

    answer: Sequence[str] = ()
    warnings: Sequence[str] = ()

    @property
    def paragraphs(self) -> list[str]:
        facts = " ".join(f"{heading}: {text}." for heading, text in self.study.items())
        return [*filter(None, [facts]), *self.answer, *self.warnings]


class _Picture(NamedTuple):
    content: str
    """In base64, or empty once the page is full."""

    width: int
    height: int
    narrow: bool


def write_page(
    folder: Path,
    opening: PageOpening,
    sections: Sequence[Section],
    glossary: Glossary | None = None,
) -> None:
    """Write the page, with those of its plots that were saved into `folder`."""
    charted = any(section.chart for section in sections)
    scripts = [_text("sort.js")]
    if charted:
        library = f"/*\n{_text('uplot/LICENSE')}\n*/\n{_text('uplot/uPlot.iife.min.js')}"
        scripts += [library, _text("chart.js")]
    pictures = _pictures(folder, sections)
    page = load_template().render(
        opening=opening,
        sections=[
            section
            for section in sections
            if any([section.paragraphs, section.tables, section.code, section.chart])
            or any(plot.name in pictures for plot in section.plots)
        ],
        pictures=pictures,
        glossary=glossary or Glossary(),
        most_columns=_COLUMNS_IN_PRINT,
        styles=[_text("uplot/uPlot.min.css")] * charted + [_text("page.css")],
        scripts=scripts,
        digests=[base64.b64encode(hashlib.sha256(s.encode()).digest()).decode() for s in scripts],
        version=__version__,
    )
    (folder / "report.html").write_text(page, encoding="utf-8", newline="\n")


def _text(name: str) -> str:
    return (_TEMPLATES / name).read_text(encoding="utf-8")


@cache
def load_template() -> "Template":
    from jinja2 import Environment, FileSystemLoader, StrictUndefined

    environment = Environment(
        loader=FileSystemLoader(_TEMPLATES),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["printable"] = printable
    return environment.get_template("page.html")


def _pictures(folder: Path, sections: Sequence[Section]) -> dict[str, _Picture]:
    """Load the saved plots. The sections take turns, so that each has some if the page fills up."""
    queue = sorted(
        ((place, plot) for section in sections for place, plot in enumerate(section.plots)),
        key=lambda entry: entry[0],
    )
    pictures, room = {}, MAX_PICTURE_BYTES
    for _, plot in queue:
        if (path := plot.path(folder)).exists():
            content = path.read_bytes()
            room -= len(content)
            width, height = struct.unpack_from(">II", content, _PNG_SIZE_AT)
            text = base64.b64encode(content).decode() if room >= 0 else ""
            pictures[plot.name] = _Picture(text, width, height, width == _ONE_COLUMN_IN_DOTS)
    return pictures
