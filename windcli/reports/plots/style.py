"""How every figure looks."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from math import ceil
from typing import TYPE_CHECKING, Any

from rich.cells import cell_len

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# Okabe and Ito's colours, then Tol's. Beyond them, dashes and markers tell the methods apart.
COLOURS = (
    "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#332288", "#882255",
    "#999933",
)  # fmt: skip
INK = "#1a1a1a"
WIDTH = 8.0
_GREYS = ("#666666", "#999999", "#b3a58c")
_MARKERS = "os^DvPX<>*"
_DASHES = ("-", "--", "-.", ":")

Style = dict[str, Any]

STYLE: Style = {
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": "#e6e6e6",
    "grid.linewidth": 0.6,
    "lines.linewidth": 1.4,
    "lines.markersize": 4.5,
    "legend.frameon": False,
    "figure.titlesize": 11,
    "figure.labelsize": 9,
    "figure.constrained_layout.w_pad": 0.08,
    "date.converter": "concise",
    "agg.path.chunksize": 5000,
    "pdf.fonttype": 42,
    "svg.hashsalt": "windcli",
}


@dataclass(frozen=True)
class Look:
    """The colour, dashes and marker that one method has in every figure."""

    color: str
    linestyle: str
    marker: str
    zorder: float

    @property
    def line(self) -> Style:
        return {"color": self.color, "linestyle": self.linestyle, "zorder": self.zorder}

    @property
    def marked_line(self) -> Style:
        return self.line | {"marker": self.marker}


def looks(labels: Iterable[str], baselines: Collection[str] = ()) -> dict[str, Look]:
    """A look for each label, by its position. Baselines are grey, and lie under the rest."""
    found: dict[str, Look] = {}
    counts = {True: 0, False: 0}
    for label in labels:
        grey = label in baselines
        index, colours = counts[grey], _GREYS if grey else COLOURS
        dashes = index + 1 if grey else index // len(colours)
        found[label] = Look(
            colours[index % len(colours)],
            _DASHES[dashes % len(_DASHES)],
            "x+1"[index % 3] if grey else _MARKERS[index % len(_MARKERS)],
            2.1 if grey else 2.2,
        )
        counts[grey] += 1
    return found


def panels(
    figure: "Figure", count: int = 1, columns: int = 1, height: float = 3.2, **shared: Any
) -> list["Axes"]:
    """Size the figure for `count` axes, each `height` inches high. `shared` is as `sharex=True`."""
    columns = min(columns, count)
    rows = ceil(count / columns)
    figure.set_size_inches(WIDTH, rows * height + 0.4)
    grid = list(figure.subplots(rows, columns, squeeze=False, **shared).flat)
    for index in range(count, len(grid)):
        grid[index].remove()
        grid[index - columns].tick_params(labelbottom=True)
    return grid[:count]


def legend(figure: "Figure", axes: Sequence["Axes"] = ()) -> None:
    """One legend under the figure, which grows to hold it. A label is listed once."""
    handles: dict[str, Any] = {}
    for panel in axes or figure.axes:
        for handle, label in zip(*panel.get_legend_handles_labels(), strict=True):
            handles.setdefault(label, handle)
    if not handles:
        return
    width, height = figure.get_size_inches()
    inches = [0.65 + 0.072 * cell_len(label) for label in handles]
    rows = 1 if sum(inches) < width else ceil(len(inches) / max(width // max(inches), 1))
    columns = ceil(len(inches) / rows)
    figure.set_size_inches(width, height + 0.19 * rows + 0.1)
    figure.legend(
        handles.values(), handles, loc="outside lower center", ncols=columns, handlelength=2.6
    )
