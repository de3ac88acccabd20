"""The critical-difference diagram (Demšar 2006), with a row for each method."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np

from windcli.core.arrays import Floats
from windcli.reports.plots.style import INK, LineStyle

if TYPE_CHECKING:
    from matplotlib.axes import Axes

CAPTION = (
    "The band is one critical difference wide, from the first. "
    "A bar joins methods whose ranks do not differ significantly."
)


def rank_diagram(
    axes: "Axes", names: Sequence[str], ranks: Floats, looks: Sequence[LineStyle], gap: float
) -> None:
    """Draw mean ranks that rise from the best. `gap` is the critical difference, or NaN."""
    count, groups = len(ranks), list(alike(ranks, gap))
    if np.isfinite(gap):
        axes.axvspan(ranks[0], min(ranks[0] + gap, count), color="#e3eef6", zorder=0)
    for place, (rank, look) in enumerate(zip(ranks, looks, strict=True)):
        axes.plot(rank, place, markersize=7, **look.marked_line)
        axes.annotate(f"{rank:.2f}", (rank, place), (7, 0), textcoords="offset points", va="center")
    step = 0.025 * count
    for number, (first, last) in enumerate(groups[::-1], 2):
        axes.plot([1 - number * step] * 2, [first - 0.2, last + 0.2], color=INK, linewidth=2.2)
    axes.set_yticks(range(count), names)
    axes.set_xticks(range(1, count + 1, 1 + count // 11))
    axes.set(xlim=(1 - (len(groups) + 2) * step, 1.15 * count), ylim=(count - 0.4, -0.6))


def alike(ranks: Floats, gap: float) -> Iterator[tuple[int, int]]:
    """Yield the first and last place of each longest stretch of ranks that spans at most `gap`."""
    reached = 0
    for first, rank in enumerate(ranks):
        last = int(np.count_nonzero(ranks <= rank + gap)) - 1
        if last > max(first, reached):
            yield first, (reached := last)
