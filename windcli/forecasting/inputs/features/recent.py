"""Features of the time up to the origin."""

from collections.abc import Iterator

import numpy as np

from windcli.core.arrays import Floats, Indexes
from windcli.datasets.record import take
from windcli.forecasting.inputs.features.recipe import Named, Recipe, read, title
from windcli.forecasting.known import KnownSeries

LONGEST_WINDOW = 144


def measured_features(series: KnownSeries, recipe: Recipe, origins: Indexes) -> Iterator[Named]:
    for signal in recipe.past:
        name, values = title(signal), read(signal, series.arrived)
        yield f"{name}[0]", take(values, origins)
        yield from _changes(name, values, origins, (1, 2, 3, 12))
        yield from _means(name, values, origins, (6, 24, LONGEST_WINDOW))
        yield from _roughness(name, values, origins, (12,))
    for name in recipe.past_directions:
        angle = np.radians(series.arrived(name))
        yield f"sin({name}[0])", np.sin(take(angle, origins))
        yield f"cos({name}[0])", np.cos(take(angle, origins))
        for change, values in _changes(name, angle, origins, (1, 3, 12, 36)):
            yield f"sin({change})", np.sin(values)


def trailing_means(
    values: Floats, origins: Indexes, widths: tuple[int, ...]
) -> Iterator[tuple[int, Floats]]:
    """Yield each width with the mean of the known values in the window up to each origin.

    A running sum would be shorter, but its rounding depends on where the file starts.
    """
    total, count = np.zeros(len(origins)), np.zeros(len(origins))
    for lag in range(max(widths)):
        value = take(values, origins - lag)
        known = np.isfinite(value)
        total += np.where(known, value, 0)
        count += known
        if lag + 1 in widths:
            yield lag + 1, total / np.where(count > 0, count, np.nan)


def _changes(name: str, values: Floats, origins: Indexes, lags: tuple[int, ...]) -> Iterator[Named]:
    for lag in lags:
        yield f"change({name},{lag})", take(values, origins) - take(values, origins - lag)


def _means(name: str, values: Floats, origins: Indexes, widths: tuple[int, ...]) -> Iterator[Named]:
    for width, mean in trailing_means(values, origins, widths):
        yield f"mean({name},{width})-now", mean - take(values, origins)


def _roughness(
    name: str, values: Floats, origins: Indexes, widths: tuple[int, ...]
) -> Iterator[Named]:
    for width, mean in trailing_means(np.abs(np.diff(values, prepend=np.nan)), origins, widths):
        yield f"roughness({name},{width})", mean


def level_features(power: Floats, origins: Indexes) -> Iterator[Named]:
    return _means("power", power, origins, (3, 6, 12, 24))


def power_features(power: Floats, origins: Indexes) -> Iterator[Named]:
    now = take(power, origins)
    yield "power[0]", now
    yield from _changes("power", power, origins, (1, 2, 3, 4, 5))
    yield from _means("power", power, origins, (3, 6, 12, 24, 48, LONGEST_WINDOW))
    yield from _roughness("power", power, origins, (3, 6, 18, 72))
    for width in (6, 36):
        window = take(power, origins - np.arange(width)[:, None]) - now
        yield f"max(power,{width})-now", np.fmax.reduce(window)
        yield f"min(power,{width})-now", np.fmin.reduce(window)
        yield f"spread(power,{width})", _spread(window)


def site_features(series: KnownSeries, recipe: Recipe, origins: Indexes) -> Iterator[Named]:
    """Yield how each site departs from this series, since a site upwind shows a change first."""
    wind, departures = recipe.past[:1], []
    for name, factor in recipe.sites.items():
        other = series.neighbour(name)
        departure = factor * other.arrived("power") - series.arrived("power")
        departures.append(take(departure, origins))
        yield f"{name}:power", departures[-1]
        yield from _changes(f"{name}:power", departure, origins, (1,))
        yield from _means(f"{name}:power", departure, origins, (6,))
        for signal in wind:
            if other.has_own(signal):
                difference = read(signal, other.arrived) - read(signal, series.arrived)
                yield f"{name}:{title(signal)}[0]", take(difference, origins)
        for column in recipe.past_directions[:1]:
            angle = np.radians(take(series.arrived(column), origins))
            yield f"{name}:power*sin({column})", departures[-1] * np.sin(angle)
            yield f"{name}:power*cos({column})", departures[-1] * np.cos(angle)
            if other.has_own([column]):
                turn = np.radians(take(other.arrived(column), origins)) - angle
                yield f"{name}:sin({column}[0])", np.sin(turn)
    if departures:
        yield "spread(sites)", _spread(np.array(departures))


def _spread(rows: Floats) -> Floats:
    """Return the standard deviation of each column's known values, summed in a fixed order."""
    known = np.isfinite(rows)
    count = np.where(known.any(axis=0), known.sum(axis=0), np.nan)
    mean = sum(np.where(known, rows, 0)) / count
    return np.sqrt(sum(np.where(known, rows - mean, 0) ** 2) / count)
