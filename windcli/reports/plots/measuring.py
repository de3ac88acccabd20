"""Caches Matplotlib's measurements, to draw faster.

In one drawing it finds each axis' ticks six times, and lays out each label five times. The methods
that do so are private. If one is renamed, drawing is slower but still right.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.text import Text


def measure_once(figure: Figure) -> None:
    """Cache a finished figure's ticks and labels.

    Only its layout and resolution may then change.
    """
    for axis in (axis for axes in figure.axes for axis in (axes.xaxis, axes.yaxis)):
        _keep_last(axis, "_update_ticks", partial(_extent, axis))
        _keep_last(axis, "_get_ticklabel_bboxes", partial(_extent, axis))
    for text in figure.findobj(Text):
        _keep_last(text, "_get_layout", text.get_text)


def _extent(axis: Axis) -> tuple[float, ...]:
    return (*axis.axes.bbox.bounds, *axis.get_view_interval())


def _keep_last(artist: Axis | Text, name: str, state: Callable[[], object]) -> None:
    """Call the method again only if its arguments, the state or the resolution have changed."""
    method: Any = getattr(artist, name, None)
    last: list[Any] = [None, None]

    def remembering(*arguments: Any, **keywords: Any) -> Any:
        key = (arguments, keywords, state(), artist.figure and artist.figure.dpi)
        if key != last[0]:
            last[:] = key, method(*arguments, **keywords)
        return last[1]

    setattr(artist, name, remembering)
