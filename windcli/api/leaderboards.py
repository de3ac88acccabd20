"""`windcli.leaderboard`, which ranks methods over many runs."""

from collections.abc import Iterable, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from windcli.api.arguments import FilePath, is_path
from windcli.api.outcomes import extended
from windcli.core.errors import InputError
from windcli.execution.folder import ResultsFolder
from windcli.reports.figure_formats import SCREEN, figure_formats
from windcli.reports.plots.drawing import FigureSet
from windcli.reports.render.notebook import notebook_html
from windcli.results.tables import Results
from windcli.workflows import leaderboard as workflow
from windcli.workflows.leaderboard import plots as drawn
from windcli.workflows.leaderboard import tables, words
from windcli.workflows.leaderboard.standings import Standings

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Leaderboard(Standings):
    """Methods ranked over many runs.

    `table` holds `leaderboard.csv`, and `tasks` each method's score on each task.
    """

    @property
    def notes(self) -> list[str]:
        """What limits the comparison. The command prints these."""
        return words.warnings(self)

    def figures(self, style: str = SCREEN) -> Mapping[str, "Figure"]:
        """Return the plots as Matplotlib figures, by name. The style `paper` is for a journal."""
        return FigureSet(drawn.gallery(self), style)

    def _repr_html_(self) -> str:
        return notebook_html([tables.main_table(self)], words.findings(self), self.notes)


def leaderboard(
    runs: Results | FilePath | Iterable[Results | FilePath],
    *,
    out: FilePath | None = None,
    plots: bool = True,
    figures: str | Sequence[str] = (),
    style: str | None = None,
) -> Leaderboard:
    """Rank methods over many runs on different data, as `windcli leaderboard` does.

    The arguments from `plots` on are as for `run`.

    :param runs: Results folders, or what `run` and `score` return.
    :param out: The folder for the leaderboard's files. Without it, nothing is written.
    """
    formats = figure_formats(figures, not plots, style)
    several = isinstance(runs, Iterable) and not is_path(runs)
    given = [_as_run(run) for run in (runs if several else [runs])]  # type: ignore[union-attr]
    folder = None if out is None else ResultsFolder(Path(out).expanduser())
    return extended(Leaderboard, workflow.leaderboard(given, folder, formats))


def _as_run(run: object) -> Results | Path:
    if isinstance(run, Results):
        return run
    if isinstance(run, str | PathLike):
        return Path(run).expanduser()
    raise InputError(
        f"a run is a results folder or what 'run' returns, but this is a {type(run).__name__}."
    )
