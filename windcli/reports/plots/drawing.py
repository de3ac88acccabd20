"""A plot as a job: small, picklable, and drawn wherever there is a free core."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from windcli.core.files import portable_names
from windcli.reports.figure_formats import PNG, SCREEN, Figures, figure_style

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Job = Callable[[], object]
CallAll = Callable[[Sequence[Job]], None]


@dataclass(frozen=True)
class Plot:
    name: str
    """The file's stem. Users' text in it has passed `safe_name`."""

    caption: str
    draw: Callable[["Figure"], None]
    """Fills an empty figure. Use a `partial` of a module's function, so that it pickles."""

    def path(self, folder: Path, extension: str = "png") -> Path:
        return folder / "plots" / f"{self.name}.{extension}"

    def save(self, folder: Path, figures: Figures = PNG) -> None:
        """Write a file into `folder/plots` for each format, and always the page's PNG."""
        from windcli.reports.plots import canvas

        self.path(folder).parent.mkdir(exist_ok=True)
        others = [self.path(folder, name) for name in figures.formats if name != "png"]
        canvas.save(canvas.filled(self.draw, figures.style), self.path(folder), others)


class FigureSet(Mapping[str, "Figure"]):
    """Matplotlib figures by the names of their files. Each is drawn anew when it is asked for."""

    def __init__(self, plots: Iterable[Plot], style: str = SCREEN) -> None:
        self._plots = {plot.name: plot for plot in plots}
        self._style = figure_style(style)

    def __getitem__(self, name: str) -> "Figure":
        from windcli.reports.plots import canvas

        if name not in self._plots:
            raise KeyError(f"no figure is named {name!r}. There are: {', '.join(self)}.")
        return canvas.filled(self._plots[name].draw, self._style)

    def __contains__(self, name: object) -> bool:
        return name in self._plots

    def __iter__(self) -> Iterator[str]:
        return iter(self._plots)

    def __len__(self) -> int:
        return len(self._plots)

    def __repr__(self) -> str:
        return f"<figures: {', '.join(self)}>"

    def caption(self, name: str) -> str:
        return self._plots[name].caption


def portable(sections: Mapping[str, Sequence[Plot]]) -> dict[str, list[Plot]]:
    """Rename plots whose files would clash on a system that ignores case."""
    names = portable_names(plot.name for plots in sections.values() for plot in plots)
    return {
        title: [replace(plot, name=names[plot.name]) for plot in plots]
        for title, plots in sections.items()
    }


def call_each(calls: Sequence[Job]) -> None:
    for call in calls:
        call()


def plot_jobs(plots: Sequence[Plot], folder: Path, figures: Figures) -> list[Job]:
    """Return a job that saves each plot, or none if there is no format.

    Matplotlib is imported here, so that each forked worker need not do so.
    """
    if not figures:
        return []
    import_module("windcli.reports.plots.canvas")
    return [partial(plot.save, folder, figures) for plot in plots]
