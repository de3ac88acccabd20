"""How files write the days on which the clocks change."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from windcli.core.arrays import NO_TIME, Indexes, Mask
from windcli.datasets import names
from windcli.datasets.cells.table import Cells, distinct
from windcli.datasets.cells.time_spelling import DAY, HOUR
from windcli.datasets.findings import AmbiguousFileError
from windcli.datasets.times.arrays import NumberedPeriods

_MARK = re.compile(r"(?<=\d)\s*(\*+|[abdrsx]|\(?dst\)?|bis)$|(?<=\d)[ab](?=:\d\d)", re.IGNORECASE)
_WINTER = re.compile(r"[a-z]{1,2}st|[cew]et|mez|gmt")
_SUMMER = re.compile(r"[a-z]{1,2}dt|[cew]est|mesz|bst|ist")
_COMMON_ZONES = (
    "Europe/Berlin",
    "Europe/London",
    "America/New_York",
    "America/Chicago",
    "America/Denver",
    "America/Los_Angeles",
    "Australia/Sydney",
    "Pacific/Auckland",
    "America/Santiago",
)


def without_marks(texts: list[str]) -> tuple[list[str], Mask | None]:
    """Strip the marks of a repeated hour, as in `2X`, and flag the texts of its second pass."""
    marks = {at: found for at, text in enumerate(texts) if (found := _MARK.search(text[:100]))}
    if not marks:
        return texts, None
    plain, second = list(texts), np.zeros(len(texts), dtype=bool)
    for at, found in marks.items():
        plain[at] = texts[at][: found.start()] + texts[at][found.end() :]
        # D is "daylight" to some and "duplicate" to others, so there the rows' order decides.
        second[at] = found[0].strip().lower() not in ("a", "d")
    return plain, second if second.any() else None


def flagged_second(cells: Cells) -> Mask | None:
    """Mark the rows that a column such as `DSTFlag` puts in the second pass of a repeated hour."""
    for name in filter(names.is_summer_time_flag, cells.columns):
        found, codes = distinct(cells.columns[name])
        if len(texts := [names.fold(text) for text in found[:3].to_pylist()]) != 2:
            continue
        summer = [bool(_SUMMER.fullmatch(text)) for text in texts]
        if sum(summer) == 1 and _WINTER.fullmatch(texts[summer.index(False)]):
            return np.asarray(codes == summer.index(False))
        yes = [text == "1" or bool(names.yes_or_no(text)) for text in texts]
        if sum(yes) == 1:
            return np.asarray(codes == yes.index(True))
    return None


def midnights(days: Indexes, zone: str) -> Indexes:
    """Return the moment in UTC at which each local day begins."""
    index = pd.DatetimeIndex(days.view("datetime64[us]"))
    first = np.ones(len(days), dtype=bool)
    return np.asarray(index.tz_localize(zone, ambiguous=first, nonexistent="shift_forward").asi8)


def zones_changing_on(days: Sequence[int] | Indexes, length: int = DAY + HOUR) -> list[str]:
    """Return the common zones in which all of these days have this length."""
    own = np.unique(np.asarray(days) // DAY * DAY)
    if not len(own) or np.abs(own).max() > 100_000 * DAY:
        return []
    return [
        zone
        for zone in _COMMON_ZONES
        if (midnights(own + DAY, zone) - midnights(own, zone) == length).all()
    ]


def place_counted(
    times: Indexes, count: NumberedPeriods, filled: Mask, groups: Indexes | None, zone: str
) -> tuple[Mask, Indexes]:
    """Return the rows whose numbers count on through a change of clock, and their times in UTC.

    Other files number the hours by the clock, and so skip or repeat a number on such a day.
    """
    codes, days = pd.factorize(times - count.elapsed)
    starts = midnights(days, zone)
    lengths = midnights(days + DAY, zone) - starts
    counted, ends = np.zeros(len(times), dtype=bool), count.elapsed + count.rest
    for code in np.flatnonzero(lengths != DAY):
        rows = np.flatnonzero((codes == code) & filled)
        if len(rows) and _counts_on(rows, ends, groups, lengths[code], days[code] == days.max()):
            counted |= codes == code
    placed = np.where(ends <= lengths[codes], starts[codes] + count.elapsed, NO_TIME)
    return counted | (ends > np.maximum(lengths[codes], DAY)), placed


def _counts_on(
    rows: Indexes, ends: Indexes, groups: Indexes | None, length: int, last_day: bool
) -> bool:
    own = pd.DataFrame({"end": ends[rows], "group": 0 if groups is None else groups[rows]})
    top = own["end"].max()
    if length < DAY:
        return bool(top <= length and (top == length or own["end"].nunique() == _slots(own)))
    return bool(top > DAY or (top < DAY and last_day and not own.duplicated().any()))


def _slots(rows: pd.DataFrame) -> int:
    ends = np.unique(rows["end"])
    return int(np.ptp(ends) // np.diff(ends).min()) + 1 if len(ends) > 1 else 1


def require_whole_days(times: Indexes, count: NumberedPeriods, filled: Mask, name: str) -> None:
    """Ask for a zone if a day has 23 or 25 numbered hours, since only a zone can place them."""
    days = (times - count.elapsed)[filled]
    tops = pd.Series((count.elapsed + count.rest)[filled]).groupby(days).max()
    for day, top in tops[(tops > DAY) | ((tops == DAY - HOUR) & (tops.index < days.max()))].items():
        zones = zones_changing_on([day], DAY + HOUR if top > DAY else top)
        if zones:
            half_hours = count.rest == HOUR // 2
            raise AmbiguousFileError(
                f"{name}: the periods of {pd.Timestamp(day, unit='us').date()} fill {top / HOUR:g} "
                "hours, as when the clocks change. Set 'timezone' to the file's zone.",
                "timezone",
                sorted(zones, key=lambda zone: half_hours and zone != "Europe/London"),
            )
