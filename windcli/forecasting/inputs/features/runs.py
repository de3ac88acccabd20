"""Features for many leads from weather forecasts: what they imply, and how far they were off."""

from collections.abc import Iterator

import numpy as np

from windcli.core.arrays import NO_TIME, Floats, Indexes
from windcli.datasets.cells.time_spelling import HOUR
from windcli.datasets.record import Record, take
from windcli.forecasting.inputs.features.recent import LONGEST_WINDOW, trailing_means
from windcli.forecasting.inputs.features.recipe import Named, Recipe, Signal, read, title
from windcli.forecasting.inputs.features.weather import WeatherAround, rows_per_hour
from windcli.forecasting.known import KnownSeries
from windcli.forecasting.rows import Rows

_EARLIER_RUNS = 2
_GRADIENT_SITES = 6
_MISS_HOURS = (3, 12, 48, 144)
_LEAST_LEVEL = 0.05


def curve_features(around: WeatherAround, recipe: Recipe) -> Iterator[Named]:
    """Yield the power that the main forecast implies, and its means over hours for wrong timing."""
    main = recipe.future[0]
    implied = {hour: recipe.implied_power(around.signal(main, hour)) for hour in range(-5, 6)}
    for hours in (0, 1, 2, 5):
        total = sum(implied[hour] for hour in range(-hours, hours + 1))
        yield f"curve({title(main)},{hours}h)", np.asarray(total) / (2 * hours + 1)


def agreement_features(around: WeatherAround, recipe: Recipe) -> Iterator[Named]:
    """Yield the power that each source implies, their mean, and how far they lie apart."""
    implied = [np.interp(around.mean(own, -1, 1), at, power) for own, (at, power) in recipe.sources]
    for (signal, _), values in zip(recipe.sources, implied, strict=True):
        yield f"source({title(signal)})", values
    if implied:
        yield "mean(sources)", np.mean(implied, axis=0)
        yield "spread(sources)", np.std(implied, axis=0)


def miss_features(
    series: KnownSeries, recipe: Recipe, around: WeatherAround, origins: Indexes
) -> Iterator[Named]:
    """Yield how far the power lay above what the weather implied, at the origin and before.

    Over days this shows turbines that are down, so it is also scaled to the target's wind.
    """
    main, hour = recipe.future[0], rows_per_hour(series.record)
    implied = recipe.implied_power(read(main, series.arrived))
    miss, ahead = series.arrived("power") - implied, recipe.implied_power(around.mean(main, -2, 2))
    distinct, places = np.unique(origins, return_inverse=True)
    yield "miss[0]", take(miss, origins)
    widths = tuple(min(hours * hour, LONGEST_WINDOW) for hours in _MISS_HOURS)
    levels = dict(trailing_means(np.where(np.isnan(miss), np.nan, implied), distinct, widths))
    least = (
        _LEAST_LEVEL * float(np.abs(recipe.implied_power(np.array([-np.inf, np.inf]))).max()) or 1.0
    )
    for width, mean in trailing_means(miss, distinct, widths):
        yield f"mean(miss,{width})", mean[places]
        yield f"scaled(miss,{width})", (mean / (np.abs(levels[width]) + least))[places] * ahead


def gradient_features(own: WeatherAround, recipe: Recipe) -> Iterator[Named]:
    """Yield how the wind's components differ at the nearest sites, which outlines the weather."""
    main = recipe.future[0]
    for name in list(recipe.sites)[:_GRADIENT_SITES] if len(main) == 2 else ():
        other = own.site(name)
        for column in (column for column in main if other.series.has_own([column])):
            difference = other.mean([column], -3, 3) - own.mean([column], -3, 3)
            yield f"{name}:excess({column},3h)", difference


def run_features(record: Record, recipe: Recipe, rows: Rows) -> Iterator[Named]:
    """Yield the age of the newest run, and what the two runs before it said.

    A missing older run repeats the newer one.
    """
    main = recipe.future[0]
    if not set(main) <= set(record.runs):
        return
    known, targets = record.run_times(rows.origins, rows.targets)
    runs, name = record.runs[main[0]], title(main)
    issued = runs.issued(known, targets)
    yield "age(run)", np.where(issued == NO_TIME, np.nan, (targets - issued) / HOUR)
    newest = said = _around(record, main, known, targets)
    for back in range(1, _EARLIER_RUNS + 1):
        known = np.where(issued == NO_TIME, NO_TIME, issued - 1)
        issued = runs.issued(known, targets)
        earlier = _around(record, main, known, targets)
        said = np.where(np.isnan(earlier), said, earlier)
        yield f"earlier({name},{back})", said
        yield f"earlier({name},{back})-newest", said - newest
        yield f"earlier(curve({name}),{back})", recipe.implied_power(said)


def _around(record: Record, signal: Signal, known: Indexes, targets: Indexes) -> Floats:
    """Return the mean of the hour before each target, the target and the hour after it."""

    def at(times: Indexes) -> Floats:
        return read(signal, lambda column: record.runs[column].newest(known, times))

    middle = at(targets)
    before, after = (
        np.where(np.isnan(v), middle, v) for v in map(at, (targets - HOUR, targets + HOUR))
    )
    return (before + middle + after) / 3
