"""Plots of the problems themselves: fronts beside the true front, and surfaces."""

from functools import partial
from math import ceil, isqrt
from typing import TYPE_CHECKING, Any

import pandas as pd

from windcli.core.files import safe_name
from windcli.core.text import plot_text
from windcli.reports.plots.drawing import Plot
from windcli.reports.plots.style import INK, WIDTH, LineStyle, looks, panel_title, resize
from windcli.workflows.optimizer_benchmark.results import Benchmark
from windcli.workflows.optimizer_benchmark.statistics import KEYS

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def front_plots(benchmark: Benchmark) -> list[Plot]:
    if benchmark.fronts.empty or benchmark.reference_fronts.empty:
        return []
    ordered = benchmark.runs.sort_values("igd", kind="stable")
    groups = ordered.groupby(KEYS, observed=True)
    typical = ordered[groups.cumcount() == (groups["run"].transform("size") - 1) // 2]
    points = benchmark.fronts.merge(typical[[*KEYS, "run", "igd"]])
    true, styles = (
        benchmark.reference_fronts.groupby("function", observed=True),
        looks(benchmark.optimizers),
    )
    return [
        Plot(
            f"fronts_{safe_name(name)}_{safe_name(variant)}",
            f"Fronts on {name}, {variant}: each optimizer's run of median IGD, over the true "
            "front in grey.",
            partial(_fronts, own, true.get_group(name), f"{name}, {variant}", styles),
        )
        for (name, variant), own in points.groupby(
            ["function", "variant"], sort=False, observed=True
        )
    ]


def _fronts(
    points: pd.DataFrame,
    true: pd.DataFrame,
    title: str,
    styles: dict[str, LineStyle],
    figure: "Figure",
) -> None:
    objectives = list(true.drop(columns="function").dropna(axis=1))
    solid, found = len(objectives) == 3, points.groupby("optimizer", sort=False, observed=True)
    columns = min(len(found), 2 if len(found) <= 4 else 4)
    rows = ceil(len(found) / columns)
    resize(figure, 0.4 + rows * min(3.6, (0.95 if solid else 0.75) * WIDTH / columns))
    both = pd.concat([true[objectives], points[objectives]])
    margins = 0.04 * (both.max() - both.min())
    for place, (name, own) in enumerate(found, 1):
        panel: Any = figure.add_subplot(rows, columns, place, projection="3d" if solid else None)
        panel.plot(*true[objectives].to_numpy().T, ".", color="#c4c4c4", markersize=6)
        panel.plot(*own[objectives].to_numpy().T, ".", color=styles[name].color, markersize=3)
        parts = [plot_text(name, 36 if columns <= 2 else 20), f"IGD {own['igd'].iloc[0]:.2g}"]
        label = (": " if columns <= 2 else "\n").join(parts)
        panel.set_title(label, size=9 if columns <= 2 else 8)
        for axis, objective in zip("xyz", objectives, strict=False):
            values, margin = both[objective], margins[objective]
            limits = (values.min() - margin, values.max() + margin)
            panel.set(**{f"{axis}label": objective, f"{axis}lim": limits})
        panel.locator_params(nbins=4)
        if solid:
            _tidy_3d(panel)
    figure.suptitle(title)


def surface_plots(benchmark: Benchmark) -> list[Plot]:
    if benchmark.surfaces.empty:
        return []
    by_name = benchmark.surfaces.groupby("function", observed=True)
    return [
        Plot(
            f"surface_{safe_name(name)}",
            f"{benchmark.title(name)} in two dimensions, or cut through its optimum if its "
            "dimension is fixed. The map is coloured by rank, and its cross marks the lowest "
            "point drawn.",
            partial(_surface, by_name.get_group(name), benchmark.title(name)),
        )
        for name in benchmark.functions
    ]


def _surface(points: pd.DataFrame, title: str, figure: "Figure") -> None:
    variants = points.groupby("variant", observed=True)
    resize(figure, 6.4)
    grid = figure.add_gridspec(2, len(variants))
    for place, (variant, own) in enumerate(variants):
        side = isqrt(len(own))
        x1, x2, value = own[["x1", "x2", "value"]].to_numpy().T.reshape(3, side, side)
        solid: Any = figure.add_subplot(grid[0, place], projection="3d")
        solid.plot_surface(
            x1, x2, value, rcount=side, ccount=side, cmap="viridis", antialiased=False
        ).set(rasterized=True, in_layout=False)
        solid.set(title=panel_title(title, variant), xlabel="x1", ylabel="x2")
        solid.locator_params(nbins=4)
        _tidy_3d(solid)
        # Coloured by rank, so that a flat valley shows as much as a steep wall.
        ranks = own["value"].rank().to_numpy().reshape(side, side)
        flat = figure.add_subplot(grid[1, place], xlabel="x1", ylabel="x2", box_aspect=1)
        flat.pcolormesh(x1, x2, ranks, rasterized=True)
        lowest = value.argmin()
        flat.plot(x1.flat[lowest], x2.flat[lowest], "X", color="white", mec=INK, markersize=9)


def _tidy_3d(panel: Any) -> None:
    """Shrink a 3D panel and its labels, for which Matplotlib's layout makes no room."""
    panel.set_box_aspect(None, zoom=0.85)
    panel.tick_params(labelsize=7, pad=0)
    for axis in (panel.xaxis, panel.yaxis, panel.zaxis):
        axis.labelpad = -3
