"""The schedule that `windcli init` proposes for tomorrow's forecast."""

from dataclasses import dataclass
from datetime import timedelta

import numpy as np

from windcli.core.durations import format_duration
from windcli.core.errors import InputError
from windcli.datasets.clock import DAY, Clock
from windcli.datasets.record import Record

_HOURS_OF_ISSUE = (9, 12, 15, 18, 21)
_DELAY = timedelta(minutes=30)
_SAMPLE_DAYS = 60


@dataclass(frozen=True)
class DayAhead:
    at: str
    delay: str
    covered: float
    """The share of the next days' rows for which weather has been issued by then."""


def has_days(record: Record) -> bool:
    return bool(record.step and record.step < DAY and not DAY % record.step)


def day_ahead(record: Record) -> DayAhead:
    """Propose to issue at 09:00, or as soon after as the weather's runs cover the next day."""
    if not (record.clock and has_days(record)):
        raise InputError("a day ahead needs times, and a step that divides a day. Check the data.")
    clock, delay = record.clock, format_duration(max(record.clock.step, _DELAY))
    days = clock.local(np.linspace(0, record.power_rows, _SAMPLE_DAYS, dtype=int)).normalize()
    days, options = days.unique(), []
    for hour in _HOURS_OF_ISSUE:
        origins = clock.rows(days + timedelta(hours=hour))
        at = clock.local(origins[-1:]).strftime("%H:%M")[0]
        options.append(DayAhead(at, delay, _covered(record, clock, origins)))
    best = max(option.covered for option in options)
    return next(option for option in options if option.covered >= 0.95 * best)


def _covered(record: Record, clock: Clock, origins: np.ndarray) -> float:
    targets = clock.next_days(origins)[0][:, None] + np.arange(DAY // clock.step)
    pairs = np.broadcast_to(origins[:, None], targets.shape).ravel(), targets.ravel()
    known = np.zeros(targets.size, dtype=bool)
    for column in record.runs:
        known |= ~np.isnan(record.at_target(column, *pairs))
    # A day without any run is a hole in the archive, which no other time of issue mends.
    by_day = known.reshape(targets.shape)
    return float(by_day[by_day.any(axis=1)].mean()) if known.any() else 0.0
