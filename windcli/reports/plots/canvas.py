"""Matplotlib's side of drawing. It uses no pyplot, and leaves the caller's settings as they are."""

import io
import logging
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from string import ascii_lowercase
from typing import Any

import matplotlib as mpl
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.font_manager import fontManager
from PIL import Image

from windcli.reports.figure_formats import PAPER, SCREEN
from windcli.reports.plots.fast_axes import FastAxes
from windcli.reports.plots.measuring import measure_once
from windcli.reports.plots.style import DRAWN_IN, STYLES

_UNDATED: dict[str, dict[str, Any]] = {".pdf": {"CreationDate": None}, ".svg": {"Date": None}}
# For the scripts that Matplotlib's own font lacks, on Linux, macOS and Windows.
_WIDE_FONTS = (
    "Noto Sans CJK SC", "Noto Sans CJK JP", "WenQuanYi Zen Hei", "Droid Sans Fallback",
    "Arial Unicode MS", "PingFang SC", "Microsoft YaHei",
)  # fmt: skip


class StyledFigure(Figure):
    """A figure that keeps its style when it is drawn or saved later, and shows in a notebook."""

    style = SCREEN

    def add_subplot(self, *args: Any, **keywords: Any) -> Any:
        if not keywords.keys() & {"projection", "polar"}:
            keywords.setdefault("axes_class", FastAxes)
        return super().add_subplot(*args, **keywords)

    def draw(self, renderer: Any) -> None:
        with styled(self.style):
            super().draw(renderer)

    def savefig(self, *args: Any, **keywords: Any) -> None:
        with styled(self.style):
            super().savefig(*args, **keywords)

    def _repr_png_(self) -> bytes:
        picture = io.BytesIO()
        self.savefig(picture, format="png", dpi=110)
        return picture.getvalue()


def filled(draw: Callable[[Figure], None], style: str) -> StyledFigure:
    """Return a new figure in this style, which `draw` has filled."""
    with styled(style):
        figure = StyledFigure(layout="constrained")
        figure.style = style
        FigureCanvasAgg(figure)
        draw(figure)
        if style == PAPER:
            _without_titles(figure)
    return figure


def save(figure: StyledFigure, png: Path, others: list[Path]) -> None:
    measure_once(figure)
    canvas: Any = figure.canvas
    canvas.draw()
    picture = Image.frombuffer("RGBA", canvas.get_width_height(), canvas.buffer_rgba())
    picture.convert("RGB").save(png, dpi=(figure.dpi,) * 2, compress_level=3)
    for path in others:
        figure.savefig(path, metadata=_UNDATED[path.suffix])


@contextmanager
def styled(style: str) -> Iterator[None]:
    """Apply Matplotlib's defaults and our style in the block, whatever the user has set."""
    fonts = logging.getLogger("matplotlib.font_manager")
    level, token = fonts.level, DRAWN_IN.set(style)
    fonts.setLevel(logging.ERROR)
    try:
        with mpl.rc_context(), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing from font")
            mpl.rcdefaults()
            mpl.rcParams.update(STYLES[style] | {"font.family": _fonts()})  # type: ignore[arg-type]
            yield
    finally:
        DRAWN_IN.reset(token)
        fonts.setLevel(level)


@cache
def _fonts() -> list[str]:
    installed = {font.name for font in fontManager.ttflist}
    return ["DejaVu Sans", *[name for name in _WIDE_FONTS if name in installed][:1]]


def _without_titles(figure: Figure) -> None:
    """Remove the titles, which a journal puts in the caption, and letter the panels."""
    if figure.get_suptitle():
        figure.suptitle("").set_in_layout(False)
    if len(figure.axes) == 1:
        figure.axes[0].set_title("")
    elif len(figure.axes) <= len(ascii_lowercase):
        for letter, axes in zip(ascii_lowercase, figure.axes, strict=False):
            axes.set_title(f"({letter}) {axes.get_title('left')}".rstrip())
