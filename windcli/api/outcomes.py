"""What the functions return: the workflows' tables, with figures and a view for Jupyter."""

from collections.abc import Mapping
from dataclasses import asdict, fields
from typing import TYPE_CHECKING, Any, TypeVar

import pandas as pd

from windcli.reports.answer import answer
from windcli.reports.cautions import warnings
from windcli.reports.figure_formats import SCREEN
from windcli.reports.plots import gallery
from windcli.reports.render.notebook import notebook_html
from windcli.reports.tables.overview import brief_tables
from windcli.results import tables
from windcli.workflows import audit
from windcli.workflows.optimizer_benchmark import results as benchmarks
from windcli.workflows.optimizer_benchmark.report import findings
from windcli.workflows.optimizer_benchmark.report import gallery as benchmark_gallery
from windcli.workflows.optimizer_benchmark.report.tables import overview
from windcli.workflows.program_audit import finding, page

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Outcome = TypeVar("Outcome")


def extended(kind: type[Outcome], found: Any) -> Outcome:
    """Return a workflow's result as `kind`, its subclass in this module."""
    return kind(**{field.name: getattr(found, field.name) for field in fields(found)})


class Results(tables.Results):
    """The tables of a run or of scored forecasts, as pandas frames named like their files.

    `summary` has each method's scores, `metrics` those of each repeat, and `forecasts` every
    forecast. There are also `significance`, `pairwise`, `ablation`, `breakdown`, `ranks`, `search`,
    `history`, `fronts`, `components`, `flags` and `timings`. A table that does not apply is empty.
    `info` is the content of `run.json`, and `config` the config with every default.
    """

    @property
    def notes(self) -> list[str]:
        """What was found in the data or assumed of it. The commands print these."""
        return list(self.info["notes"])

    def figures(self, style: str = SCREEN) -> Mapping[str, "Figure"]:
        """Return the plots as Matplotlib figures, by name. The style `paper` is for a journal."""
        return gallery.figures(self, style)

    def _repr_html_(self) -> str:
        return notebook_html(brief_tables(self), [*answer(self), *warnings(self)], self.notes)


class Benchmark(benchmarks.Benchmark):
    """The tables of a comparison of optimizers, as pandas frames named like their files.

    They are `runs`, `summary`, `ranks`, `wilcoxon`, `centre_bias`, `history` and `fronts`.
    """

    def figures(self, style: str = SCREEN) -> Mapping[str, "Figure"]:
        """Return the plots as Matplotlib figures, by name. The style `paper` is for a journal."""
        return benchmark_gallery.figures(self, style)

    def _repr_html_(self) -> str:
        return notebook_html([overview(self)], findings.findings(self), findings.notes(self))


class Audit(audit.Audit):
    """What `audit` found. `passed` is true if no method looks ahead.

    `trusted` lists the weather forecasts, which the experiment takes on trust.
    """

    @property
    def table(self) -> pd.DataFrame:
        """A row for each method, with its worst leak and the causes."""
        return pd.DataFrame([asdict(verdict) for verdict in self.verdicts])

    def __repr__(self) -> str:
        leaks = [verdict.method for verdict in self.verdicts if not verdict.passed]
        found = f"looking ahead: {', '.join(leaks)}" if leaks else "all pass"
        return f"<Audit of {len(self.verdicts)} methods; {found}. See .table>"

    def _repr_html_(self) -> str:
        table = self.table.assign(causes=lambda rows: rows["causes"].map("; ".join))
        return table[["method", "passed", "origins", "causes"]].to_html(index=False)


class ProgramAudit(finding.ProgramAudit):
    """What `audit` found for a function. `passed` is true if none of its forecasts looks ahead.

    `notes` say how its table was read, and `trusted` lists the columns taken as known ahead.
    """

    @property
    def table(self) -> pd.DataFrame:
        """A row for each column of forecasts, with its `skill`, and the `columns` that leak."""
        return pd.DataFrame([asdict(verdict) for verdict in self.verdicts])

    def __repr__(self) -> str:
        return "\n".join([page.headline(self), *page.statements(self), *self.notes])

    def _repr_html_(self) -> str:
        sentences = [page.headline(self), *page.statements(self)]
        return notebook_html([page.verdict_table(self)], sentences, self.notes)
