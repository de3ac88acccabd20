"""From one or more columns to a time for each row."""

from dataclasses import dataclass, replace
from datetime import date
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from windcli.core.arrays import Floats, Indexes, Mask
from windcli.core.errors import InputError
from windcli.datasets.files.cells import Cells, Column, distinct
from windcli.datasets.findings import Findings, quoted
from windcli.datasets.limits import MAX_ODD_SHARE
from windcli.datasets.names import time_part
from windcli.datasets.times.dates import read_dates
from windcli.datasets.times.spelling import DAY, HOUR, MINUTE, SECOND, split_time, zone_rule

NO_TIME = np.iinfo(np.int64).min
_EPOCH = date(1970, 1, 1).toordinal()
_DAY_ZERO = {"excel": date(1899, 12, 30), "day_number": date(1999, 12, 31)}
_MOST_OFFSETS = 4


@dataclass(frozen=True)
class Stamps:
    times: Indexes
    """Microseconds since 1970, or NO_TIME."""

    in_utc: Mask
    """Rows that stated their offset. The others are as written."""

    zone: str | None = None
    """The zone that the file names for those others."""

    def __getitem__(self, rows: Mask | Indexes) -> "Stamps":
        return replace(self, times=self.times[rows], in_utc=self.in_utc[rows])


def read_stamps(cells: Cells, names: list[str], form: str | None, findings: Findings) -> Stamps:
    """`names` are one column, or a date and the time of day, or year, month, day and so on."""
    columns = [cells.columns[name] for name in names]
    if form and "%" in form:
        findings.decide("time_format", form, "given")
        return _by_pattern(columns, form)
    if len(names) >= 3 and 1000 <= np.nanmedian([*_numbers(columns[0][:99]), 0, 1e4]) <= 9999:
        stamps, rest = _from_calendar(*map(_numbers, columns[:3])), names[3:]
    else:
        stamps, rest = _whole(cells, names[0], form, len(names) > 1, findings), names[1:]
    if rest:
        stamps = _with_clock(stamps, cells, rest)
    labels = [*names, *(text for name in names for text in cells.sample(name, 3))]
    return replace(stamps, zone=zone_rule(" ".join(labels)))


def _to_numbers(texts: Any) -> Floats:
    plain = pd.Series(texts, dtype="str").str.replace(",", ".")
    return pd.to_numeric(plain, errors="coerce").to_numpy(dtype=float, na_value=np.nan)


def _numbers(column: Column) -> Floats:
    texts, codes = distinct(column)
    return _to_numbers(texts)[codes]


def _stamps(microseconds: Floats, in_utc: bool = False) -> Stamps:
    known = np.abs(microseconds) < 2.5e17
    times = np.where(known, np.where(known, microseconds, 0).astype(np.int64), NO_TIME)
    return Stamps(times, np.full(len(times), in_utc))


def _typed(column: Any) -> Stamps:
    times = column.cast(pa.timestamp("us", column.type.tz), safe=False).cast(pa.int64())
    return Stamps(np.asarray(times.fill_null(NO_TIME)), np.full(len(times), bool(column.type.tz)))


