"""Plots over all functions: the rank diagram and the centre bias."""

from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from windcli.core.text import plot_text
from windcli.reports.plots.drawing import Plot
from windcli.reports.plots.ranks import CAPTION, rank_diagram
from windcli.reports.plots.style import INK, LineStyle, looks, panels
from windcli.workflows.optimizer_benchmark.results import Benchmark
from windcli.workflows.optimizer_benchmark.statistics import by_function

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_STRONGEST_BIAS = 10


def rank_plots(benchmark: Benchmark) -> list[Plot]:
    if benchmark.ranks["optimizer"].nunique() < 2:
        return []
    caption = "Friedman's mean ranks; 1 is best."
    if len(benchmark.functions) > 1:
        caption += f" {CAPTION}"
    return [Plot("ranks", caption, partial(_ranks, benchmark.ranks, looks(benchmark.optimizers)))]


def _ranks(ranks: pd.DataFrame, styles: dict[str, LineStyle], figure: "Figure") -> None:
    variants = ranks.groupby("variant", observed=True)
    axes = panels(figure, len(variants), columns=2, height=0.5 + 0.25 * len(styles), narrow=True)
    for panel, (variant, own) in zip(axes, variants, strict=True):
        names, gap = own["optimizer"], own["critical_difference"].iloc[0]
        shown, own_looks = [plot_text(name, 24) for name in names], [styles[name] for name in names]
        rank_diagram(panel, shown, own["mean_rank"].to_numpy(), own_looks, gap)
        panel.set(title=variant.capitalize(), xlabel="mean rank")


def bias_plots(benchmark: Benchmark) -> list[Plot]:
    if benchmark.centre_bias.empty:
        return []
    caption = (
        f"Centre bias: the powers of ten by which the median {benchmark.score_name} grows when "
        "the optimum is shifted."
    )
    order = benchmark.mean_bias.sort_values(kind="stable").index
    values = by_function(benchmark.centre_bias, "centre_bias").loc[order]
    return [Plot("centre_bias", caption, partial(_bias, values))]


def _bias(values: pd.DataFrame, figure: "Figure") -> None:
    rows, columns = values.shape
    (panel,) = panels(figure, height=0.4 + 0.27 * rows)
    grid, size = values.to_numpy(float), 9 if columns <= 14 else 6.5
    panel.imshow(grid, cmap="RdBu_r", vmin=-_STRONGEST_BIAS, vmax=_STRONGEST_BIAS, aspect="auto")
    for (row, column), value in np.ndenumerate(grid):
        if not np.isnan(value):
            colour = "white" if abs(value) > 0.6 * _STRONGEST_BIAS else INK
            text = panel.text(column, row, f"{value:z.1f}", ha="center", va="center", size=size)
            text.set(color=colour, in_layout=False)
    panel.set_xticks(range(columns), list(values.columns), size=size)
    panel.set_yticks(range(rows), [plot_text(name, 28) for name in values.index])
    panel.set_title("Centre bias: log10 of shifted over plain")
    panel.grid(visible=False)
    panel.spines[:].set_visible(False)
    panel.tick_params(length=0)
