"""Everything that follows from a comparison's stored tables: CSV files, plots and the page."""

from pathlib import Path

from windcli.reports.citations.bibtex import bibliography
from windcli.reports.figure_formats import Figures
from windcli.reports.plots.drawing import CallAll, Plot, call_each, plot_jobs
from windcli.reports.render.latex import write_latex
from windcli.reports.render.page import PageOpening, Section, write_page
from windcli.reports.render.table import Cell, Table, markdown
from windcli.reports.terms import OPTIMIZER_TERMS, Glossary
from windcli.results.csv_files import write_csv
from windcli.workflows.optimizer_benchmark.report import tables
from windcli.workflows.optimizer_benchmark.report.findings import findings, notes, setup, tested
from windcli.workflows.optimizer_benchmark.report.gallery import gallery
from windcli.workflows.optimizer_benchmark.results import STATISTICS, Benchmark
from windcli.workflows.optimizer_benchmark.statistics import KEYS

REPORT_FILES = (
    *(f"{name}.csv" for name in ("runs", "timings", *STATISTICS)),
    *("summary.md", "summary.tex", "references.bib", "report.html"),
)
_TITLE = "Optimizer comparison"


def write_report(
    benchmark: Benchmark, folder: Path, figures: Figures, call_all: CallAll = call_each
) -> None:
    write_csv(benchmark.runs.drop(columns="seconds"), folder / "runs.csv")
    write_csv(benchmark.runs[[*KEYS, "run", "seconds"]], folder / "timings.csv")
    for name, table in benchmark.statistics.items():
        write_csv(table, folder / f"{name}.csv")
    plots = gallery(benchmark)
    results = _results(benchmark, plots)
    opening = PageOpening(
        _TITLE, {"Compared": setup(benchmark)[:-1]}, findings(benchmark), notes(benchmark)
    )
    for_papers = [table for section in results for table in section.tables]
    text = markdown(_TITLE, opening.paragraphs, for_papers)
    (folder / "summary.md").write_text(text, encoding="utf-8")
    write_latex(folder, "optimizers", for_papers)
    (folder / "references.bib").write_text(bibliography(_used(benchmark)), encoding="utf-8")
    call_all(plot_jobs([plot for part in plots.values() for plot in part], folder, figures))
    write_page(folder, opening, [*results, _setup(benchmark)], Glossary(OPTIMIZER_TERMS))


def _used(benchmark: Benchmark) -> list[str]:
    suite = str(benchmark.info.get("suite"))
    families = {"F": "classic_functions", "ZDT": "zdt"}
    functions = [families.get(name.rstrip("0123456789"), "") for name in benchmark.functions]
    tests = ["friedman", *["wilcoxon"] * (not tested(benchmark).empty)]
    return [*benchmark.optimizers, *([suite] if suite.startswith("cec") else functions), *tests]


def _results(benchmark: Benchmark, plots: dict[str, list[Plot]]) -> list[Section]:
    ranking = [tables.overview(benchmark), *tables.friedman(benchmark)]
    medians, details = (
        [make(benchmark, variant) for variant in benchmark.variants]
        for make in (tables.medians, tables.details)
    )
    return [
        Section("Ranks", tables=ranking, plots=plots["Ranks"]),
        Section("Centre bias", tables=tables.centre_bias(benchmark), plots=plots["Centre bias"]),
        Section("Medians", tables=medians),
        *(
            Section(name, plots=plots[name])
            for name in ("Convergence", "Fronts", "Spread", "Surfaces")
        ),
        Section("By function", tables=details),
    ]


def _setup(benchmark: Benchmark) -> Section:
    info = benchmark.info
    parts = [tables.functions(benchmark), tables.settings(benchmark)]
    if info["failures"]:
        rows = [[Cell(item["task"]), Cell(item["error"])] for item in info["failures"]]
        parts.append(Table("Failed runs", ["run", "error"], [rows]))
    versions = ", ".join(f"{name} {version}" for name, version in info["versions"].items())
    paragraph = f"The command at the end repeats this comparison. It ran with {versions}."
    return Section("Setup", [paragraph], parts, code=info["command"])
