"""The leaderboard's figures. True forecasts and methods that look ahead get a panel each."""

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from windcli.core.text import plot_text
from windcli.reports.plots.common import MOST_METHODS, framed
from windcli.reports.plots.drawing import Plot
from windcli.reports.plots.ranks import CAPTION, rank_diagram
from windcli.reports.plots.style import INK, LineStyle, looks, panels
from windcli.results.outline import MARK
from windcli.workflows.leaderboard.standings import Standings

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_SKILL = "Skill over persistence (%)"
_TITLES = ("True forecasts", f"Looking ahead {MARK}")
_LEAST_SECONDS = 1e-4


def gallery(standings: Standings) -> list[Plot]:
    several = standings.source_count > 1
    leading = f" Only the leading {MOST_METHODS} methods of a panel are shown."
    cut = leading * (max(map(len, standings.sides)) > MOST_METHODS)
    found = [
        ("skill", "Skill", _skill, "A line is the 95% interval." * several + cut),
        ("ranks", "Mean ranks", _ranks, CAPTION * (standings.effective_sources >= 2)),
    ]
    if standings.table["seconds"].notna().any():
        line = "The line joins the true forecasts that no faster one beats."
        found.append(("time", "Skill against computing time", _against_time, line + cut))
    return [
        Plot(
            name,
            f"{title}. {caption}".strip(),
            partial(framed, f"{title}: {standings.extent}", partial(draw, standings)),
        )
        for name, title, draw, caption in found
    ]


def _looks(standings: Standings) -> dict[str, LineStyle]:
    return looks(standings.table["method"], standings.baselines)


def _names(standings: Standings, side: pd.DataFrame) -> list[str]:
    return [plot_text(standings.marked(method), 48) for method in side["method"]]


def _listing_panels(
    sides: list[pd.DataFrame], figure: "Figure"
) -> Iterator[tuple["Axes", pd.DataFrame]]:
    """Yield a panel for each side that has methods, as high as its list of them."""
    shown = {title: side for title, side in zip(_TITLES, sides, strict=True) if len(side)}
    rows = [len(side) + 0.2 for side in shown.values()]
    height = 0.75 + 0.22 * sum(rows) / len(rows)
    grid = panels(figure, len(rows), height=height, height_ratios=rows)
    for axes, (title, side) in zip(grid, shown.items(), strict=True):
        axes.set_title(title if len(shown) > 1 else "")
        yield axes, side


def _skill(standings: Standings, figure: "Figure") -> None:
    styles = _looks(standings)
    sides = [side.head(MOST_METHODS) for side in standings.sides]
    for axes, side in _listing_panels(sides, figure):
        for place, row in enumerate(side.itertuples()):
            look = styles[row.method]
            axes.plot([row.skill_low, row.skill_high], [place] * 2, color=look.color)
            axes.plot(row.skill, place, markersize=6, **look.marked_line)
        axes.axvline(0, color=INK, linewidth=0.7)
        axes.set_yticks(range(len(side)), _names(standings, side))
        axes.set(xlabel=_SKILL, ylim=(len(side) - 0.4, -0.6))


def _ranks(standings: Standings, figure: "Figure") -> None:
    styles = _looks(standings)
    sides = [side.sort_values("mean_rank", kind="stable") for side in standings.sides]
    for axes, side in _listing_panels(sides, figure):
        gap = standings.critical_difference(len(side))
        own = [styles[method] for method in side["method"]]
        rank_diagram(axes, _names(standings, side), side["mean_rank"].to_numpy(), own, gap)
        axes.set_xlabel("Mean rank" + f" (critical difference {gap:.1f})" * bool(np.isfinite(gap)))


def _against_time(standings: Standings, figure: "Figure") -> None:
    styles = _looks(standings)
    timed = [side.dropna(subset="seconds").head(MOST_METHODS) for side in standings.sides]
    shown = {title: side for title, side in zip(_TITLES, timed, strict=True) if len(side)}
    grid = panels(figure, len(shown), 2, 3.4)
    every = pd.concat(shown.values())["seconds"].clip(lower=_LEAST_SECONDS)
    limits = every.min() / 4, every.max() * 4
    for axes, (title, side) in zip(grid, shown.items(), strict=True):
        seconds, skill = side["seconds"].clip(lower=_LEAST_SECONDS), side["skill"]
        for row, name in zip(side.index, _names(standings, side), strict=True):
            look = styles[side.loc[row, "method"]]
            axes.plot(seconds[row], skill[row], look.marker, ms=7, color=look.color, label=name)
        if title == _TITLES[0]:
            by_time = skill[seconds.sort_values().index]
            front = by_time[by_time >= by_time.cummax()]
            axes.step(seconds[front.index], front, where="post", color="#999999", linewidth=0.8)
        axes.set(xscale="log", xlim=limits, xlabel="Seconds for one task", ylabel=_SKILL)
        axes.xaxis.set_major_formatter("{x:g}")
        axes.minorticks_off()
        axes.set_title(title if len(shown) > 1 else "")
