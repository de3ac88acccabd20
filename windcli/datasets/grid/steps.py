"""The step of a file's times, and their places on a regular grid."""

from dataclasses import replace
from datetime import timedelta

import numpy as np
import pandas as pd

from windcli.core.arrays import Indexes, Mask
from windcli.core.durations import format_duration, parse_duration
from windcli.core.errors import InputError
from windcli.datasets import limits
from windcli.datasets.cells.time_spelling import DAY, HOUR, MINUTE, SECOND
from windcli.datasets.findings import AmbiguousFileError, Findings
from windcli.datasets.grid.repeats import same_run
from windcli.datasets.observations import Observations

_MOST_EXTRA = 0.25
_FEWEST_VALUES = 4
_MOST_STRAYS, _SHORTEST_STRAY = 3, 20 * DAY


def microseconds(duration: str) -> int:
    return max(1, parse_duration(duration) // timedelta(microseconds=1))


def format_step(step: int) -> str:
    return format_duration(timedelta(microseconds=int(step)))


def jitter_limit(step: int) -> int:
    return min(step // 4, MINUTE - 1)


def _commonest(values: Indexes) -> tuple[int, float]:
    """Return the commonest value, or the least of them in a tie, and its share."""
    if values.min() == values.max():
        return int(values[0]), 1.0
    counts = pd.Series(values).value_counts()
    return int(counts.index[counts == counts.max()].min()), counts.max() / len(values)


def _nearest(values: Indexes, unit: int) -> Indexes:
    return (values + unit // 2) // unit * unit


def intervals(rows: Observations) -> Indexes:
    """Return the times from each of the sorted rows to the next within a series."""
    spans = np.diff(rows.times)
    return spans[same_run(rows) & (spans > 0)]


def usual_step(spans: Indexes) -> int:
    """Return the step that the times between rows suggest, allowing for jitter and gaps."""
    step, share = _commonest(spans)
    if share >= 0.8 or (share >= 0.5 and step % MINUTE == 0):
        return step
    typical = np.median(spans)
    unit = MINUTE if typical >= 50 * SECOND else SECOND if typical >= 0.9 * SECOND else 1
    rounded = _nearest(spans, unit)
    step, share = _commonest(rounded[rounded > 0])
    # Scattered rows still show the grid that they were taken from.
    divisor = int(np.gcd.reduce(spans))
    return divisor if share < 0.5 and divisor >= MINUTE else step


def snap(rows: Observations, stated: str | None, findings: Findings) -> tuple[Observations, int]:
    """Return the rows with their times moved onto a grid, and its step.

    The grid starts where the data does.
    """
    step = _step(rows, stated)
    offsets = rows.times % step
    phase, share = _commonest(offsets)
    if share < 0.8:
        unit = MINUTE if step % MINUTE == 0 else SECOND if step % SECOND == 0 else 1
        phase, _ = _commonest(_nearest(offsets, unit) % step)
    if share < 1:
        times = _nearest(rows.times - phase, step) + phase
        shifts = np.abs(times - rows.times)
        astray = shifts > jitter_limit(step)
        first = rows.place(astray.argmax())
        many = astray.sum() > max(1, limits.MAX_ODD_SHARE * len(rows))
        if many and not _are_extra(rows, times, astray, step):
            raise AmbiguousFileError(
                f"{first}: this time is off the grid of {format_step(step)} steps, as are "
                f"{astray.sum():,} of {len(rows):,}. Set 'resample' to average them onto one.",
                "resample",
                [format_step(next((s for s in (10 * MINUTE, HOUR, DAY) if s >= step), step))],
            )
        displaced = _displaced(rows, times, shifts) & ~astray
        findings.count(
            "extra readings beside a step", displaced.sum(), "dropped for the nearer one"
        )
        moved = shifts[~astray & ~displaced]
        treatment = f"moved onto it, by up to {moved.max(initial=0) / SECOND:g}s"
        findings.count("stamps just off the grid", np.count_nonzero(moved), treatment)
        findings.count("rows between the steps", astray.sum(), f"dropped; first at {first}")
        rows = replace(rows, times=times)[~astray & ~displaced]
    findings.decide("step", format_step(step), "given" if stated else "the usual time between rows")
    return rows, step


def _are_extra(rows: Observations, times: Indexes, astray: Mask, step: int) -> bool:
    """Return whether the stray rows are extra readings, without which the grid is still full."""
    regular = np.diff(times[~astray])
    filled = (regular[regular > 0] == step).mean() if (regular > 0).any() else 0
    scattered = _commonest(rows.times[astray] % step)[1] <= 0.4
    return bool(astray.mean() <= _MOST_EXTRA and filled >= 0.95 and scattered)


def _displaced(rows: Observations, times: Indexes, shifts: Indexes) -> Mask:
    """Mark the rows whose grid time has a nearer row.

    If there are many, they belong to another series, and none is marked.
    """
    new = np.append(True, (times[1:] != times[:-1]) | ~same_run(rows))
    nearest = np.minimum.reduceat(shifts, np.flatnonzero(new))[np.cumsum(new) - 1]
    displaced = shifts > nearest
    return np.asarray(displaced & (displaced.mean() <= _MOST_EXTRA))


def on_the_powers_step(rows: Observations, stated: str | None, findings: Findings) -> Observations:
    """Drop the rows between the power's values, if it is coarser than the other columns."""
    known = ~np.isnan(rows.columns["power"])
    if not (2 if stated else _FEWEST_VALUES) <= known.sum() <= 0.7 * len(known):
        return rows
    known = known[rows.file_rows]
    if not len(spans := intervals(rows[known])):
        return rows
    step, share = _commonest(spans)
    on_step = (rows.times - rows.times[known][0]) % step == 0
    if share < 0.6 or step <= usual_step(intervals(rows)) or not on_step[known].all():
        return rows
    if stated and microseconds(stated) != step:
        return rows
    treatment = f"dropped; there is power only every {format_step(step)}"
    findings.count("rows between the power's steps", (~on_step).sum(), treatment)
    return rows[on_step]


def _step(rows: Observations, stated: str | None) -> int:
    spans, name = intervals(rows), rows.name
    if not len(spans):
        if stated:
            return microseconds(stated)
        raise InputError(f"{name} has too few rows: one time shows no step. Use more.", ("path",))
    found = usual_step(spans)
    if stated is None:
        if 28 * DAY <= np.median(spans) <= 31 * DAY:
            raise AmbiguousFileError(
                f"{name} has a row a month, and months differ in length. Set 'time' to none to "
                "go by row number, or 'time_format' if day and month are mixed up.",
                "time",
                ["none"],
            )
        return found
    step = microseconds(stated)
    # In a short file, a few gaps can outnumber the plain steps.
    fitting = np.abs(spans - step) <= 2 * jitter_limit(step)
    if abs(found - step) > jitter_limit(step) and not (found > step and fitting.mean() >= 0.2):
        raise InputError(
            f"{name} has a step of {format_step(found)}, but {format_step(step)} is expected. "
            "Use data with that step, or change 'step'; 'resample' averages to a longer one.",
            ("step",),
        )
    return step


def without_stray_stamps(rows: Observations, findings: Findings) -> Observations:
    """Drop a few times that lie far from all others. One wrong year would move every origin."""
    if np.ptp(rows.times) < _SHORTEST_STRAY:
        return rows
    # The rows of each series are in order, so a stray one lies beside a long jump or a new series.
    if not ((np.diff(rows.times) > _SHORTEST_STRAY) | ~same_run(rows)).any():
        return rows
    times = np.sort(pd.unique(rows.times))
    most = min(_MOST_STRAYS, len(times) // 20)
    span, gaps = times[-1 - most] - times[most], np.diff(times)
    far = gaps > max(min(span, 180 * DAY), _SHORTEST_STRAY, 50 * span // len(times))
    far &= gaps <= limits.MAX_GAP_YEARS * 365 * DAY
    before, after = np.flatnonzero(far[:most]), np.flatnonzero(far[::-1][:most])
    low, high = times[before.max(initial=-1) + 1], times[-2 - after.max(initial=-1)]
    stray = (rows.times < low) | (rows.times > high)
    if stray.any():
        first = f"{pd.Timestamp(rows.times[stray][0], unit='us')} at {rows.place(stray.argmax())}"
        findings.count("stamps far from the others", stray.sum(), f"dropped; check {first}")
    return rows[~stray]


def check_grid(rows: Observations, step: int) -> None:
    """Refuse a grid that is too large, or that one wrong stamp stretches, before it is made."""
    name, span = rows.name, int(np.ptp(rows.times))
    length = span // step + 1
    room = max(limits.FREE_GRID_ROWS, limits.MAX_ROWS_PER_STAMP * len(rows))
    longest = limits.MAX_GAP_YEARS * 365 * DAY
    if rows.timed and (length > room or span > longest):
        times = np.unique(rows.times)
        before = int(np.diff(times).argmax())
        gap = times[before + 1] - times[before]
        if length > room or gap > longest:
            stray = times[before + (2 * (before + 1) >= len(times))]
            limit = f"{limits.MAX_GAP_YEARS} years" if gap > longest else f"{room:,} grid rows"
            raise InputError(
                f"{rows.place((rows.times == stray).argmax())}: "
                f"{pd.Timestamp(stray, unit='us')} is {gap // DAY:,} days from the other rows, "
                f"which is over the limit of {limit}. Correct or remove the stamp.",
                ("time",),
            )
    limits.check_limit(name, length, limits.MAX_GRID_ROWS, "rows on the regular grid")
    size = length * len(rows.ids) * len(rows.columns)
    limits.check_limit(name, size, limits.MAX_VALUES, "values on the regular grid")
