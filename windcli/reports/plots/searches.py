"""What the optimizers did, in the first fit of one case and horizon."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from windcli.reports.plots import common
from windcli.reports.plots.style import INK, Style, panels
from windcli.results.outline import MARK, Group
from windcli.results.tables import Results

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_POINTS = 200
_PANELS = 12
_BANDS = 6
_INTERVAL_PATHS = {"best": "Objective", "picp": "PICP", "pinaw": "PINAW", "pird": "PIRD"}


def first_fit(table: pd.DataFrame, group: Group) -> pd.DataFrame:
    return table if table.empty else group.rows(table[table["fit"] == 1])


def histories(results: Results, group: Group) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the history of the searches for a point forecast, and of those for an interval."""
    history = first_fit(results.history, group)
    banded = history["picp"].notna() if "picp" in history else np.zeros(len(history), bool)
    return history[~banded], history[banded]


def convergence(results: Results, group: Group, figure: "Figure") -> None:
    history, _ = histories(results, group)
    for axes, own in _by_component(history, figure):
        _paths(axes, results, own, "best")
        axes.set_ylabel(common.axis(results.outline, "Best RMSE", group.case))


def interval_search(results: Results, group: Group, figure: "Figure") -> None:
    """Draw how the objective, PICP, PINAW and PIRD developed in the search for an interval."""
    _, history = histories(results, group)
    grid = panels(figure, 4, 2, 2.4)
    for axes, (column, label) in zip(grid, _INTERVAL_PATHS.items(), strict=True):
        _paths(axes, results, history, column)
        axes.set_ylabel(f"{label} in training")
    if history["best"].max() > 20 * history["best"].min() > 0:
        grid[0].set_yscale("log")
    for level in results.outline.levels(history["method"].unique()):
        grid[1].axhline(level, color=INK, linewidth=0.7, label="Nominal level")


def pareto_fronts(results: Results, group: Group, figure: "Figure") -> None:
    outline, fronts = results.outline, first_fit(results.fronts, group)
    fronts = fronts[fronts["repeat"] == fronts.groupby("method")["repeat"].transform("min")]
    for axes, own in _by_component(fronts, figure):
        for method in common.leading(results, common.MOST_METHODS, own["method"]):
            front, look = (
                own[own["method"] == method].sort_values("mae"),
                common.look(outline, method),
            )
            style: Style = look.marked_line | {"label": common.name(outline, method)}
            axes.plot(front["mae"], front["ds"], linewidth=0.7, markersize=3, **style)
            chosen = front[front["chosen"]]
            axes.plot(chosen["mae"], chosen["ds"], "*", ms=13, color=look.color, mec=INK, zorder=3)
        axes.plot([], [], "*", ms=11, color="white", mec=INK, label="Chosen point")
        axes.locator_params(axis="x", nbins=5)
        axes.set(xlabel=common.axis(outline, "Validation MAE", group.case), ylabel="Validation DS")


def _by_component(table: pd.DataFrame, figure: "Figure") -> list[tuple["Axes", pd.DataFrame]]:
    """Give each component a panel, and another if it looks ahead, since their scales differ."""
    split = table.groupby("method")["component"].transform("max") > 1
    keys = [table["component"].where(split, 0), split & (table["look_ahead"] != "")]
    parts = list(table.groupby(keys))[:_PANELS]
    parts.sort(key=lambda part: not part[0][0])  # Last, so that the protocols stand in pairs.
    grid = panels(figure, len(parts), 2, 3.4 if len(parts) <= 2 else 2.0, narrow=True)
    for axes, ((component, ahead), _) in zip(grid, parts, strict=True):
        if split.any():
            mark = f" {MARK}" if ahead else ""
            axes.set_title(f"Component {component}{mark}" if component else "Whole series")
    return [(axes, own) for axes, (_, own) in zip(grid, parts, strict=True)]


def _paths(axes: "Axes", results: Results, history: pd.DataFrame, column: str) -> None:
    """Draw the median over the repeats and, for a few methods, the band between the quartiles."""
    methods = common.leading(results, common.MOST_METHODS, history["method"])
    for method in methods:
        own = history[history["method"] == method]
        spent = np.unique(own["evaluations"])
        spent = spent[np.unique(np.linspace(0, len(spent) - 1, _POINTS).astype(int))]
        paths = [
            path[column].to_numpy()[
                np.searchsorted(path["evaluations"], spent, "right").clip(1) - 1
            ]
            for _, path in own.groupby("repeat")
        ]
        low, middle, high = np.percentile(np.where(np.isinf(paths), np.nan, paths), [25, 50, 75], 0)
        look = common.look(results.outline, method)
        style = look.line if len(spent) > 1 else look.marked_line
        axes.plot(spent, middle, label=common.name(results.outline, method), **style)
        if len(methods) <= _BANDS:
            axes.fill_between(spent, low, high, color=look.color, alpha=0.15, linewidth=0)
    axes.locator_params(axis="x", nbins=6, integer=True)
    axes.set_xlabel("Evaluations")
