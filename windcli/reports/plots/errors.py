"""Forecasts and their errors, in one case and horizon. Each shows a method's first repeat."""

import textwrap
from typing import TYPE_CHECKING

import numpy as np

from windcli.core.arrays import Floats
from windcli.reports.plots import common
from windcli.reports.plots.style import INK, Style, actual_line, panels, resize
from windcli.results.aligned import Aligned
from windcli.results.outline import Group
from windcli.results.tables import Results

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_DOTS = 3000
_PERIODS = 52


def forecast_and_actual(results: Results, group: Group, figure: "Figure") -> None:
    outline, rows = results.outline, common.one_per_time(results.aligned[group])
    methods = common.leading(results, common.FEW_METHODS, rows.rows)
    resize(figure, 5.4)
    grid = figure.add_gridspec(2, max(len(methods), 3), height_ratios=[1.5, 1])
    line = figure.add_subplot(grid[0, :])
    actual = rows.shared("actual").to_numpy()
    window = common.varied_window(actual, common.window_rows(results, group.case))
    dots = slice(None, None, len(actual) // _DOTS + 1)
    times = rows.shared("time").iloc[window]
    line.plot(*common.with_gaps_as_nan(times, actual[window]), **actual_line(1.8))
    line.set_ylabel(common.axis(outline, "Power", group.case))
    common.label_time(line, times)
    for index, method in enumerate(methods):
        look, forecast = common.look(outline, method), rows.values("forecast", method)[0]
        label = common.name(outline, method)
        line.plot(
            *common.with_gaps_as_nan(times, forecast[window]), label=label, linewidth=1, **look.line
        )
        cloud = figure.add_subplot(grid[1, index], sharey=figure.axes[1] if index else None)
        alpha = 0.7 if len(actual) < 500 else 0.25
        cloud.plot(actual[dots], forecast[dots], ".", color=look.color, ms=3, mew=0, alpha=alpha)
        cloud.plot(*[[actual.min(), actual.max()]] * 2, color=INK, linewidth=0.7)
        cloud.locator_params(nbins=4)
        title = textwrap.fill(common.name(outline, method), 24, break_long_words=False)
        cloud.set_title(title, fontsize=8)
        cloud.set_xlabel(common.axis(outline, "Actual", group.case))
        cloud.tick_params(labelleft=not index)
    figure.axes[1].set_ylabel(common.axis(outline, "Forecast", group.case))


def error_over_time(results: Results, group: Group, figure: "Figure") -> None:
    """Draw each row's error or, over a long test, the mean absolute error in equal periods."""
    outline, rows = results.outline, results.aligned[group]
    absolute, relative = panels(figure, 2, height=2.3, sharex=True)
    long = len(rows.shared("time")) >= 2 * common.WINDOW
    rows = rows if long else common.one_per_time(rows)
    times = rows.shared("time")
    for method in common.leading(results, common.FEW_METHODS, rows.rows):
        style: Style = common.look(outline, method).line | {
            "label": common.name(outline, method),
            "lw": 1,
        }
        for axes, errors in zip((absolute, relative), _errors(results, rows, method), strict=True):
            if long:
                middles = [part[len(part) // 2] for part in np.array_split(times.index, _PERIODS)]
                sizes = [_mean_size(part) for part in np.array_split(errors, _PERIODS)]
                axes.plot(common.moments(times[middles]), sizes, **style)
            else:
                axes.plot(*common.with_gaps_as_nan(times, errors), **style)
    quantity = "Mean absolute error" if long else "Actual - forecast"
    absolute.set_ylabel(common.axis(outline, quantity, group.case))
    relative.set_ylabel(f"{quantity}\n(% of actual)")
    common.label_time(relative, times)


def error_distribution(results: Results, group: Group, figure: "Figure") -> None:
    outline, rows = results.outline, results.aligned[group]
    methods = common.leading(results, common.MOST_METHODS, rows.rows)
    heights = [2.2, 0.5 + 0.21 * len(methods)]
    resize(figure, sum(heights) + 0.7)
    grid = figure.subplots(2, 2, sharex="col", height_ratios=heights)
    errors = {method: _errors(results, rows, method) for method in methods}
    lines = common.leading(results, common.FEW_METHODS, rows.rows)
    for side, (histogram, boxes) in enumerate(grid.T):
        known = {m: both[side][np.isfinite(both[side])] for m, both in errors.items()}
        known = {method: values for method, values in known.items() if len(values)}
        for method, place in common.list_methods(boxes, outline, outline.apart(methods)).items():
            if method in known:
                _box(boxes, known[method], place, common.look(outline, method).color)
        _histograms(histogram, results, {m: known[m] for m in lines if m in known})
        boxes.locator_params(axis="x", nbins=5)
        boxes.axvline(0, color=INK, linewidth=0.6)
    grid[0, 0].set_ylabel("Share of rows (%)")
    grid[1, 0].set_xlabel(common.axis(outline, "Actual - forecast", group.case))
    grid[1, 1].set_xlabel("Actual - forecast (% of actual)")
    grid[1, 1].tick_params(labelleft=False)


def _errors(results: Results, rows: Aligned, method: str) -> tuple[Floats, Floats]:
    """Return the errors in the power's unit, and in % of the actual on the rows that MAPE uses."""
    errors, actual = rows.errors(method)[0], rows.values("actual", method)[0]
    floor = results.info["mape_floor"] * rows.values("capacity", method)[0]
    return errors, 100 * errors / np.where((actual >= floor) & (actual > 0), actual, np.nan)


def _mean_size(errors: Floats) -> float:
    known = errors[np.isfinite(errors)]
    return float(np.abs(known).mean()) if len(known) else np.nan


def _box(axes: "Axes", errors: Floats, place: float, colour: str) -> None:
    low, first, median, third, high = np.percentile(errors, [5, 25, 50, 75, 95])
    axes.plot([low, high], [place] * 2, color=colour, linewidth=1)
    axes.plot([first, third], [place] * 2, color=colour, linewidth=7, solid_capstyle="butt")
    axes.plot(median, place, "|", color="white", markersize=7, markeredgewidth=1.2)


def _histograms(axes: "Axes", results: Results, errors: dict[str, Floats]) -> None:
    if not errors:
        return
    pooled = np.concatenate(list(errors.values()))
    reach = float(np.percentile(np.abs(pooled), 98)) or 1.0
    bins = 2 * int(np.clip(np.sqrt(len(pooled) / len(errors)), 4, 25)) + 1
    for method, values in errors.items():
        counts, edges = np.histogram(values, bins, (-reach, reach))
        style: Style = common.look(results.outline, method).line | {
            "label": common.name(results.outline, method)
        }
        axes.stairs(100 * counts / len(values), edges, linewidth=1.2, **style)
