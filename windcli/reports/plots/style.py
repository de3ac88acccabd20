"""How every figure looks, on a screen and in a journal."""

from collections.abc import Collection, Iterable, Sequence
from contextvars import ContextVar
from dataclasses import dataclass
from math import ceil
from typing import TYPE_CHECKING, Any

from rich.cells import cell_len

from windcli.reports.figure_formats import PAPER, SCREEN

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# Okabe and Ito's colours, then Tol's. Beyond them, dashes and markers tell the methods apart.
COLOURS = (
    "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#332288", "#882255",
    "#999933",
)  # fmt: skip
INK = "#1a1a1a"
WIDTH, ONE_COLUMN, TWO_COLUMNS = 8.0, 3.5, 7.16
"""In inches. The columns are IEEE's, and fit Elsevier's 90 and 190 mm."""

_GREYS = ("#666666", "#999999", "#b3a58c", "#7d8b99")
_MARKERS = "os^DvPX<>*"
_DASHES = ("-", "--", "-.", ":")
# In print no colour may be needed: methods have dashes, and baselines mostly dots.
_PRINT_DASHES = (
    (), (5, 1.5), (6, 1.5, 1, 1.5), (2.5, 1.5), (11, 2), (6, 1.5, 1, 1.5, 1, 1.5), (9, 1.5, 3, 1.5),
    (4, 4), (3, 1, 3, 4), (12, 1.5, 1, 1.5, 1, 1.5, 1, 1.5),
)  # fmt: skip
_PRINT_DOTS = ((1, 1.2), (1, 3.2), (1, 1.2, 1, 4), (1, 1.2, 1, 1.2, 1, 5))

Style = dict[str, Any]

STYLE: Style = {
    "figure.figsize": (WIDTH, 4),
    "figure.dpi": 140,
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    "axes.titley": 1.0,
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
STYLES = {
    SCREEN: STYLE,
    PAPER: STYLE
    | {
        "figure.figsize": (TWO_COLUMNS, 4),
        "figure.dpi": 300,
        "font.size": 8,
        "axes.titlesize": 8,
        "axes.linewidth": 0.6,
        "lines.linewidth": 1.1,
        "lines.markersize": 4,
        "figure.constrained_layout.w_pad": 0.04,
    },
}
DRAWN_IN = ContextVar("style", default=SCREEN)


def for_paper() -> bool:
    return DRAWN_IN.get() == PAPER


@dataclass(frozen=True)
class LineStyle:
    """The colour, dashes and marker that one method has in every figure."""

    color: str
    linestyle: str
    marker: str
    zorder: float
    printed: tuple[float, ...]

    @property
    def line(self) -> Style:
        dashes = ((0, self.printed) if self.printed else "-") if for_paper() else self.linestyle
        return {"color": self.color, "linestyle": dashes, "zorder": self.zorder}

    @property
    def marked_line(self) -> Style:
        return self.line | {"marker": self.marker}


def looks(labels: Iterable[str], baselines: Collection[str] = ()) -> dict[str, LineStyle]:
    """Return a look for each label, by its position. Baselines are grey, and lie under the rest."""
    found: dict[str, LineStyle] = {}
    counts = {True: 0, False: 0}
    for label in labels:
        grey = label in baselines
        index, colours = counts[grey], _GREYS if grey else COLOURS
        dashes = 1 + index % 3 if grey else index // len(colours) % len(_DASHES)
        printed = _PRINT_DOTS if grey else _PRINT_DASHES
        markers = "x+12" if grey else _MARKERS
        found[label] = LineStyle(
            colours[index % len(colours)],
            _DASHES[dashes],
            markers[index % len(markers)],
            2.1 if grey else 2.2,
            printed[index % len(printed)],
        )
        counts[grey] += 1
    return found


def actual_line(width: float) -> Style:
    """Return the actual power's line style. In print it is wide and pale, unlike a method's."""
    if for_paper():
        return {"color": "#c4c4c4", "linewidth": 2.6, "label": "Actual", "zorder": 2}
    return {"color": INK, "linewidth": width, "label": "Actual"}


def panel_title(subject: str, part: object) -> str:
    """Return a panel's title, without the subject in a journal, where the caption names it."""
    return str(part) if for_paper() else f"{subject}, {part}"


def resize(figure: "Figure", height: float, narrow: bool = False) -> None:
    """Size a figure to `height` inches on a screen. A `narrow` one takes one journal column."""
    if not for_paper():
        figure.set_size_inches(WIDTH, height)
    elif narrow:
        figure.set_size_inches(ONE_COLUMN, 0.72 * height)
    else:
        figure.set_size_inches(TWO_COLUMNS, 0.85 * height)


def panels(
    figure: "Figure",
    count: int = 1,
    columns: int = 1,
    height: float = 3.2,
    narrow: bool = False,
    **shared: Any,
) -> list["Axes"]:
    """Return `count` axes, each `height` inches high. `shared` takes keywords like `sharex`."""
    columns = min(columns, count)
    rows = ceil(count / columns)
    resize(figure, rows * height + 0.4, narrow and columns == 1)
    grid = list(figure.subplots(rows, columns, squeeze=False, **shared).flat)
    for index in range(count, len(grid)):
        grid[index].remove()
        grid[index - columns].tick_params(labelbottom=True)
    return grid[:count]


def legend(figure: "Figure", axes: Sequence["Axes"] = (), remark: str = "") -> None:
    """Add one legend under the figure, which grows to hold it. A label is listed once."""
    from matplotlib.lines import Line2D

    handles: dict[str, Any] = {}
    for panel in axes or figure.axes:
        for handle, label in zip(*panel.get_legend_handles_labels(), strict=True):
            handles.setdefault(label, handle)
    if remark:
        handles[remark] = Line2D([], [], linestyle="none")
    if not handles:
        return
    width, height = figure.get_size_inches()
    key, letter = (0.72, 0.062) if for_paper() else (0.65, 0.072)
    inches = [key + letter * cell_len(label) for label in handles]
    rows = 1 if sum(inches) < width else ceil(len(inches) / max(width // max(inches), 1))
    figure.set_size_inches(width, height + (0.17 if for_paper() else 0.19) * rows + 0.1)
    figure.legend(
        handles.values(),
        handles,
        loc="outside lower center",
        ncols=ceil(len(inches) / rows),
        handlelength=3.6 if for_paper() else 2.6,
        columnspacing=1.5,
    )
