"""Intervals and quantiles, in one case and horizon."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from windcli.reports.plots import common
from windcli.reports.plots.style import INK, Style, for_paper, panels, resize
from windcli.results.aligned import Aligned
from windcli.results.forecast_table import quantile_columns
from windcli.results.outline import Group
from windcli.results.tables import Results

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PANELS = 3
_FAN_LAYERS = 5


def with_intervals(results: Results, group: Group) -> list[str]:
    return [m for m in results.aligned[group].rows if results.outline.methods[m]["level"]]


def with_quantiles(results: Results, group: Group) -> list[str]:
    rows = results.aligned[group]
    return [method for method in rows.rows if _quantiles(rows, method)]


def bands(results: Results, group: Group, figure: "Figure") -> None:
    """Draw the intervals or quantiles of a few methods over a stretch of the test."""
    outline, rows = results.outline, common.one_per_time(results.aligned[group])
    methods = banded(results, group)[:_PANELS]
    actual = rows.shared("actual").to_numpy()
    window = common.varied_window(actual, common.window_rows(results, group.case))
    times, actual = rows.shared("time").iloc[window], actual[window]
    height = 1.9 if len(methods) > 1 else 2.8
    grid = panels(figure, len(methods), height=height, sharex=True, sharey=True)
    for axes, method in zip(grid, methods, strict=True):
        level, names = outline.methods[method]["level"], _quantiles(rows, method)
        pairs, colour = band_columns(results, rows, method), common.look(outline, method).color
        bounds = [[rows.values(name, method)[0, window] for name in pair] for pair in pairs]
        kind = band_name(level, pairs[0])
        label = f"{common.name(outline, method)}: {kind}"
        style: Style = {"color": colour, "alpha": 0.3 / len(pairs) ** 0.6, "linewidth": 0}
        for lower, upper in bounds:
            at, lower, upper = common.with_gaps_as_nan(times, lower, upper)
            axes.fill_between(at, lower, upper, label=label if len(grid) == 1 else "", **style)
        column, middle = ("q0.5", "Median") if "q0.5" in names else ("forecast", "Forecast")
        line = common.with_gaps_as_nan(times, rows.values(column, method)[0, window])
        axes.plot(*line, color=colour, linewidth=1.1, dashes=(4, 1.5) * for_paper(), label=middle)
        axes.plot(*common.with_gaps_as_nan(times, actual), color=INK, linewidth=0.9, label="Actual")
        outside = (actual < bounds[0][0]) | (actual > bounds[0][1])
        missed = common.moments(times)[outside], actual[outside]
        axes.plot(*missed, "o", color=INK, mfc="white", ms=3.5, label="Outside the interval")
        axes.set_title(label if len(grid) > 1 else "")
        axes.set_ylabel(common.axis(outline, "Power", group.case))
    common.label_time(grid[-1], times)


def banded(results: Results, group: Group) -> list[str]:
    """Return the methods with a band, the main one first, or the baselines if no other has one."""
    among = with_intervals(results, group) + with_quantiles(results, group)
    rivals = [method for method in among if method not in results.outline.baselines]
    return common.by_interest(results, rivals or among)


def band_columns(results: Results, rows: Aligned, method: str) -> list[tuple[str, str]]:
    """Return the interval's bounds, or a few pairs of quantiles from the outside in."""
    if results.outline.methods[method]["level"]:
        return [("lower", "upper")]
    names = _quantiles(rows, method)
    half = max(len(names) // 2, 1)
    return [(names[i], names[-1 - i]) for i in range(0, half, -(-half // _FAN_LAYERS))]


def band_name(level: float | None, columns: tuple[str, str]) -> str:
    if level:
        return f"{100 * level:g}% interval"
    return " to ".join(f"P{100 * float(name[1:]):g}" for name in dict.fromkeys(columns))


def coverage(results: Results, group: Group, figure: "Figure") -> None:
    """Draw the intervals' coverage over time, and by the level of the forecast."""
    outline, rows = results.outline, results.aligned[group]
    resize(figure, 3.6)
    by_time, by_level = figure.subplots(1, 2, sharey=True, width_ratios=[2, 1])
    unit, periods = _periods(rows.shared("time"))
    codes, names = pd.factorize(periods)
    methods = common.leading(results, common.MOST_METHODS, with_intervals(results, group))
    for method in methods:
        has = rows.has(method)
        lower, actual, upper, forecast = (
            rows.values(name, method)[:, has] for name in ("lower", "actual", "upper", "forecast")
        )
        inside = (lower <= actual) & (actual <= upper)
        order = np.argsort(forecast, axis=1, kind="stable")
        thirds = np.array_split(np.take_along_axis(inside, order, axis=1), 3, axis=1)
        style: Style = common.look(outline, method).marked_line | {
            "label": common.name(outline, method)
        }
        by_time.plot(100 * pd.Series(inside.mean(axis=0)).groupby(codes[has]).mean(), **style)
        by_level.plot([100 * third.mean() if third.size else np.nan for third in thirds], **style)
    for level in outline.levels(methods):
        for axes in (by_time, by_level):
            axes.axhline(100 * level, color=INK, linewidth=0.8, label="Nominal level")
    every = (len(names) - 1) // 12 + 1
    by_time.set_xticks(range(0, len(names), every), names[::every], rotation=45, ha="right")
    by_time.set(xlabel=unit, ylabel="Coverage (%)")
    by_level.set_xticks(range(3), ["low", "middle", "high"])
    by_level.set(xlabel="Third of the forecasts", xlim=(-0.3, 2.3))


def reliability(results: Results, group: Group, figure: "Figure") -> None:
    """Draw the share of actual values below each quantile against its level."""
    outline, rows = results.outline, results.aligned[group]
    (axes,) = panels(figure, height=4, narrow=True)
    axes.plot([0, 100], [0, 100], color=INK, linewidth=0.8, label="Calibrated")
    for method in common.leading(results, common.MOST_METHODS, with_quantiles(results, group)):
        names, actual = _quantiles(rows, method), rows.values("actual", method)
        # A tie counts half: in a calm, the actual value and the low quantiles are all zero.
        below = [
            50 * (1 + np.nanmean(np.sign(rows.values(name, method) - actual))) for name in names
        ]
        look, levels = common.look(outline, method), [100 * float(name[1:]) for name in names]
        style = look.marked_line if len(names) < 20 else look.line
        axes.plot(levels, below, label=common.name(outline, method), **style)
    axes.set(xlabel="Quantile level (%)", ylabel="Actual values below the quantile (%)")


def _quantiles(rows: Aligned, method: str) -> list[str]:
    names = quantile_columns(rows.forecasts)
    first = rows.forecasts.iloc[rows.rows[method][0].max()] if names else {}
    return [name for name in names if pd.notna(first[name])]


def _periods(times: pd.Series) -> tuple[str, pd.Index]:
    """Return an axis label and each row's month, or its day or tenth if the test is short."""
    if times.dtype.kind != "M" or times.iloc[-1] - times.iloc[0] < pd.Timedelta(days=3):
        tenths = np.arange(len(times)) * 10 // len(times) + 1
        return "Tenth of the test rows", pd.Index(tenths.astype(str))
    monthly = times.iloc[-1] - times.iloc[0] > pd.Timedelta(days=45)
    stamps = common.moments(times).astype("datetime64[M]" if monthly else "datetime64[D]")
    return "Month" if monthly else "Day", pd.Index(stamps.astype(str))
