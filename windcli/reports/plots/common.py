"""What the figures of a run share: whom they show, how they name them, and their time axis."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from itertools import zip_longest
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from windcli.core.arrays import Floats
from windcli.core.text import plot_text, shortened
from windcli.reports.plots.style import LineStyle, for_paper, legend, looks
from windcli.results.aligned import Aligned
from windcli.results.averages import averages, overall_error, ranking
from windcli.results.outline import MARK, PERSISTENCE, Outline
from windcli.results.tables import Results

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MOST_METHODS = 30
FEW_METHODS = 4
"""The most lines that stay distinct in a plot over time."""

WINDOW = 288
"""The most rows that stay distinct along a line: two days of 10-minute data."""


def framed(title: str, draw: Callable[["Figure"], None], figure: "Figure") -> None:
    """Draw, and add the title, the legend and, if it is used, the meaning of the mark."""
    draw(figure)
    marked = any(MARK in text for axes in figure.axes for text in _labels(axes))
    legend(figure, remark=f"{MARK} looks ahead" if marked and for_paper() else "")
    if not for_paper():
        note = f"\n{MARK} looks ahead, and is no true forecast" if marked else ""
        figure.suptitle(plot_text(title, 95) + note, x=0.01, ha="left")


def _labels(axes: "Axes") -> list[str]:
    """Return the texts that can name a method."""
    ticks = [tick.label1.get_text() for tick in axes.yaxis.majorTicks]
    return [axes.get_title("left"), *axes.get_legend_handles_labels()[1], *ticks]


def name(outline: Outline, method: str, width: int = 48) -> str:
    """Return a method's label, cut to `width`, or to more if another would then read the same."""
    label = outline.marked(method)
    others = [outline.marked(other) for other in outline.methods if other != method]
    while width < len(label) and any(
        shortened(o, width) == shortened(label, width) for o in others
    ):
        width += 8
    return plot_text(label, width)


def look(outline: Outline, method: str) -> LineStyle:
    return looks(outline.labels, outline.baselines)[method]


def axis(outline: Outline, quantity: str, case: str | None = None) -> str:
    return plot_text(f"{outline.worded(quantity, case)} ({outline.unit(case) or 'data units'})")


def by_interest(results: Results, among: Iterable[str] | None = None) -> list[str]:
    """Return the methods in the order in which they deserve a place in a plot.

    The reference comes first. The best main methods follow, and then the others by their error,
    with true forecasts and those that look ahead taking turns. The baselines come last.
    """
    outline = results.outline
    known = set(outline.methods if among is None else among)
    errors = overall_error(averages(results, outline.groups))
    sides = ranking(results, errors[errors.index.isin(known)])
    rivals = [[method for method in side if method not in outline.baselines] for side in sides]
    baselines = [method for side in sides for method in side if method in outline.baselines]
    ranked = [method for pair in zip_longest(*rivals) for method in pair if method]
    mains = [method for method in ranked if outline.methods[method]["role"] == "main"]
    first = [side[0] for side in outline.apart(mains) if side]
    order = dict.fromkeys([outline.reference, *first, *ranked, *baselines])
    return [method for method in order if method and method in known]


def main_baseline(results: Results, ranked: list[str]) -> str | None:
    """Return the baseline to always show: persistence, or the best one if leads are pooled."""
    if results.outline.horizons and PERSISTENCE in ranked:
        return PERSISTENCE
    return next((method for method in ranked if method in results.outline.baselines), None)


def leading(results: Results, most: int, among: Iterable[str] | None = None) -> list[str]:
    """Return at most `most` methods, in the config's order. One baseline always gets a place."""
    ranked = by_interest(results, among)
    first = main_baseline(results, ranked)
    if most <= FEW_METHODS and not results.outline.horizons:
        # Far ahead the other baselines are so poor that they would set the scale.
        ranked = [m for m in ranked if m == first or m not in results.outline.baselines]
    ranked.sort(key=lambda method: method != first)
    return [method for method in results.outline.methods if method in ranked[:most]]


def one_per_time(rows: Aligned, newest: bool = True) -> Aligned:
    """Keep the newest or the oldest forecast of each time, since a line can show only one."""
    if not rows.overlapping:
        return rows
    kept = ~rows.shared("time").duplicated("last" if newest else "first").to_numpy()
    own = {method: positions[:, kept] for method, positions in rows.rows.items()}
    return replace(rows, rows=own, overlapping=False)


def zone(results: Results, case: str) -> str | None:
    """Return the zone of the case's days and hours, if its times have one."""
    zoned = getattr(results.forecasts["time"].dtype, "tz", None)
    return (results.outline.cases[case].get("timezone") or "UTC") if zoned else None


def moments(times: pd.Series) -> NDArray[Any]:
    return (times.dt.tz_convert(None) if getattr(times.dtype, "tz", None) else times).to_numpy()


def label_time(axes: "Axes", times: pd.Series) -> None:
    zone = " (UTC)" if getattr(times.dtype, "tz", None) else ""
    axes.set_xlabel(f"Time{zone}" if times.dtype.kind == "M" else "Row")


def window_rows(results: Results, case: str) -> int:
    """Return the rows that a line shows. Hourly power swings more, so it gets fewer: six days."""
    return WINDOW // 2 if (results.outline.cases[case]["step_seconds"] or 0) >= 3600 else WINDOW


def with_gaps_as_nan(times: pd.Series, *series: Floats) -> list[NDArray[Any]]:
    """Return the times and the series with a NaN in each gap, so that no line spans one."""
    at = moments(times)
    steps = np.diff(at)
    gaps = np.flatnonzero(steps > np.sort(steps)[:1]) + 1
    if len(gaps) > len(at) / 3:  # Rows this sparse would leave no line to see.
        gaps = gaps[:0]
    return [np.insert(at, gaps, at[gaps]), *(np.insert(values, gaps, np.nan) for values in series)]


def varied_window(values: Floats, rows: int = WINDOW) -> slice:
    """Return the first stretch that varies at least as much as the median one, to skip a calm."""
    count = len(values) // rows
    if count < 2:
        return slice(None)
    spreads = values[: count * rows].reshape(count, rows).std(axis=1)
    start = rows * int(np.argmax(spreads >= np.median(spreads)))
    return slice(start, start + rows)


def list_methods(axes: "Axes", outline: Outline, sides: list[list[str]]) -> dict[str, float]:
    """Name the methods down the y axis, with a rule above those that look ahead."""
    true, ahead = sides
    gap = 0.6 if true and ahead else 0
    places = {m: i + gap * (m in ahead) for i, m in enumerate([*true, *ahead])}
    axes.set_yticks(list(places.values()), [name(outline, method) for method in places])
    axes.set_ylim(len(places) + gap - 0.4, -0.6)
    axes.grid(False, axis="y")
    if gap:
        axes.axhline(len(true) - 0.2, color="#999999", linewidth=0.8)
    return places
