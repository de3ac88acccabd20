"""The origin of a live forecast."""

from datetime import UTC, datetime, timedelta

import numpy as np
import pandas as pd

from windcli.core.durations import format_duration
from windcli.core.errors import InputError
from windcli.datasets.record import Record, parse_moment
from windcli.forecasting.schedule import Schedule

_LIVE = timedelta(days=7)
"""Data that ends longer ago than this is taken for a replay, and the clock is not consulted."""

_EARLY = timedelta(minutes=5)
"""A job may start this much before its time of issue."""


def now() -> pd.Timestamp:
    """Return the time in UTC without a zone, like the times of a record that has one."""
    return pd.Timestamp(datetime.now(UTC)).tz_localize(None)


def given_origin(record: Record, origin: str, schedule: Schedule) -> int:
    row = record.position(origin) - record.rows_to_end
    # At a time of issue the newest row may be older than the origin.
    if row < 0 or (row >= len(record) and not schedule.issuing):
        raise InputError(
            f"--origin {origin} is outside the file, which runs from {record.origin_label(0)} to "
            f"{record.origin_label(len(record) - 1)}."
        )
    if record.step and parse_moment(origin, record.timezone) != record.ends(np.array([row]))[0]:
        raise InputError(
            f"--origin {origin} lies between two rows. Give {record.origin_label(row - 1)} or "
            f"{record.origin_label(row)}."
        )
    return row


def default_origin(record: Record, schedule: Schedule, newest: int) -> int:
    """Return the row of the `newest` power, or under a schedule the time of issue that is due.

    For live data that is the last one by the clock, so that late data cannot move it. Else it is
    the one nearest to the time at which the newest power arrived.
    """
    if not schedule.issuing:
        return newest
    arrived = newest + schedule.delay
    span = schedule.longest_wait
    if record.step and _by_clock(record, newest):
        present = newest + (_age(record, newest) + min(_EARLY, record.step / 2)) // record.step
        return int(schedule.origins(present - span, present + 1)[-1])
    origins = schedule.origins(arrived - span, arrived + span + 1)
    return int(origins[np.abs(origins - arrived).argmin()])


def lateness(record: Record, schedule: Schedule, origin: int, given: bool) -> str | None:
    """Return a warning if the newest power is older than it was in training."""
    due = origin - schedule.delay
    known = np.flatnonzero(np.isfinite(record.values("power")[: max(0, due + 1)]))
    if not len(known):
        return None
    newest = int(known[-1])
    if newest <= due - record.strides.get("power", 1):
        late = (
            format_duration((due - newest) * record.step) if record.step else f"{due - newest} rows"
        )
        return (
            f"The power is stale: its newest value is from {record.label(newest)}, {late} "
            f"older than in training. The origin stays at {record.origin_label(origin)}."
        )
    if given or not record.step:
        return None
    ending = f"The power is stale: it ends at {record.label(record.power_rows - 1)}"
    if schedule.issuing:
        if _by_clock(record, newest) or (run := _later_run(record, schedule, origin)) is None:
            return None
        return (
            f"{ending}, and the weather has a run from {record.origin_label(run)}. This is the "
            f"forecast from {record.origin_label(origin)}; for a later one, give --origin."
        )
    if record.timezone and max(timedelta(hours=1), 3 * record.step) < _age(record, newest) < _LIVE:
        label = record.origin_label(origin)
        return f"{ending}, so this is the forecast from {label}, and not from now."
    return None


def old_origin(record: Record, schedule: Schedule, origin: int) -> str | None:
    """Return a warning if the job runs so late that it may have meant the next time of issue."""
    if not (schedule.issuing and _by_clock(record, record.power_rows - 1)):
        return None
    age = _age(record, origin)
    following = int(schedule.origins(origin + 1, origin + 1 + schedule.longest_wait)[0])
    wait, targets = -_age(record, following), schedule.from_origins(np.array([origin])).targets
    passed = int((record.ends(targets) <= now().to_datetime64()).sum())
    if not passed and age <= max(wait, timedelta(hours=1)):
        return None
    return (
        f"The origin {record.origin_label(origin)} is {_in_hours(age)} old, and {passed:,} of its "
        f"{len(targets):,} targets have passed. The next time of issue is in {_in_hours(wait)}. "
        f"To forecast from that one, start the job by the clock of {record.timezone}."
    )


def _in_hours(span: timedelta) -> str:
    hours, minutes = divmod(span // timedelta(minutes=1), 60)
    return f"{hours}h {minutes}min" if hours else f"{minutes}min"


def replay_note(record: Record, schedule: Schedule, origin: int) -> str | None:
    """That a time of issue was not chosen by the clock."""
    if not (schedule.issuing and record.step) or _by_clock(record, record.power_rows - 1):
        return None
    return (
        f"The power ends at {record.label(record.power_rows - 1)}, so this is the forecast from "
        f"the nearest time of issue, {record.origin_label(origin)}, and not from now."
    )


def _by_clock(record: Record, newest: int) -> bool:
    return bool(record.step and record.timezone and abs(_age(record, newest)) < _LIVE)


def _later_run(record: Record, schedule: Schedule, origin: int) -> int | None:
    """Return the row of the newest weather run, if it is newer than the power should be.

    A run over a week newer is taken for the end of an archive.
    """
    assert record.step
    due = max(origin, record.power_rows + schedule.delay)
    rows = np.arange(due + 1, due + 2 * (week := _LIVE // record.step))
    issued = record.issued(list(record.runs), np.full_like(rows, rows[-1]), rows)
    if np.isnat(issued).all():
        return None
    later = np.nanmax(issued) - record.ends(np.array([due]))[0]
    run = due + later // np.timedelta64(record.step)
    return int(run) if due < run < due + week else None


def _age(record: Record, row: int) -> timedelta:
    return (now() - pd.Timestamp(record.ends(np.array([row]))[0])).to_pytimedelta()