def _whole(cells: Cells, name: str, form: str | None, day: bool, findings: Findings) -> Stamps:
    """`day` says that another column has the time of day."""
    column = cells.columns[name]
    if pa.types.is_timestamp(column.type):
        return _typed(column.cast(pa.timestamp("us"), safe=False) if day else column)
    texts, codes = distinct(column)
    counting = number_form(cells.sample(name), day)
    if form in ("unix", *_DAY_ZERO) and number_form(cells.sample(name), day=True):
        counting = form
    if counting and counting != "digits":
        findings.decide("time_format", counting, "given" if form else "the size of the numbers")
        return _counted(_to_numbers(texts), counting, findings)[codes]
    for kind in (pa.timestamp("us"), pa.timestamp("us", "UTC")):
        try:
            texts[:20].cast(kind)
            stamps = _typed(texts.cast(kind))
        except pa.ArrowInvalid:
            continue
        days = pd.unique(stamps.times // DAY).astype("datetime64[D]")
        read_dates(list(map(str, days[:1000])), form, cells.places.name, findings)
        return stamps[codes]
    return _spelled(texts.to_pylist(), form, cells.places.name, findings)[codes]


def number_form(sample: list[str], day: bool = False) -> str | None:
    """How a column of bare numbers counts time, if it does."""
    try:
        numbers = sorted(float(text.replace(",", ".")) for text in sample)
    except ValueError:
        return None
    if not numbers:
        return None
    digits = [text for text in sample if text.isdecimal() and len(text) in (8, 10, 12, 14)]
    if len(digits) == len(sample) and all("01" <= text[4:6] <= "12" for text in digits):
        plausible = (
            "01" <= text[6:8] <= "31" and text[8:10] <= "24" and text[:2] >= "19" for text in digits
        )
        if all(plausible):
            return "digits"
    middle = numbers[len(numbers) // 2]
    if middle > 1e8:
        return "unix"
    return "excel" if 20_000 < numbers[0] <= numbers[-1] < 80_000 else "day_number" if day else None


def _counted(numbers: Floats, form: str, findings: Findings) -> Stamps:
    if form == "unix":
        # Seconds, milliseconds, microseconds or nanoseconds.
        thousands = int(np.log10(max(np.nanmedian(numbers), 1e8) / 1e8) // 3)
        return _stamps(np.round(numbers / 1000.0 ** (thousands - 1)) * 1000, in_utc=True)
    if form == "day_number":
        findings.note("there are day numbers but no dates, so day 1 is shown as 2000-01-01.")
    days = numbers + (_DAY_ZERO[form].toordinal() - _EPOCH)
    return _stamps(np.round(days * 86_400) * SECOND)


def _offsets(offsets: list[int | None]) -> tuple[Indexes, Mask]:
    # In `00:00-00:15`, what looks like an offset is the end of a range.
    if len(set(offsets)) > _MOST_OFFSETS:
        offsets = [None] * len(offsets)
    stated = np.array([offset is not None for offset in offsets])
    return np.array([offset or 0 for offset in offsets]), stated


def _spelled(texts: list[str], form: str | None, name: str, findings: Findings) -> Stamps:
    parts = [split_time(text[:100].lower()) for text in texts]
    spellings = list(dict.fromkeys(part.date for part in parts))
    dates = zip(spellings, read_dates(spellings, form, name, findings), strict=True)
    midnights = {text: (day.toordinal() - _EPOCH) * DAY if day else NO_TIME for text, day in dates}
    days = np.array([midnights[part.date] for part in parts])
    clocks = np.array([part.clock or 0 for part in parts])
    offsets, stated = _offsets([part.offset for part in parts])
    known = (days != NO_TIME) & (clocks >= 0)
    return Stamps(np.where(known, days + clocks - offsets, NO_TIME), stated)


def _from_calendar(year: Floats, month: Floats, day: Floats) -> Stamps:
    known = (year >= 1) & (year <= 9999) & (month >= 1) & (month <= 12) & (day >= 1) & (day <= 31)
    months = np.where(known, (year - 1970) * 12 + month - 1, 0).astype(int).astype("datetime64[M]")
    days = months.astype("datetime64[D]") + np.where(known, day - 1, 0).astype(int)
    known &= days.astype("datetime64[M]") == months
    return _stamps(np.where(known, days.astype(np.int64) * float(DAY), np.nan))


def _with_clock(days: Stamps, cells: Cells, names: list[str]) -> Stamps:
    texts, codes = distinct(cells.columns[names[0]])
    numbers = _to_numbers(texts)
    offsets, stated = np.zeros(len(texts), dtype=np.int64), np.zeros(len(texts), dtype=bool)
    if 2 * np.isfinite(numbers).sum() >= len(texts):
        clocks = _numbered_clock(numbers, names[0], cells.places.name)
    else:
        parts = [split_time(text[:100].lower()) for text in texts.to_pylist()]
        clocks = np.array([np.nan if part.clock is None else part.clock for part in parts])
        offsets, stated = _offsets([part.offset for part in parts])
    clocks = np.where((clocks >= 0) & (clocks <= DAY), clocks - offsets, np.nan)[codes]
    for name, unit in zip(names[1:], (MINUTE, SECOND), strict=False):
        clocks = clocks + _numbers(cells.columns[name]) * unit
    added = _stamps(clocks).times
    known = (days.times != NO_TIME) & (added != NO_TIME)
    return Stamps(np.where(known, days.times // DAY * DAY + added, NO_TIME), stated[codes])


def _numbered_clock(numbers: Floats, column: str, name: str) -> Floats:
    top = np.nanmax(numbers)
    if time_part(column) == "period" and top > 25:
        # A day on which the clocks go back has up to a twelfth more.
        per_day = next((n for n in (48, 96, 144, 288) if n - 1 <= top <= n * 25 / 24), None)
        if per_day is None:
            raise InputError(
                f"{name}: '{column}' runs to {top:g}, which fills no day. Add a time of day.",
                ("time",),
            )
        return (numbers - np.nanmin(numbers).clip(0, 1)) * (DAY // per_day)
    if top <= 1 and np.nansum(numbers % 1):
        return np.round(numbers * 86_400) * SECOND
    if top <= 25:
        return np.round(numbers * 3600) * SECOND
    hhmmss = numbers * 100 if top <= 2400 else numbers
    minutes = np.where(hhmmss // 100 % 100 < 60, hhmmss // 100 % 100, np.nan)
    return hhmmss // 10_000 * HOUR + minutes * MINUTE + hhmmss % 100 * SECOND


def _by_pattern(columns: list[Column], pattern: str) -> Stamps:
    pieces = [pd.Series(texts.take(codes), dtype="str") for texts, codes in map(distinct, columns)]
    joined = pieces[0].str.cat(pieces[1:], sep=" ") if pieces[1:] else pieces[0]
    try:
        times = pd.to_datetime(joined, format=pattern, errors="coerce", utc="%z" in pattern)
    except ValueError as error:
        raise InputError(f"'{pattern}' is no time format: {error}.", ("time_format",)) from None
    return _typed(pa.array(times))


def require_times(
    cells: Cells,
    names: list[str],
    stamps: Stamps,
    findings: Findings,
    treatment: str,
) -> Mask:
    """The rows that have a time. A few without one are counted, and more are an error."""
    known = stamps.times != NO_TIME
    if (unread := ~known).any():
        row = unread.argmax()
        text = " ".join(cells.text(name, row) for name in names)
        if unread.sum() > max(1, MAX_ODD_SHARE * len(cells)) or not known.any():
            raise InputError(
                f"{cells.places.of(row)}: {text!r} in {quoted(names)} is no time; {unread.sum():,} "
                f"of {len(cells):,} rows have none. Correct them, or set 'time' and 'time_format'.",
                ("time_format",),
            )
        example = f"{treatment}; first {text!r} at {cells.places.of(row)}"
        findings.count(f"rows without a time in {quoted(names)}", unread.sum(), example)
    return known
