"""The inputs as whole series, for models that read a long history and forecast every step."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from windcli.core.arrays import Floats, Indexes
from windcli.datasets.record import Record, take
from windcli.forecasting.inputs.features.recipe import pair_components
from windcli.forecasting.inputs.settings import Inputs
from windcli.forecasting.known import KnownSeries, Target
from windcli.forecasting.rows import Rows


@dataclass(frozen=True)
class History:
    """A stretch of one series, oldest first, with NaN in its gaps. Each value is as it was known
    at its own time. A batch of `windows` has one more axis in front."""

    target: Floats
    """It is (steps,)."""

    past: Floats
    """The measurements as (steps, columns). Those of a joint decomposition are its components."""

    weather: Floats
    """The `future` and `concurrent` inputs as (steps, columns)."""

    @classmethod
    def of(cls, series: KnownSeries, target: Target, inputs: Inputs, start: int, stop: int) -> Self:
        """Read the rows from `start` up to `stop`."""
        times, record = np.arange(start, stop), series.record
        rows, arrivals = Rows.of(times, times), times + series.delay
        channels = list(target.lags(series, arrivals, 1).values())
        measured = [name for name in inputs.past if name != "power"]
        past = _as_numbers(record, measured, lambda name: series.at_origins(name, arrivals))
        past += [lags[:, 0] for lags in channels if len(channels) > 1]
        outcomes = target.outcomes(series, rows)
        return cls(outcomes, _matrix(past, len(rows)), weather_at(series, inputs, rows))

    def windows(self, ends: Indexes, length: int) -> Self:
        """Return the `length` steps up to each of the steps `ends`. NaN stands before the first."""
        steps = ends[:, None] + np.arange(1 - length, 1)
        return type(self)(*(take(own, steps) for own in (self.target, self.past, self.weather)))


def weather_at(series: KnownSeries, inputs: Inputs, rows: Rows) -> Floats:
    """Return the weather at each target as it was known at the origin, as (rows, columns)."""
    names = inputs.future + inputs.concurrent
    columns = _as_numbers(series.record, names, lambda name: series.at_targets(name, rows))
    return _matrix(columns, len(rows))


def _as_numbers(
    record: Record, names: Sequence[str], read: Callable[[str], Floats]
) -> list[Floats]:
    """Read the columns. A direction gives sine and cosine, and two components add a speed."""
    values = {name: read(name) for name in names}
    columns: list[Floats] = []
    for name, own in values.items():
        circular = name in record.directions
        columns += [np.sin(np.radians(own)), np.cos(np.radians(own))] if circular else [own]
    pairs = [signal for signal in pair_components(names) if len(signal) == 2]
    return columns + [np.hypot(values[east], values[north]) for east, north in pairs]


def _matrix(columns: list[Floats], rows: int) -> Floats:
    return np.column_stack(columns) if columns else np.empty((rows, 0))
