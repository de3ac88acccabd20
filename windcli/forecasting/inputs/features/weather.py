"""Features of the weather forecast around the target time."""

from collections.abc import Iterator
from datetime import timedelta

import numpy as np

from windcli.core.arrays import Floats, Indexes
from windcli.datasets.names import is_wind_speed
from windcli.datasets.record import Record
from windcli.forecasting.inputs.features.recipe import Named, Recipe, Signal, read, title
from windcli.forecasting.known import KnownSeries
from windcli.forecasting.rows import Rows

FARTHEST_HOUR = 12
_CALM = 0.5
"""Added to a speed in m/s before dividing by it."""


def rows_per_hour(record: Record) -> int:
    """Return the rows in an hour. With a longer step, or no times, a row stands for an hour."""
    return max(1, round(timedelta(hours=1) / record.step)) if record.step else 1


class WeatherAround:
    """A record's forecasts for the hours around each target, as known at its origin.

    An hour that is missing, or that lies after the row `last`, repeats the next nearer one.
    Where another site has no forecast for a target, that of the `home` site stands in.
    """

    def __init__(
        self, series: KnownSeries, rows: Rows, last: Indexes, home: "WeatherAround | None" = None
    ) -> None:
        self._home = home
        self.series, self.record, self._rows, self._last = series, series.record, rows, last
        self._known: dict[tuple[str, int], Floats] = {}
        self._sites: dict[str, WeatherAround] = {}

    def column(self, name: str, hour: int = 0) -> Floats:
        if (name, hour) not in self._known:
            wanted = np.minimum(self._rows.targets + hour * rows_per_hour(self.record), self._last)
            values = self.record.at_target(name, self._rows.origins, wanted)
            if self._home and np.isnan(values).any():
                lacking = np.isnan(self.series.at_targets(name, self._rows))
                values = np.where(lacking, self._home.column(name, hour), values)
            if hour:
                nearer = self.column(name, hour - 1 if hour > 0 else hour + 1)
                values = np.where(np.isnan(values), nearer, values)
            self._known[name, hour] = values
        return self._known[name, hour]

    def site(self, name: str) -> "WeatherAround":
        if name not in self._sites:
            other = self.series.neighbour(name)
            self._sites[name] = WeatherAround(other, self._rows, self._last, self)
        return self._sites[name]

    def signal(self, signal: Signal, hour: int = 0) -> Floats:
        return read(signal, lambda name: self.column(name, hour))

    def mean(self, signal: Signal, first: int, last: int) -> Floats:
        total = np.zeros(len(self._rows))
        for hour in range(first, last + 1):
            total += self.signal(signal, hour)
        return total / (last - first + 1)


def weather_features(around: WeatherAround, recipe: Recipe) -> Iterator[Named]:
    for signal in recipe.concurrent + recipe.future:
        yield from _at_target(around, signal)
    if not recipe.future:
        return
    main, *others = recipe.future
    yield from _course(around, main)
    for signal in others:
        yield from _hours(around, signal, (1, 2))
        if _is_wind(main) and _is_wind(signal):
            yield from _shear(around, main, signal)
    for name in recipe.future_directions:
        for hour in (-3, 3):
            angle = np.radians(around.column(name, hour))
            yield f"sin({name}[{hour:+}h])", np.sin(angle)
            yield f"cos({name}[{hour:+}h])", np.cos(angle)


def _is_wind(signal: Signal) -> bool:
    return len(signal) == 2 or is_wind_speed(signal[0])


def _at_target(around: WeatherAround, signal: Signal) -> Iterator[Named]:
    if len(signal) == 2:
        speed = around.signal(signal)
        yield title(signal), speed
        for name in signal:
            yield f"{name}/speed", around.column(name) / np.maximum(speed, 1e-9)


def _hours(around: WeatherAround, signal: Signal, distances: tuple[int, ...]) -> Iterator[Named]:
    for distance in distances:
        for hour in (-distance, distance):
            yield f"{title(signal)}[{hour:+}h]", around.signal(signal, hour)


def _course(around: WeatherAround, signal: Signal) -> Iterator[Named]:
    """Yield features of how the signal develops in the hours around the target.

    A forecast is often right about a change and wrong about its hour.
    """
    name = title(signal)
    yield from _hours(around, signal, (1, 2, 3, 4, 6, 9, FARTHEST_HOUR))
    for hours in (1, 3, 6):
        yield f"mean({name},{hours}h)", around.mean(signal, -hours, hours)
    mean = around.mean(signal, -3, 3)
    squares = sum((around.signal(signal, hour) - mean) ** 2 for hour in range(-3, 4))
    yield f"spread({name},3h)", np.sqrt(squares / 7)
    for hour in (-3, -1, 1, 3):
        yield f"change({name},{hour:+}h)", around.signal(signal, hour) - around.signal(signal)
    if len(signal) == 2:
        for component in signal:
            yield from _hours(around, [component], (3,))
        # A tree splits on one column at a time, so it needs the oblique directions spelled out.
        east, north = map(around.column, signal)
        for eighths in (1, 2, 3, 5, 6, 7):
            angle = eighths * np.pi / 8
            yield f"along({name},{22.5 * eighths:g})", np.sin(angle) * east + np.cos(angle) * north


def _shear(around: WeatherAround, main: Signal, other: Signal) -> Iterator[Named]:
    first, second = (np.abs(around.signal(signal)) + _CALM for signal in (main, other))
    yield f"shear({title(other)})", np.log(first / second)
    if len(main) == len(other) == 2:
        east, north, other_east, other_north = map(around.column, main + other)
        yield f"veer({title(other)})", (east * other_north - north * other_east) / (first * second)


def region_features(own: WeatherAround, recipe: Recipe) -> Iterator[Named]:
    """Yield features of the weather at the other sites.

    A forecast is often right about a front and wrong about its place.
    """
    main, *others = recipe.future
    signals = [main, *filter(_is_wind, others)][:2]
    needed, region = [column for signal in signals for column in signal], [own]
    for name in recipe.sites:
        other = own.site(name)
        if other.series.has_own(needed):
            region.append(other)
            for feature, values in _elsewhere(other, own, signals):
                yield f"{name}:{feature}", values
    for size in sorted({min(size, len(region)) for size in (3, 6)} - {1}):
        for hour in range(-2, 3):
            total = np.sum([other.signal(main, hour) for other in region[:size]], axis=0)
            yield f"region({title(main)},{size})[{hour:+}h]", total / size


def _elsewhere(other: WeatherAround, own: WeatherAround, signals: list[Signal]) -> Iterator[Named]:
    main = signals[0]
    for signal in signals:
        yield title(signal), other.signal(signal)
    if len(main) == 2:
        yield from ((name, other.column(name)) for name in main)
    yield f"before({title(main)})", other.mean(main, -3, -1)
    yield f"after({title(main)})", other.mean(main, 1, 3)
    yield f"excess({title(main)})", other.signal(main) - own.signal(main)
    if len(signals) == 2 and _is_wind(main):
        yield next(_shear(other, *signals))
