"""Writing a run's files into a folder."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from pathlib import Path

from windcli.reports.documents import write_documents
from windcli.reports.figure_formats import PNG, Figures
from windcli.reports.plots.drawing import CallAll, Job, call_each, plot_jobs
from windcli.reports.plots.gallery import gallery
from windcli.reports.render.page import load_template, write_page
from windcli.results.csv_files import write_csv
from windcli.results.storage import store_results
from windcli.results.tables import Results

MAX_CSV_ROWS = 1_000_000
_ALWAYS = ("metrics", "summary", "significance", "pairwise", "breakdown")
_WHERE_THEY_APPLY = ("ranks", "ablation")
DOCUMENTS = ("summary.md", "summary.tex", "references.bib", "report.html")
REPORT_FILES = (*(f"{name}.csv" for name in _ALWAYS), *DOCUMENTS)
MAIN_FILES = ("run.json", "config.yaml", "forecasts.parquet", "timings.csv", *REPORT_FILES)


def write_stored(results: Results, folder: Path) -> None:
    """Write what a report is built from, and the forecasts as CSV if a spreadsheet holds them."""
    store_results(results, folder)
    if len(results.forecasts) <= MAX_CSV_ROWS:
        write_csv(results.forecasts, folder / "forecasts.csv")


@contextmanager
def _afterwards(call: Job) -> Iterator[None]:
    yield
    call()


def write_report(
    results: Results,
    folder: Path,
    figures: Figures = PNG,
    call_all: CallAll = call_each,
    in_background: Callable[[Job], AbstractContextManager[None]] = _afterwards,
) -> None:
    """Write all that can be built again from the stored tables: CSV files, plots and documents.

    `call_all` and `in_background` may make their calls in other processes. The plots take longest,
    so they start first, and this process need not load Matplotlib.
    """
    plots = gallery(results)
    every = [plot for section in plots.values() for plot in section]

    def draw() -> None:
        # The first plots are the quickest. Drawing them last lets the workers finish together.
        call_all(plot_jobs(every[::-1], folder, figures))

    with in_background(draw) if figures else nullcontext():
        for name in (*_ALWAYS, *_WHERE_THEY_APPLY):
            if name in _ALWAYS or not getattr(results, name).empty:
                write_csv(getattr(results, name), folder / f"{name}.csv")
        page = write_documents(results, folder, plots, bool(figures))
        load_template()
    write_page(folder, *page)
