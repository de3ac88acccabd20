"""From one or more columns to a time for each row."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from windcli.core.arrays import NO_TIME, Mask
from windcli.core.errors import InputError
from windcli.datasets.cells.table import Cells, Column, distinct, is_text, joined_columns
from windcli.datasets.cells.time_spelling import DAY, HOUR, split_time, zone_rule
from windcli.datasets.cells.zone_spelling import fixed_zone_of_cells, zone_in_name
from windcli.datasets.findings import Findings, quoted_list
from windcli.datasets.limits import MAX_ODD_SHARE
from windcli.datasets.names import is_zone
from windcli.datasets.times.arrays import (
    EPOCH,
    Stamps,
    column_numbers,
    from_arrow,
    stated_offsets,
    to_numbers,
)
from windcli.datasets.times.changes import flagged_second, without_marks
from windcli.datasets.times.counts import DAY_ZERO, from_count, number_form
from windcli.datasets.times.dates import read_dates
from windcli.datasets.times.parts import (
    calendar_columns,
    ends_with_year,
    fill_dates,
    from_calendar,
    in_calendar_order,
    with_clock,
)
from windcli.datasets.times.zones import WHOLE_DAYS


def read_stamps(cells: Cells, names: list[str], form: str | None, findings: Findings) -> Stamps:
    """Read a time for each row.

    `names` are one column, or a date and the time of day, or year, month, day and so on.
    """
    if form and "%" in form:
        findings.decide("time_format", form, "given")
        return _with_hints(_by_pattern([cells.columns[name] for name in names], form), cells, names)
    names = in_calendar_order(names)
    columns = [cells.columns[name] for name in names]
    if calendar := calendar_columns(cells, names):
        stamps = from_calendar(*map(column_numbers, columns[:calendar]))
    elif ends_with_year(cells, names):
        texts, codes = distinct(joined_columns(columns[: (calendar := 3)], "/"))
        stamps = _spelled(texts.to_pylist(), form, cells.places.name, findings)[codes]
    else:
        stamps = _whole(cells, names[0], form, len(names) > 1, findings)
    if rest := names[calendar or 1 :]:
        stamps = with_clock(fill_dates(stamps, columns[0], findings), cells, rest)
    stamps = _late_midnights(stamps, findings)
    labels = [*names, *(text for name in names for text in cells.sample(name, 3))]
    closing = stamps.closes_days or _has_24_and_no_0(cells, names[-1])
    stamps = replace(stamps, zone=stamps.zone or zone_rule(" ".join(labels)), closes_days=closing)
    return _with_hints(stamps, cells, names)


def _has_24_and_no_0(cells: Cells, name: str) -> bool:
    if not is_text(column := cells.columns[name]):
        return False
    found = (pc.match_substring_regex(column[:600], rf"(^|[ T]){at}:00") for at in ("24", "0?0"))
    return [bool(pc.any(own).as_py()) for own in found] == [True, False]


def _with_hints(stamps: Stamps, cells: Cells, names: list[str]) -> Stamps:
    second = flagged_second(cells) if stamps.second is None else stamps.second
    beside = _zones_beside(cells, names[-1])
    named = [zone_in_name(f"{name} {cells.units.get(name, '')}") for name in names]
    stated = next(filter(None, [*named, fixed_zone_of_cells(beside)]), None)
    return replace(stamps, second=second, named_zone=stated)


def _zones_beside(cells: Cells, time: str) -> list[str]:
    """Return the zones in the column right after the time.

    A column of zones elsewhere may describe another time, or only the site.
    """
    following = dict(pairwise(cells.columns)).get(time)
    if following is None or not is_zone(following):
        return []
    return list(filter(None, distinct(cells.columns[following])[0][:4].to_pylist()))


def _whole(cells: Cells, name: str, form: str | None, day: bool, findings: Findings) -> Stamps:
    """Read the times in one column. `day` says that another column has the time of day."""
    column = cells.columns[name]
    if pa.types.is_timestamp(column.type):
        return from_arrow(column.cast(pa.timestamp("us"), safe=False) if day else column)
    texts, codes = distinct(column)
    counting = number_form(cells.sample(name), day)
    if form in ("unix", *DAY_ZERO) and number_form(cells.sample(name), day=True):
        counting = form
    if counting and counting != "digits":
        findings.decide("time_format", counting, "given" if form else "the size of the numbers")
        return from_count(to_numbers(texts), counting, findings)[codes]
    for kind in (pa.timestamp("us"), pa.timestamp("us", "UTC")):
        try:
            texts[:20].cast(kind)
            stamps = from_arrow(texts.cast(kind))
        except pa.ArrowInvalid:
            continue
        days = pd.unique(stamps.times // DAY).astype("datetime64[D]")
        read_dates(list(map(str, days[:1000])), form, cells.places.name, findings)
        return stamps[codes]
    return _spelled(texts.to_pylist(), form, cells.places.name, findings)[codes]


def without_offsets_of_days(cells: Cells, names: list[str], findings: Findings) -> Cells:
    """Strip the offsets from daily rows.

    Days that begin at one local time are not evenly spaced in UTC over a change of clock.
    """
    pattern = r"^(?P<day>.*[ T](?P<clock>\d\d:\d\d)[\d:.]*) ?(?P<offset>[+-]\d\d:?\d\d)$"
    if len(names) != 1 or not is_text(column := cells.columns[names[0]]):
        return cells

    def count(part: str, rows: Column) -> int:
        return len(pc.struct_field(pc.extract_regex(rows, pattern), part).drop_null().unique())

    if count("clock", column[:500]) != 1 or count("clock", column) != 1:
        return cells
    if count("offset", column) < 2:
        return cells
    findings.note(WHOLE_DAYS)
    days = pc.replace_substring_regex(column, pattern, r"\1")
    return replace(cells, columns=cells.columns | {names[0]: days})


def _spelled(texts: list[str], form: str | None, name: str, findings: Findings) -> Stamps:
    texts, second = without_marks(texts)
    parts = [split_time(text[:100].lower()) for text in texts]
    spellings = list(dict.fromkeys(part.date for part in parts))
    dates = zip(spellings, read_dates(spellings, form, name, findings), strict=True)
    midnights = {text: (day.toordinal() - EPOCH) * DAY if day else NO_TIME for text, day in dates}
    days = np.array([midnights[part.date] for part in parts])
    clocks = np.array([part.clock or 0 for part in parts])
    offsets, stated = stated_offsets([part.offset for part in parts])
    known = (days != NO_TIME) & (clocks >= 0)
    return Stamps(np.where(known, days + clocks - offsets, NO_TIME), stated, second=second)


def _late_midnights(stamps: Stamps, findings: Findings) -> Stamps:
    """Move midnight to the next day in a file whose days end with 23:00 and then 00:00."""
    head = stamps.times[:50_000]
    if not ((np.diff(head) <= -18 * HOUR) & (head[1:] % DAY == 0)).any():
        return stamps
    runs = head[np.append(True, np.diff(head) != 0)]
    before, here, after = np.append(NO_TIME, runs[:-1]), runs, np.append(runs[1:], NO_TIME)
    closing = (before // DAY == here // DAY) & (before % DAY >= 18 * HOUR)
    closing[0] = True
    closing &= after // DAY != here // DAY
    if closing[here % DAY == 0].mean() < 0.9:
        return stamps
    midnight = stamps.times % DAY == 0
    findings.count("midnights at the end of their day", midnight.sum(), "read as 24:00")
    return replace(stamps, times=stamps.times + DAY * midnight, count=None, closes_days=True)


def _by_pattern(columns: list[Column], pattern: str) -> Stamps:
    pieces = [pd.Series(texts.take(codes), dtype="str") for texts, codes in map(distinct, columns)]
    joined = pieces[0].str.cat(pieces[1:], sep=" ") if pieces[1:] else pieces[0]
    try:
        times = pd.to_datetime(joined, format=pattern, errors="coerce", utc="%z" in pattern)
    except ValueError as error:
        raise InputError(f"'{pattern}' is no time format: {error}.", ("time_format",)) from None
    return from_arrow(pa.array(times))


def require_times(
    cells: Cells,
    names: list[str],
    stamps: Stamps,
    findings: Findings,
    treatment: str,
) -> Mask:
    """Mark the rows that have a time. A few rows without one are counted, and more are an error."""
    known = stamps.times != NO_TIME
    if (unread := ~known).any():
        row = unread.argmax()
        text = " ".join(cells.text(name, row) for name in names)
        if unread.sum() > max(1, MAX_ODD_SHARE * len(cells)) or not known.any():
            raise InputError(
                f"{cells.places.of(row)}: {text!r} in {quoted_list(names)} is no time; "
                f"{unread.sum():,} of {len(cells):,} rows have none. Correct them, or set 'time' "
                "and 'time_format'.",
                ("time_format",),
            )
        example = f"{treatment}; first {text!r} at {cells.places.of(row)}"
        findings.count(f"rows without a time in {quoted_list(names)}", unread.sum(), example)
    return known
