"""The data itself: its components, its power curve and its wind."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from windcli.core.arrays import Floats
from windcli.core.text import plot_text
from windcli.reports.plots import common
from windcli.reports.plots.style import COLOURS, INK, Style, looks, panels, resize
from windcli.results.outline import MARK
from windcli.results.tables import Results

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_COMPONENTS = 12
_SEGMENT = 256
_DOTS = 30_000
_HIGHEST_SPEED = 60


def components(results: Results, case: str, decomposition: str, figure: "Figure") -> None:
    """Draw a stretch of each component beside its spectrum."""
    outline, table = results.outline, results.components
    own = table[(table["case"] == case) & (table["decomposition"] == decomposition)]
    wide = own.pivot(index="time", columns="component", values="value").dropna()
    window = common.varied_window(wide.sum(axis=1).to_numpy())
    times, count = wide.index.to_series().iloc[window], min(wide.shape[1], _COMPONENTS)
    resize(figure, 1.3 + 0.95 * count)
    grid = figure.subplots(count, 2, sharex="col", squeeze=False, width_ratios=[2, 1])
    seconds = outline.cases[case]["step_seconds"]
    for (series, peaks), (number, column) in zip(grid, wide.items(), strict=False):
        values, colour = column.to_numpy(), COLOURS[0]
        series.plot(*common.with_gaps_as_nan(times, values[window]), color=colour, linewidth=0.9)
        series.set_ylabel("Residual" if number == wide.columns[-1] else f"No. {number}")
        frequencies, amplitudes = spectrum(values)
        peaks.plot(frequencies * (3600 / seconds if seconds else 1), amplitudes, color=colour)
        peaks.set_ylim(bottom=0)
        for axes in (series, peaks):
            axes.locator_params(axis="y", nbins=3, min_n_ticks=2)
    mark = f" {MARK}" if own["look_ahead"].iloc[0] else ""
    grid[0, 0].set_title(common.axis(outline, "Component", case) + mark)
    grid[0, 1].set_title(common.axis(outline, "Amplitude", case))
    common.label_time(grid[-1, 0], times)
    grid[-1, 1].set_xlabel(f"Frequency (cycles per {'hour' if seconds else 'step'})")
    figure.align_ylabels()


def spectrum(values: Floats) -> tuple[Floats, Floats]:
    """Return frequencies in cycles per step, and their amplitudes by Welch's method."""
    length = min(_SEGMENT, len(values))
    segments = values[: len(values) // length * length].reshape(-1, length)
    taper = np.hamming(length)
    spectra = np.fft.rfft((segments - segments.mean(axis=1, keepdims=True)) * taper)
    amplitudes = 2 * np.sqrt((np.abs(spectra) ** 2).mean(axis=0)) / taper.sum()
    return np.arange(len(amplitudes)) / length, amplitudes


def measured(results: Results, case: str) -> pd.DataFrame:
    """Return the cleaned case's rows that have a power and a wind speed that can be drawn."""
    if results.flags.empty:
        return results.flags
    flags = results.flags[results.flags["case"] == case]
    return flags[flags["wind_speed"].between(0, _HIGHEST_SPEED) & flags["power"].notna()]


def power_curve(results: Results, case: str, figure: "Figure") -> None:
    """Draw the power against the wind speed, with the rows that cleaning flagged."""
    (axes,) = panels(figure, height=4.4, narrow=True)
    flags = measured(results, case)
    kept = flags[flags["rule"] == ""]
    dots = kept.iloc[:: len(kept) // _DOTS + 1]
    axes.plot(dots["wind_speed"], dots["power"], ".", color="#b8b8b8", ms=2, rasterized=True)
    axes.plot([], [], ".", color="#b8b8b8", label=f"Not flagged ({len(kept):,})")
    for rule, look in looks(results.outline.cases[case]["flagged"]["training"]).items():
        own, label = flags[flags["rule"] == rule], plot_text(rule)
        style: Style = {"color": look.color, "ms": 3, "rasterized": len(own) > 2000}
        axes.plot(
            own["wind_speed"], own["power"], look.marker, label=f"{label} ({len(own):,})", **style
        )
    axes.set(xlabel="Wind speed (m/s)", ylabel=common.axis(results.outline, "Power", case))


def wind_histogram(results: Results, case: str, figure: "Figure") -> None:
    (axes,) = panels(figure, narrow=True)
    flags = measured(results, case)
    speeds = flags.loc[~flags["dropped"], "wind_speed"].to_numpy()
    edges = np.arange(0, speeds.max(initial=0) + 1, 0.5)
    shares = 100 * np.histogram(speeds, edges)[0] / max(len(speeds), 1)
    axes.stairs(shares, edges, fill=True, color=COLOURS[5], label="Rows kept")
    blowing = speeds[speeds > 0]
    if len(np.unique(blowing)) > 1:
        shape, scale = weibull(blowing)
        middles = np.linspace(0.25, edges[-1], 200)
        low, high = (np.exp(-(((middles + side) / scale) ** shape)) for side in (-0.25, 0.25))
        label = f"Weibull fit: shape {shape:.2f}, scale {scale:.2f} m/s"
        axes.plot(middles, 100 * (low - high) * len(blowing) / len(speeds), color=INK, label=label)
    axes.set(xlabel="Wind speed (m/s)", ylabel="Share of rows per 0.5 m/s (%)")


def weibull(speeds: Floats) -> tuple[float, float]:
    """Fit a Weibull distribution to positive speeds, and return its shape and scale.

    This is maximum likelihood, by bisection on the shape.
    """
    values, counts = np.unique(speeds, return_counts=True)
    logs = np.log(values / values[-1])
    low, high = 0.1, 50.0
    for _ in range(40):
        shape = (low + high) / 2
        weights = counts * np.exp(shape * logs)
        slope = weights @ logs / weights.sum() - 1 / shape - counts @ logs / len(speeds)
        low, high = (low, shape) if slope > 0 else (shape, high)
    return shape, float(values[-1] * (weights.sum() / len(speeds)) ** (1 / shape))
