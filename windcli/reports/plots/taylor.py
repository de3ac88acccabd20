"""Taylor's (2001) diagram: spread, correlation and centred error in one point for each method."""

from typing import TYPE_CHECKING

import numpy as np

from windcli.reports.plots import common
from windcli.reports.plots.style import INK, Style, panels
from windcli.results.outline import Group
from windcli.results.tables import Results

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis
    from matplotlib.figure import Figure

_CORRELATIONS = (0.2, 0.4, 0.6, 0.8, 0.9, 0.95, 0.99)
_FARTHEST = 2.0
_RAYS, _RINGS, _RING_TEXT = "#c8c8c8", "#8fa89b", "#4f6b5c"
_HALF_TURN = np.exp(1j * np.linspace(0, np.pi, 361))


def points(results: Results, group: Group) -> dict[str, complex]:
    """Return each method's point in the diagram, with its repeats pooled.

    The radius is the forecast's standard deviation over the actual one, and the angle's cosine is
    their correlation. The distance from 1 is then the centred RMSE on that scale.
    """
    rows, found = results.aligned[group], {}
    for method in common.leading(results, common.MOST_METHODS, rows.rows):
        has = rows.has(method)
        actual, forecast = rows.values("actual", method)[0, has], rows.values("forecast", method)
        if not has.any() or not (variance := actual.var()):
            continue
        actual, forecast = actual - actual.mean(), forecast[:, has]
        forecast = forecast - forecast.mean(axis=1, keepdims=True)
        along = (forecast @ actual).mean() / len(actual) / variance
        across = np.sqrt(max((forecast**2).mean() / variance - along**2, 0))
        found[method] = complex(along, across)
    return found


def taylor_diagram(results: Results, group: Group, figure: "Figure") -> None:
    """Draw the diagram, and beside it an enlargement of the part where good methods crowd."""
    outline, found = results.outline, points(results, group)
    shown = {method: point for method, point in found.items() if abs(point) <= _FARTHEST}
    whole, part = panels(figure, 2, 2, 3.5)
    _frame(whole, np.array([1, *shown.values()]))
    rivals = [point for method, point in shown.items() if method not in outline.baselines]
    _enlarge(whole, part, np.array(rivals if len(rivals) > 1 else [*shown.values()] or [1]))
    for axes in (whole, part):
        axes.plot(1, 0, "*", color=INK, markersize=10, clip_on=axes is part, label="Actual")
        for method, point in found.items():
            look, label = common.look(outline, method), common.name(outline, method)
            style: Style = {"color": look.color, "mfc": "none", "mew": 1.3, "markersize": 6.5}
            if method in shown:
                axes.plot(point.real, point.imag, look.marker, label=label, zorder=3, **style)
            else:
                axes.plot([], [], look.marker, label=f"{label}: off the scale", **style)
        axes.set_aspect("equal")
        axes.grid(False)


def _frame(axes: "Axes", shown: np.ndarray) -> None:
    radius = max(np.ceil(4.2 * np.abs(shown).max()) / 4, 1.25)
    # Climatology has a correlation near 0, on either side.
    left = min(np.floor(4 * shown.real.min()) / 4, 0)
    rim = radius * _HALF_TURN[(radius * _HALF_TURN).real >= left - 1e-9]
    axes.plot(rim.real, rim.imag, color=INK, linewidth=0.8)
    unit = _HALF_TURN[_HALF_TURN.real >= left - 1e-9]
    axes.plot(unit.real, unit.imag, "--", color="#777777", linewidth=0.6)
    for correlation in (0, *_CORRELATIONS):
        end = radius * np.exp(1j * np.arccos(correlation))
        axes.plot([0, end.real], [0, end.imag], color=_RAYS, linewidth=0.5, zorder=1)
        if correlation:
            at, angle = end * 1.015, np.degrees(np.angle(end))
            style: Style = {"rotation": angle, "rotation_mode": "anchor", "va": "center"}
            axes.text(at.real, at.imag, f"{correlation:g}", size="small", **style)
    middle = 0.815 * radius
    axes.text(middle, middle, "Correlation", rotation=-45, ha="center", va="center")
    for error in np.arange(0.25, 1.1, 0.25):
        ring = 1 + error * _HALF_TURN
        ring = ring[np.abs(ring) <= radius]
        axes.plot(ring.real, ring.imag, ":", color=_RINGS, linewidth=0.8, label="Centred RMSE")
        at = 1 + error * np.exp(2.85j)
        axes.text(at.real, at.imag, f" {error:g}", size="x-small", color=_RING_TEXT, va="center")
    axes.set(xlim=(left, 1.14 * radius), ylim=(0, 1.14 * radius), yticks=[])
    axes.set_xticks(np.arange(0, radius + 0.01, 0.25 if radius <= 1.5 else 0.5))
    axes.set_xlabel("Standard deviation / that of the actual values")
    axes.spines["left"].set_visible(False)
    axes.spines["bottom"].set_bounds(left, radius)


