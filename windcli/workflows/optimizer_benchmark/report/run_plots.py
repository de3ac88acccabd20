"""Plots of the runs on one function: convergence and box plots."""

from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from windcli.core.arrays import Floats
from windcli.core.files import safe_name
from windcli.core.text import plot_text
from windcli.reports.plots.drawing import Plot
from windcli.reports.plots.style import INK, LineStyle, legend, looks, panel_title, panels
from windcli.workflows.optimizer_benchmark.results import Benchmark
from windcli.workflows.optimizer_benchmark.statistics import ERROR_FLOOR

if TYPE_CHECKING:
    from matplotlib.axis import Axis
    from matplotlib.figure import Figure

_FLOOR, _CEILING = np.log10(ERROR_FLOOR), 308
_FLOOR_NOTE = "Values below 1e-8 are drawn at 1e-8."


def convergence_plots(benchmark: Benchmark) -> list[Plot]:
    if benchmark.history.empty:
        return []
    styles, by_name = (
        looks(benchmark.optimizers),
        benchmark.history.groupby("function", observed=True),
    )
    return [
        Plot(
            f"convergence_{safe_name(name)}",
            f"Convergence on {benchmark.title(name)}: the median over the runs, and the band "
            f"between the quartiles. {_FLOOR_NOTE}",
            partial(_convergence, by_name.get_group(name), benchmark.title(name), styles),
        )
        for name in benchmark.functions
    ]


def box_plots(benchmark: Benchmark) -> list[Plot]:
    styles, by_name = looks(benchmark.optimizers), benchmark.runs.groupby("function", observed=True)
    draw = partial(_boxes, benchmark.score, benchmark.score_name, styles)
    return [
        Plot(
            f"boxes_{safe_name(name)}",
            f"The final {benchmark.score_name} on {benchmark.title(name)}: the median, quartiles "
            f"and extremes of the runs. {_FLOOR_NOTE}",
            partial(draw, by_name.get_group(name), benchmark.title(name)),
        )
        for name in benchmark.functions
    ]


def _powers(values: Floats) -> Floats:
    """Return log10 for a linear axis. Matplotlib's log axes are slow, and overflow near 1e308."""
    return np.log10(np.clip(values, ERROR_FLOOR, 10.0**_CEILING))


def _label_powers(axis: "Axis") -> None:
    low, high = axis.get_view_interval()
    ticks = _ticks(max(low, _FLOOR), min(high, _CEILING))
    axis.set_ticks(ticks, [_label(power, wide=high - low >= 2) for power in ticks])


def _ticks(low: float, high: float) -> Floats:
    """Return the log10 of round values between the powers of ten `low` and `high`."""
    from matplotlib.ticker import MaxNLocator

    if high - low >= 2:
        return np.arange(np.ceil(low), high, np.ceil((high - low) / 6))
    ticks = (np.arange(np.floor(low), high)[:, None] + np.log10([1, 2, 5])).ravel()
    if np.count_nonzero((low <= ticks) & (ticks <= high)) < 3:
        scale = np.floor(low)
        steps = np.array(MaxNLocator(4).tick_values(10 ** (low - scale), 10 ** (high - scale)))
        ticks = scale + np.log10(steps[steps > 0])
    return ticks[(low <= ticks) & (ticks <= high)]


def _label(power: float, wide: bool) -> str:
    mantissa, exponent = f"{10**power:.9e}".split("e")
    text = f"{float(mantissa):.10g}e{int(exponent)}"
    if np.isclose(power, _FLOOR):
        return f"≤{text}"
    return text if wide or not -3 <= power < 5 else f"{10**power:.10g}"


def _convergence(
    history: pd.DataFrame, title: str, styles: dict[str, LineStyle], figure: "Figure"
) -> None:
    variants = history.groupby("variant", observed=True)
    axes = panels(figure, len(variants), columns=2, narrow=True)
    for panel, (variant, own) in zip(axes, variants, strict=True):
        for place, (name, look) in enumerate(styles.items()):
            runs = own[own["optimizer"] == name]
            if runs.empty:
                continue
            errors = runs.pivot(index="evaluations", columns="run", values="error").dropna()
            low, median, high = np.quantile(_powers(errors.to_numpy()), [0.25, 0.5, 0.75], axis=1)
            # Staggered markers keep curves apart that lie on one another.
            marked = range(len(median) - 1, -1, -1)[place % min(12, len(median)) :: 12]
            label = plot_text(name, 40)
            panel.plot(errors.index, median, label=label, markevery=[*marked], **look.marked_line)
            panel.fill_between(errors.index, low, high, color=look.color, alpha=0.14, linewidth=0)
        panel.set(title=panel_title(title, variant), xlabel="evaluations")
        panel.set_xlim(left=0)
        panel.locator_params(axis="x", nbins=5)
        _label_powers(panel.yaxis)
    axes[0].set_ylabel("error")
    legend(figure)


def _boxes(
    score: str,
    score_name: str,
    styles: dict[str, LineStyle],
    runs: pd.DataFrame,
    title: str,
    figure: "Figure",
) -> None:
    variants = runs.groupby("variant", observed=True)
    axes = panels(
        figure, len(variants), columns=2, height=0.5 + 0.25 * len(styles), narrow=True, sharey=True
    )
    for panel, (variant, own) in zip(axes, variants, strict=True):
        scores = {
            name: _powers(rows.to_numpy())
            for name, rows in own.groupby("optimizer", observed=True)[score]
        }
        places = [list(styles).index(name) for name in scores]
        colours = [styles[name].color for name in scores]
        least, low, median, high, most = np.transpose(
            [np.quantile(values, [0, 0.25, 0.5, 0.75, 1]) for values in scores.values()]
        )
        panel.use_sticky_edges = False
        panel.hlines(places, least, most, colours, linewidth=1)
        panel.barh(places, high - low, 0.6, low, color=colours, edgecolor=colours, zorder=2)
        panel.plot(median, places, "|", color=INK, markersize=13, markeredgewidth=1.5)
        panel.set(title=panel_title(title, variant), xlabel=score_name)
        _label_powers(panel.xaxis)
    axes[0].set_yticks(range(len(styles)), [plot_text(name, 28) for name in styles])
    axes[0].set_ylim(len(styles) - 0.4, -0.6)
