"""Times that are spread over several columns."""

import re

import numpy as np

from windcli.core.arrays import NO_TIME, Floats, Mask
from windcli.core.errors import InputError
from windcli.datasets.cells.table import Cells, Column, as_mask, distinct
from windcli.datasets.cells.time_spelling import DAY, HOUR, MINUTE, SECOND, split_time
from windcli.datasets.findings import Findings
from windcli.datasets.names import time_part
from windcli.datasets.times.arrays import (
    NumberedPeriods,
    Stamps,
    column_numbers,
    from_microseconds,
    stated_offsets,
    to_numbers,
)
from windcli.datasets.times.changes import without_marks

_HOUR_WORD = re.compile(r"^(he|hour|h|sp|p)[ _]?(?=\d)", re.IGNORECASE)
_YEAR = re.compile(r"(19|20)\d\d")


def in_calendar_order(names: list[str]) -> list[str]:
    """Return the names with the year, the month and the day in that order, if they are named."""
    parts = {time_part(name): name for name in names[:3]}
    if parts.keys() != {"year", "month", "day"}:
        return names
    return [parts["year"], parts["month"], parts["day"], *names[3:]]


def ends_with_year(cells: Cells, names: list[str]) -> bool:
    """Return whether the first three columns are a day and a month, in either order, and a year."""
    if len(names) < 3:
        return False
    *days, years = (cells.sample(name, 9) for name in names[:3])
    short = all(re.fullmatch(r"\d\d?", text) for own in days for text in own)
    return short and bool(years) and all(map(_YEAR.fullmatch, years))


def calendar_columns(cells: Cells, names: list[str]) -> int:
    """Return 3 if the first columns are year, month and day, 2 for year and day of year, else 0."""
    years = cells.sample(names[0], 9) if len(names) > 1 else []
    if not years or not (time_part(names[0]) == "year" or all(map(_YEAR.fullmatch, years))):
        return 0
    if time_part(names[1]) == "day" or len(names) == 2:
        return 2 if time_part(names[0]) == "year" else 0
    return 3


def from_calendar(year: Floats, *rest: Floats) -> Stamps:
    """Return the days for a year with a month and a day, or with a day of the year."""
    year = np.where(year < 69, year + 2000, np.where(year < 100, year + 1900, year))
    month, day = rest if len(rest) == 2 else (np.ones(len(year)), rest[0])
    known = (year >= 1) & (year <= 9999) & (month >= 1) & (month <= 12) & (day >= 1) & (day <= 366)
    months = np.where(known, (year - 1970) * 12 + month - 1, 0).astype(int).astype("datetime64[M]")
    days = months.astype("datetime64[D]") + np.where(known, day - 1, 0).astype(int)
    period = "datetime64[M]" if len(rest) == 2 else "datetime64[Y]"
    known &= days.astype(period) == months.astype(period)
    return from_microseconds(np.where(known, days.astype(np.int64) * float(DAY), np.nan))


def fill_dates(days: Stamps, column: Column, findings: Findings) -> Stamps:
    """Fill empty dates from above, since a report often writes each date only once."""
    if 2 * column.null_count < len(column):
        return days
    rows = np.arange(len(column))
    findings.count("rows with an empty date", column.null_count, "given the date above")
    return days[np.maximum.accumulate(np.where(as_mask(column.is_null()), 0, rows))]


