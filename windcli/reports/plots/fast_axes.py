"""Axes that are quick to lay out. Matplotlib spends most of a figure's time on its ticks."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.transforms import Bbox

from windcli.core.arrays import Floats

_MOST_INTERVALS = 5


class FastAxes(Axes):
    """Axes that measure their margins once, though the constrained layout asks twice.

    With a fixed number of ticks, the margins do not depend on the axes' size.
    """

    _margins: Floats | None = None

    def __init__(self, *args: Any, **keywords: Any) -> None:
        super().__init__(*args, **keywords)
        self.locator_params(nbins=_MOST_INTERVALS, min_n_ticks=3)

    def get_tightbbox(self, renderer: Any = None, *args: Any, **keywords: Any) -> Bbox | None:
        # Texts at places in the data, and a fixed aspect, make the room depend on the size.
        if not keywords.get("for_layout_only") or self.texts or self.get_aspect() != "auto":
            return super().get_tightbbox(renderer, *args, **keywords)
        if self._margins is None:
            # The spines lie inside the tick labels, and each would compute the ticks again.
            legends = list(filter(None, [self.get_legend()]))
            box = super().get_tightbbox(renderer, bbox_extra_artists=legends, for_layout_only=True)
            if box is None:
                return None
            self._margins = box.get_points() - self.bbox.get_points()
        return Bbox(self.bbox.get_points() + self._margins)

    def draw(self, renderer: Any) -> None:
        # The figure may be changed before its next layout.
        self._margins = None
        super().draw(renderer)