def _enlarge(whole: "Axes", axes: "Axes", cluster: np.ndarray) -> None:
    low = complex(cluster.real.min(), cluster.imag.min())
    high = complex(cluster.real.max(), cluster.imag.max())
    half = 0.7 * max((high - low).real, (high - low).imag, 0.02)
    corners = (low + high) / 2 + half * np.array([-1 - 1j, 1 - 1j, 1 + 1j, -1 + 1j, -1 - 1j])
    corners -= 1j * min(corners[0].imag, 0)
    whole.plot(corners.real, corners.imag, color=INK, linewidth=0.6)
    low, high = corners[0], corners[2]
    axes.set(xlim=(low.real, high.real), ylim=(low.imag, high.imag))
    axes.spines[:].set_visible(True)
    outline = np.interp(np.linspace(0, 4, 81), range(5), corners)
    # The rays are labelled where they leave on the right, and the arcs where they meet the base.
    rays = [r for r in _round_values(np.cos(np.angle(outline))) if 0 < r < 1]
    for ray in np.exp(1j * np.arccos(rays)):
        axes.plot([0, 3 * ray.real], [0, 3 * ray.imag], color=_RAYS, linewidth=0.5, zorder=1)
    heights = {f"{r:g}": high.real * np.tan(np.arccos(r)) for r in rays}
    _label(axes.yaxis, heights, low.imag, high.imag)
    axes.yaxis.tick_right()
    axes.yaxis.set_label_position("right")
    radii = [radius for radius in _round_values(np.abs(outline)) if radius > low.imag]
    for radius in radii:
        arc = radius * _HALF_TURN
        axes.plot(arc.real, arc.imag, "--", color="#999999", linewidth=0.5, zorder=1)
    _label(axes.xaxis, {f"{r:g}": np.sqrt(r**2 - low.imag**2) for r in radii}, low.real, high.real)
    for error in _round_values(np.abs(outline - 1)):
        ring = 1 + error * _HALF_TURN
        axes.plot(ring.real, ring.imag, ":", color=_RINGS, linewidth=0.8, zorder=1)
        offsets = ring - (low + high) / 2
        inside = ring[np.maximum(abs(offsets.real), abs(offsets.imag)) < 0.9 * half]
        for at in inside[-1:]:
            axes.text(at.real, at.imag, f"{error:g}", size="x-small", color=_RING_TEXT)
    axes.set(xlabel="Standard deviation, in the square", ylabel="Correlation")


def _round_values(values: np.ndarray) -> list[float]:
    from matplotlib.ticker import MaxNLocator

    ticks = MaxNLocator(6, steps=[1, 2, 5, 10]).tick_values(values.min(), values.max())
    return [round(float(tick), 10) for tick in ticks if values.min() < tick < values.max()]


def _label(axis: "Axis", places: dict[str, float], low: float, high: float) -> None:
    shown = {text: place for text, place in places.items() if low <= place <= high}
    axis.set_ticks(list(shown.values()), list(shown))
