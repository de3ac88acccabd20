"""When forecasts are made, for which leads, and when a forecaster is fitted again."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import timedelta
from itertools import islice
from typing import Literal, Self

import numpy as np
import pandas as pd

from windcli.core.arrays import Indexes
from windcli.core.durations import count_steps, format_duration
from windcli.core.errors import InputError, at_key
from windcli.datasets.clock import DAY, Clock, calendar_days
from windcli.datasets.record import Record
from windcli.forecasting.rows import Rows, lead_edges
from windcli.forecasting.schedule_settings import ScheduleSettings
from windcli.forecasting.split import Split

# Long enough to hold both changes of clock.
_YEAR = 370 * DAY
_ROWS_TO_JOIN = 30
_FEW_ORIGINS, _ENOUGH_ORIGINS = 300, 2000


@dataclass(frozen=True)
class Schedule:
    """The origins, the leads and the refits of one series of forecasts."""

    leads: tuple[int, ...]
    """Every lead that occurs, rising."""

    kind: Literal["direct", "joint", "period"] = "direct"
    """A `direct` fit serves one lead, and a `joint` fit serves several leads from each of many
    origins. A `period` fit serves all rows up to the next fit from the row before them."""

    split: Split = field(default_factory=Split)
    spacing: int = 1
    anchor: int = 0
    """Without `times_of_day`, the origins lie a multiple of `spacing` rows from this row."""

    issuing: ScheduleSettings | None = None
    """The config's `schedule`. With one, a forecast is due at each origin."""

    delay: int = 0
    """The newest measurement at an origin is this many rows old."""

    clock: Clock | None = None
    times_of_day: tuple[timedelta, ...] = ()
    days: int = 1
    """Forecasts are issued at the local `times_of_day` once in this many days."""

    any_origin: bool = True
    """Whether other rows are like the times of issue, as they are not with weather runs."""

    listed: tuple[int, ...] = ()
    """The leads of the config's `horizons`, if they are among the targets."""

    @classmethod
    def issued(
        cls, record: Record, issuing: ScheduleSettings, leads: Sequence[int], anchor: int
    ) -> Self:
        """Lay a config's `schedule` on the rows of a record. `leads` are its horizons."""
        clock = record.clock
        if clock is None and (issuing.at or issuing.by_day):
            raise InputError("the data has no times, and so no days. Give 'every' as a row count.")
        with at_key("every"):
            spacing = count_steps(issuing.every or "1", record.step)
        days, times = calendar_days(issuing.every or ""), issuing.times_of_day
        if clock and days:
            time = clock.local(np.array([anchor]))[0]
            times = (time - time.normalize(),)
        if clock and issuing.at:
            _check_on_grid(issuing, clock, anchor)
        schedule = cls(
            tuple(leads),
            "joint",
            spacing=spacing,
            anchor=anchor,
            issuing=issuing,
            delay=issuing.delay_rows(record.step),
            clock=clock,
            times_of_day=times,
            days=days or 1,
            any_origin=not (issuing.by_day or record.runs),
            listed=tuple(leads) * ("horizons" in issuing.target),
        )
        if not (clock and issuing.by_day):
            return schedule
        origins = schedule._daily().origins(anchor, anchor + _YEAR // clock.step)
        starts, stops = schedule._days_ahead(origins)
        if not (every := {*range(starts.min(), stops.max()), *schedule.listed}):
            raise InputError("no row of the day is left at that time. Issue earlier.", ("at",))
        return replace(schedule, leads=tuple(sorted(every)))

    @property
    def by_day(self) -> bool:
        """Whether the leads follow from the local day, and so differ between origins."""
        return self.issuing is not None and self.issuing.by_day

    def _days_ahead(self, origins: Indexes) -> tuple[Indexes, Indexes]:
        """Return each origin's first lead in the days that are forecast, and the one after them."""
        assert self.clock
        assert self.issuing
        tomorrow, after = (rows - origins for rows in self.clock.next_days(origins))
        first = np.ones_like(origins) if "rest_of_day" in self.issuing.target else tomorrow
        return first, after if self.issuing.next_day else tomorrow

    def count_day_targets(self, origin: int) -> int:
        """Return how many rows the days of an origin have, even if the leads do not reach them."""
        if not self.by_day:
            return 0
        (start,), (stop,) = self._days_ahead(np.array([origin]))
        return int(stop - start)

    @property
    def joint(self) -> bool:
        return self.kind == "joint"

    @property
    def horizons(self) -> Sequence[int | None]:
        """The tables' `horizon`: each lead, or None where the tables pool the leads."""
        return [None] if self.issuing or self.kind == "period" else self.leads

    @property
    def horizon(self) -> int | None:
        """The one horizon, if there is just one."""
        return self.horizons[0] if len(self.horizons) == 1 else None

    @property
    def longest_wait(self) -> int:
        """Any stretch of this many rows holds an origin."""
        if self.clock is None or not self.times_of_day:
            return self.spacing
        return (self.days + 1) * DAY // self.clock.step + 1

    def for_lead(self, lead: int) -> Self:
        return replace(self, leads=(lead,), kind="direct")

    def for_fit(self, cutoff: int, period: int = 0) -> Self:
        """Return the schedule of a fit at the row `cutoff` that serves the next `period` rows."""
        if self.kind == "period" and period:
            return replace(self, leads=tuple(range(1, period + 1)), spacing=period, anchor=cutoff)
        return self if self.issuing else replace(self, anchor=cutoff)

    def lead_edges(self, leads: Indexes, least: int) -> Indexes:
        """Group the leads of a joint fit, where each recurs often enough to be treated apart."""
        return lead_edges(leads, least) if self.joint else np.empty(0, dtype=np.int64)

    def origins(self, start: int, stop: int) -> Indexes:
        """Return the origins from the row `start` up to `stop`."""
        if self.clock is None or not self.times_of_day:
            return np.arange(start + (self.anchor - start) % self.spacing, stop, self.spacing)
        first, last, anchor = self.clock.local(np.array([start, stop, self.anchor])).normalize()
        days = pd.date_range(first - DAY, last + DAY)
        days = days[(days - anchor).days % self.days == 0]
        rows = np.unique([self.clock.rows(days + time) for time in self.times_of_day])
        return rows[(rows >= start) & (rows < stop)]

    def from_origins(self, origins: Indexes) -> Rows:
        leads = np.array(self.leads)
        targets = origins[:, None] + leads
        wanted = np.ones(targets.shape, dtype=bool)
        if self.by_day:
            starts, stops = self._days_ahead(origins)
            in_days = (leads >= starts[:, None]) & (leads < stops[:, None])
            wanted = in_days | np.isin(leads, self.listed)
        rows = Rows.of(np.broadcast_to(origins[:, None], targets.shape)[wanted], targets[wanted])
        return rows[np.argsort(rows.targets, kind="stable")]

    def rows(self, start: int, stop: int) -> Rows:
        """Return every forecast of the targets from `start` up to `stop`."""
        rows = self.from_origins(self.origins(start - self.leads[-1], stop - self.leads[0]))
        return rows[(rows.targets >= start) & (rows.targets < stop)]

    def last_targets(self, origins: Indexes) -> Indexes:
        """Return the last row that is forecast from each origin."""
        if not (self.by_day and self.joint):
            return origins + self.leads[-1]
        distinct, places = np.unique(origins, return_inverse=True)
        farthest = np.maximum(self._days_ahead(distinct)[1] - 1, max(self.listed, default=0))
        return origins + farthest[places]

    def training_rows(self, span: slice) -> Rows:
        """Return the forecasts to learn from. They may have more origins than the test has."""
        if self.issuing is None:
            return self.for_fit(span.stop - 1).rows(span.start, span.stop)
        if not self.joint:
            return Schedule(self.leads).rows(span.start, span.stop)
        denser = self._daily()
        if self.any_origin and len(denser.origins(span.start, span.stop)) < _FEW_ORIGINS:
            # So few origins cannot teach what the lags are worth.
            spacing = max(1, (span.stop - span.start) // _ENOUGH_ORIGINS)
            denser = replace(denser, times_of_day=(), spacing=spacing)
        return denser.rows(span.start, span.stop)

    def _daily(self) -> Self:
        """Return it with an origin on every day, at each time of day at which one ever falls."""
        per_day = DAY // self.clock.step if self.clock and not DAY % self.clock.step else 0
        return replace(self, days=1, spacing=math.gcd(self.spacing, per_day))

    def folds(self, record: Record) -> list["Fold"]:
        """Return the fits of a backtest. Each serves the origins up to the next one's first."""
        spans = list(self.split.spans(record))
        fold = self._issued_fold if self.issuing else self._plain_fold
        folds = [fold(record, spans[0][0], start, stop) for start, stop in spans]
        if self.issuing and not (folds := [each for each in folds if len(each.test)]):
            raise InputError(
                "the schedule issues no forecast of a row in the test period. Start the test "
                "earlier, or choose nearer horizons."
            )
        # A series that starts late joins at the first refit that has enough of it.
        measured = np.isfinite(record.values("power"))
        enough = [measured[each.training].sum() >= _ROWS_TO_JOIN for each in folds]
        return folds[np.argmax(enough) :]

    def _plain_fold(self, record: Record, first: int, start: int, stop: int) -> "Fold":
        # Every lead is scored from the first test row on, so the farthest sets the cutoff.
        ahead = self.leads[-1] if self.joint else self.leads[0]
        cutoff, final = start - ahead, stop >= min(len(record), record.power_rows + 1)
        # The period's full length counts, so that appending data changes no earlier fit.
        own = self.for_fit(cutoff, stop - start)
        end = min(stop if final else stop - ahead + own.leads[-1], len(record))
        test = own.rows(max(first, cutoff + own.leads[0]), end)
        served = (test.origins >= cutoff) & (final | (test.origins < stop - ahead))
        return Fold(own, self.split.training(record, cutoff), test[served])

    def _issued_fold(self, record: Record, first: int, start: int, stop: int) -> "Fold":
        end = stop - 1 if stop < len(record) else len(record)
        test = self.from_origins(self.origins(start - 1, min(end, record.power_rows)))
        training = self.split.training(record, start - 1 - self.delay)
        return Fold(self, training, test[test.targets < len(record)])

    def last_fold(self, record: Record) -> "Fold":
        """Return the fit on all rows, for live forecasts."""
        cutoff = record.power_rows - 1
        start, stop = islice(self.split.edges(record, cutoff + 1), 2)
        own = self.for_fit(cutoff, stop - start)
        return Fold(own, self.split.training(record, cutoff), own.from_origins(np.array([cutoff])))


@dataclass(frozen=True)
class Fold:
    """One fit: the rows whose power it may learn, and the forecasts that it is tested on."""

    schedule: Schedule
    training: slice
    test: Rows


def _check_on_grid(issuing: ScheduleSettings, clock: Clock, anchor: int) -> None:
    # Of two days, at most one has a change of clock that skips the time.
    days = clock.local(np.array([anchor]))[0].normalize() + pd.to_timedelta([0, 1], "D")
    for text, time in zip(issuing.at, issuing.times_of_day, strict=True):
        rows = clock.rows(days + time)
        if not (clock.local(rows) == days + time).any():
            before, after = clock.local(rows[0] - np.array([1, 0])).strftime("%H:%M")
            raise InputError(
                f"{text} lies between two rows of the data, whose step is "
                f"{format_duration(clock.step)}. Give {before} or {after}.",
                ("at",),
            )