def with_clock(days: Stamps, cells: Cells, names: list[str]) -> Stamps:
    """Add the time of day from the named columns to each row's date."""
    found, codes = distinct(cells.columns[names[0]])
    texts, second = without_marks([_HOUR_WORD.sub("", text) for text in found.to_pylist()])
    numbers, rest = to_numbers(texts), None
    offsets, stated = np.zeros(len(texts), dtype=np.int64), np.zeros(len(texts), dtype=bool)
    if 2 * np.isfinite(numbers).sum() >= len(texts):
        if length := _period_length(numbers, days, names[0], cells.places.name):
            clocks, rest = (numbers - np.nanmin(numbers).clip(0, 1)) * length, length
        else:
            clocks, rest = _numbered_clock(numbers), None if names[1:] else _hours_rest(numbers)
    else:
        parts = [split_time(text[:100].lower()) for text in texts]
        clocks = np.array([np.nan if part.clock is None else part.clock for part in parts])
        offsets, stated = stated_offsets([part.offset for part in parts])
    longest = DAY if rest is None else DAY + HOUR - rest
    clocks = np.where((clocks >= 0) & (clocks <= longest), clocks - offsets, np.nan)[codes]
    again = None if second is None else second[codes]
    if rest == 0 and again is None:
        clocks, again = _with_25_in_place(clocks)
    for name, unit in zip(names[1:], (MINUTE, SECOND), strict=False):
        clocks = clocks + _within_hour(cells, name, unit)
    added = from_microseconds(clocks).times
    known = (days.times != NO_TIME) & (added != NO_TIME)
    return Stamps(
        np.where(known, days.times // DAY * DAY + added, NO_TIME),
        stated[codes],
        second=again,
        count=None if rest is None else NumberedPeriods(added, rest),
    )


def _with_25_in_place(clocks: Floats) -> tuple[Floats, Mask | None]:
    """Move an hour numbered 25 to the repeated hour, for markets that list it right after that."""
    extra = clocks == DAY + HOUR
    if not extra.any():
        return clocks, None
    rows = np.arange(len(clocks))
    before = clocks[np.maximum.accumulate(np.where(extra, 0, rows))]
    after = clocks[np.minimum.accumulate(np.where(extra, rows[-1], rows)[::-1])[::-1]]
    again = extra & (before <= 3 * HOUR) & (after == before + HOUR)
    return np.where(again, before, clocks), again if again.any() else None


def _within_hour(cells: Cells, name: str, unit: int) -> Floats:
    numbers = column_numbers(cells.columns[name])
    if time_part(name) != "period":
        return numbers * unit
    # Markets number the intervals of each hour, as in hour ending 1, interval 1 to 4.
    parts = np.fmax.reduce(numbers, initial=1)
    return np.round((numbers / parts - 1) * 3600) * SECOND


def _period_length(numbers: Floats, days: Stamps, column: str, name: str) -> int | None:
    """Return the length of the numbered periods, or None if the numbers are hours or no periods."""
    top = np.nanmax(numbers)
    # Read as HHMM, the numbers 1 to 48 would be the first minutes of each day.
    counting = 45 < top <= 300 and len(np.unique(numbers[numbers > 0])) == top
    if time_part(column) != "period" and not (counting and time_part(column) is None):
        return None
    if "settlement" in column.lower() and top < 46 and np.ptp(days.times // DAY) == 0:
        return HOUR // 2
    if top <= 25:
        return None
    # A day on which the clocks change has an hour more or less.
    for per_day in (48, 96, 144, 288):
        if per_day * 23 / 24 <= top <= per_day * 25 / 24:
            return DAY // per_day
    raise InputError(
        f"{name}: '{column}' runs to {top:g}, which fills no day. Add a time of day.", ("time",)
    )


def _hours_rest(numbers: Floats) -> int | None:
    """Return the time from a numbered hour's stamp to its end, if that can be told.

    Hours from 0 are stamped at their start, and hours from 1 at their end.
    """
    low, top = np.nanmin(numbers), np.nanmax(numbers)
    if not 22 <= top <= 25:
        return None
    if low > 0:
        return 0
    spans = np.diff(np.unique(numbers[~np.isnan(numbers)]))
    # Both 0 and 24 may be a report's first and last reading of the day.
    return round(spans.min() * 3600) * SECOND if len(spans) and top < 24 else None


def _numbered_clock(numbers: Floats) -> Floats:
    top = np.nanmax(numbers)
    if top <= 1 and np.nansum(numbers % 1):
        return np.round(numbers * 86_400) * SECOND
    if top <= 25:
        return np.round(numbers * 3600) * SECOND
    hhmmss = numbers * 100 if top <= 2400 else numbers
    minutes = np.where(hhmmss // 100 % 100 < 60, hhmmss // 100 % 100, np.nan)
    return hhmmss // 10_000 * HOUR + minutes * MINUTE + hhmmss % 100 * SECOND
