"""What `benchmark-optimizers` and `report` both do with a comparison of optimizers."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from windcli.cli.output import note, show, show_json
from windcli.experiment.execution import call_all
from windcli.experiment.folder import ResultsFolder
from windcli.reports.optimizer_benchmark import tables
from windcli.reports.optimizer_benchmark.findings import findings, notes, setup
from windcli.reports.optimizer_benchmark.results import STATISTICS, Benchmark
from windcli.reports.optimizer_benchmark.storage import STORED_FILES, load, store
from windcli.reports.optimizer_benchmark.writing import REPORT_FILES, write_report
from windcli.reports.terminal_tables import TerminalTable
from windcli.reports.text import printable


def present(benchmark: Benchmark | None, as_json: bool) -> dict[str, Any]:
    """Print the notes, and the results unless `as_json`. Returns them for the JSON document."""
    if benchmark is None:
        return {name: [] for name in ("findings", "notes", *STATISTICS)}
    remarks, answer = notes(benchmark), findings(benchmark)
    for text in remarks:
        note(f"Note: {printable(text)}")
    if not as_json:
        print(setup(benchmark), end="\n\n")
        for variant in benchmark.variants:
            show(TerminalTable(replace(tables.medians(benchmark, variant), notes=())))
        show(TerminalTable(tables.overview(benchmark)))
        for text in answer:
            print(f"\n{printable(text)}")
    return {"findings": answer, "notes": remarks, **benchmark.statistics}


def rebuild(
    source: Path, out: Path | None, figures: Sequence[str], as_json: bool, jobs: int | None = None
) -> None:
    """Build the tables, plots and page again, in `source` or with a copy of its data in `out`."""
    benchmark, folder = load(source), ResultsFolder(out or source)
    in_place = folder.path.resolve() == source.resolve()
    folder.check(REPORT_FILES if in_place else (*STORED_FILES, *REPORT_FILES))
    with folder.publishing(keep=STORED_FILES if in_place else ()) as staging:
        if not in_place:
            store(benchmark, staging)
        write_report(benchmark, staging, figures, partial(call_all, jobs=jobs))
    document = {"folder": str(folder.path)} | present(benchmark, as_json)
    note(f"Results are in {folder.path}")
    if as_json:
        show_json(document)
