"""One league table over many runs, from their stored tables alone."""

from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

from windcli.core.errors import InputError
from windcli.execution.folder import ResultsFolder
from windcli.reports.citations.bibtex import bibliography
from windcli.reports.figure_formats import Figures
from windcli.reports.plots.drawing import call_each, plot_jobs
from windcli.reports.render.latex import write_latex
from windcli.reports.render.page import PageOpening, Section, write_page
from windcli.reports.render.table import markdown
from windcli.reports.terms import Glossary
from windcli.reports.writing import DOCUMENTS
from windcli.results.csv_files import write_csv
from windcli.results.storage import read_info, read_results
from windcli.results.tables import Results
from windcli.workflows.leaderboard import tables, words
from windcli.workflows.leaderboard.entries import Entry, entry_of
from windcli.workflows.leaderboard.joining import task_table, with_distinct_labels
from windcli.workflows.leaderboard.plots import gallery
from windcli.workflows.leaderboard.standings import Standings
from windcli.workflows.optimizer_benchmark.results import KIND as OF_OPTIMIZERS

_TITLE = "Leaderboard"
_MAIN_FILE = "leaderboard.csv"
_FILES = (_MAIN_FILE, "tasks.csv", *DOCUMENTS)


def leaderboard(
    runs: Sequence[Path | Results], out: ResultsFolder | None, figures: Figures
) -> Standings:
    """Join the runs, and write the leaderboard into `out` if that is given."""
    if out:
        if (out.path / "run.json").exists():
            raise InputError(
                f"{out.path} holds a run, which a leaderboard would replace. "
                "Choose another folder with --out."
            )
        out.check(_FILES)
    entries = with_distinct_labels(list(_entries(runs)))
    if not any(entry.tasks for entry in entries):
        raise InputError(
            "there is no task with a skill over persistence. Give the results of 'run' or 'score'."
        )
    baselines = [
        label
        for entry in entries
        for label, facts in entry.methods.items()
        if facts["role"] == "baseline"
    ]
    standings = Standings(task_table(entries), baselines, words.notes_on(entries))
    if out:
        with out.publishing() as staging:
            _write(standings, staging, figures)
    return standings


def _entries(runs: Sequence[Path | Results]) -> Iterator[Entry]:
    """Read one run at a time, so that only one table of forecasts is ever in memory."""
    distinct = {run.resolve() if isinstance(run, Path) else id(run): run for run in runs}
    # A pattern such as results/* also finds the last leaderboard.
    kept = [run for run in distinct.values() if not _is_leaderboard(run)]
    names = [run.resolve().name if isinstance(run, Path) else run.info["name"] for run in kept]
    counts = Counter(names)
    for number, (run, name) in enumerate(zip(kept, names, strict=True), 1):
        if not isinstance(run, Path):
            yield entry_of(name if counts[name] == 1 else f"{name} {number}", run, None)
        elif read_info(run)["kind"] == OF_OPTIMIZERS:
            raise InputError(f"{run} compares optimizers, and holds no forecasts. Leave it out.")
        else:
            yield entry_of(name if counts[name] == 1 else str(run), read_results(run), run)


def _is_leaderboard(run: Path | Results) -> bool:
    return isinstance(run, Path) and (run / _MAIN_FILE).exists() and not (run / "run.json").exists()


def _write(standings: Standings, folder: Path, figures: Figures) -> None:
    write_csv(standings.table, folder / _MAIN_FILE)
    write_csv(standings.tasks, folder / "tasks.csv")
    plots = gallery(standings)
    sections = [
        Section("Standings", tables=[tables.main_table(standings)], plots=plots),
        Section("By source and horizon", tables=tables.skill_tables(standings)),
        Section("Data", tables=[tables.source_table(standings)]),
    ]
    opening = PageOpening(_TITLE, {}, words.findings(standings), words.warnings(standings))
    every = [table for section in sections for table in section.tables]
    texts = {
        "summary.md": markdown(_TITLE, opening.paragraphs, every),
        "references.bib": bibliography(["friedman", "confidence_set"]),
    }
    for name, text in texts.items():
        (folder / name).write_text(text, encoding="utf-8", newline="\n")
    write_latex(folder, "", every, Glossary(words.TERMS))
    call_each(plot_jobs(plots, folder, figures))
    write_page(folder, opening, sections, Glossary(words.TERMS))
