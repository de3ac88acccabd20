"""Tables in booktabs style: all in a file that compiles alone, and each in a file to `\\input`."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from windcli.core.files import portable_names
from windcli.core.text import latex_text
from windcli.reports.render.table import Cell, Row, Table
from windcli.reports.terms import Glossary

_ROWS_PER_PAGE = 36
_CHARACTERS_PER_LINE = 150
"""A page holds about 130. Shrinking a table by the rest reads better than splitting it."""

_CHARACTERS_PER_COLUMN = 56
_FLOATS_IN_WAITING = 12

_OPENING = r"""% Compile this file, or \input it into a paper that loads booktabs and T1 fontenc.
\expandafter\ifx\csname @nodocument\endcsname\relax
  \def\windcliclose{}
\else
  \documentclass{article}
  \ifdefined\Umathchar\else\usepackage[T1]{fontenc}\fi
  \IfFileExists{lmodern.sty}{\usepackage{lmodern}}{}
  \usepackage[margin=15mm]{geometry}
  \usepackage{booktabs,graphicx}
  \def\windcliclose{\end{document}}
  \begin{document}
\fi"""

_MISSING = r"""% Under pdfLaTeX, a character that no package provides is printed as its code point.
\def\windclimissing#1#2{\ifcsname u8:\detokenize{#1}\endcsname\else
  \expandafter\def\csname u8:\detokenize{#1}\endcsname{{[}U+#2{]}}\fi}"""


# A paper's text may be narrower than the table.
_SHRINK = (
    r"\ifdefined\resizebox\ifdim\wd0>\linewidth\sbox0{\resizebox{\linewidth}{!}{\usebox0}}\fi\fi"
)


def write_latex(
    folder: Path, study: str, tables: Sequence[Table], glossary: Glossary | None = None
) -> None:
    """Write `summary.tex`, and each table as `tables/NAME.tex` with the label `tab:STUDY-NAME`."""
    (folder / "summary.tex").write_text(latex(tables, study, glossary), "utf-8", newline="\n")
    (folder / "tables").mkdir(exist_ok=True)
    for name, floats in _named_floats(tables, study, glossary).items():
        head = "% For a paper that loads booktabs and T1 fontenc. With graphicx it shrinks to fit."
        text = "\n\n".join([head, *_with_fallbacks(floats)]) + "\n"
        (folder / "tables" / f"{name}.tex").write_text(text, "utf-8", newline="\n")


def latex(tables: Sequence[Table], study: str = "", glossary: Glossary | None = None) -> str:
    floats = [text for own in _named_floats(tables, study, glossary).values() for text in own]
    return "\n\n".join([_OPENING, *_with_fallbacks(floats), "\\windcliclose\n"])


def _named_floats(
    tables: Sequence[Table], study: str, glossary: Glossary | None
) -> dict[str, list[str]]:
    """Return each table's floats by name. One that is too large for a page becomes several."""
    names = _distinct([_slug(table.name or table.title) or "table" for table in tables])
    found = {}
    for name, table in zip(portable_names(names).values(), tables, strict=True):
        label = "tab:" + "-".join(filter(None, [_slug(study), name]))
        parts = [page for part in _narrow(table) for page in _pages(part)]
        figures = [cell.text for row in table.rows for cell in row if cell.value is not None]
        terms = glossary.for_experts([table.title, *table.header, *figures]) if glossary else []
        title = table.caption or table.title
        found[name] = [_float(parts[0], f"{title}.", [*map(str, terms), *table.notes], label)]
        found[name] += [
            _float(part, f"{title} (continued).", table.notes, f"{label}-{number}")
            for number, part in enumerate(parts[1:], 2)
        ]
    return found


def _slug(text: str) -> str:
    return re.sub(r"[^a-z0-9]+", "_", text.lower())[:60].strip("_")


def _distinct(names: list[str]) -> list[str]:
    """Number repeated names. A slug never has two underscores in a row, so none can clash."""
    seen: Counter[str] = Counter()
    found = []
    for name in names:
        seen[name] += 1
        found.append(name if seen[name] == 1 else f"{name}__{seen[name]}")
    return found


def _with_fallbacks(floats: list[str]) -> list[str]:
    paced = [
        "\\clearpage\n" + text if index and not index % _FLOATS_IN_WAITING else text
        for index, text in enumerate(floats)
    ]
    characters = sorted(set("".join(floats)))
    foreign = [rf"\windclimissing{{{c}}}{{{ord(c):04X}}}" for c in characters if c > "~"]
    return ["\n".join([_MISSING, *foreign]), *paced] if foreign else paced


def _widths(table: Table) -> list[int]:
    columns = zip(table.header, *([cell.text for cell in row] for row in table.rows), strict=True)
    return [3 + max(map(_width, texts)) for texts in columns]


def _narrow(table: Table) -> list[Table]:
    return table.split(_widths(table), _CHARACTERS_PER_LINE)


def _width(text: str) -> int:
    """Return a text's width, allowing for a CJK character to be printed as its code point."""
    return sum(9 if character >= "\u2e80" else 1 for character in text)


def _pages(table: Table) -> Iterator[Table]:
    rows = [(index, row) for index, group in enumerate(table.groups) for row in group]
    for start in range(0, max(len(rows), 1), _ROWS_PER_PAGE):
        groups: dict[int, list[Row]] = {}
        for index, row in rows[start : start + _ROWS_PER_PAGE]:
            groups.setdefault(index, []).append(row)
        yield replace(table, groups=list(groups.values()))


def _float(table: Table, caption: str, notes: Sequence[str], label: str) -> str:
    wide = sum(_widths(table)) > _CHARACTERS_PER_COLUMN
    kind = "table*" if wide else "table"
    body = [
        rf"\begin{{tabular}}{{{''.join('r' if right else 'l' for right in table.numeric)}}}",
        r"\toprule",
        _line([Cell(name) for name in table.header]),
    ]
    for group in table.groups:
        body += [r"\midrule", *map(_line, group)]
    body += [r"\bottomrule", r"\end{tabular}"]
    lines = [
        rf"\begin{{{kind}}}[!htbp]",
        r"\centering\footnotesize",
        rf"\caption{{{latex_text(caption)}}}",
        rf"\label{{{label}}}",
        r"\smallskip",
        *([r"\sbox0{%", *body[:-1], body[-1] + "}", _SHRINK, r"\usebox0"] if wide else body),
        *[rf"\par\smallskip\raggedright {latex_text(' '.join(notes))}\par"] * bool(notes),
        rf"\end{{{kind}}}",
    ]
    return "\n".join(lines)


def _line(row: Row) -> str:
    return " & ".join(map(_cell, row)) + r" \\"


def _cell(cell: Cell) -> str:
    text = latex_text(cell.text)
    if cell.value is not None:
        text = re.sub(r"(?<!\S)-", "$-$", text)
    return rf"\textbf{{{text}}}" if cell.bold else text
