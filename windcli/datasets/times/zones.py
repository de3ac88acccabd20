"""From a local clock to UTC, over both clock changes."""

from dataclasses import replace

import numpy as np
import pandas as pd

from windcli.core.arrays import NO_TIME, Indexes, Mask
from windcli.core.errors import InputError
from windcli.datasets.cells.table import Places
from windcli.datasets.cells.time_spelling import DAY, HOUR, SECOND
from windcli.datasets.findings import AmbiguousFileError, Findings
from windcli.datasets.times.arrays import Stamps
from windcli.datasets.times.changes import place_counted, require_whole_days

_FIRST, _LAST = np.array(["0001-01-05", "9999-12-27"], "datetime64[us]").view(np.int64)

LOCAL_CLOCK = "clock"
"""The key in `Findings.reasons` that is set if a zone was applied."""

WHOLE_DAYS = "the rows are whole days, so their dates stay as written."


def to_utc(
    stamps: Stamps,
    groups: Indexes | None,
    zone: str | None,
    places: Places,
    findings: Findings,
    filled: Mask | None = None,
    whole_days: bool = True,
) -> tuple[Indexes, str | None]:
    """Return the times, and their zone: None if they stay as written.

    Within each group, the order of the rows tells which pass of a repeated hour a row is in.
    Without groups, it is the later one. A time that the zone skips becomes NO_TIME.
    `filled` marks the rows that have a value: only they show how the file treats a change.
    With `whole_days`, a row for each day keeps its date, as such rows are evenly spaced in no zone.
    """
    if (zone or stamps.zone) and not stamps.in_utc.all():
        _check_years(stamps.times, places)
    if zone and not stamps.zone:
        stamps = _with_stated_zones(stamps, groups, zone, places, findings)
    if stamps.zone and not zone:
        findings.decide("timezone", zone := stamps.zone, "the file names its clock")
    if stamps.in_utc.all():
        days = _local_days(stamps.times, zone)
        if days is None or not whole_days:
            return stamps.times, zone or "UTC"
        findings.note(WHOLE_DAYS)
        return days, None
    filled = filled if filled is not None and filled.any() else np.ones(len(stamps.times), bool)
    if zone is None:
        if stamps.in_utc.any():
            raise AmbiguousFileError(
                f"{places.of(stamps.in_utc.argmin())}: this time has no offset, but others have "
                "one. Set 'timezone' to the zone of those without.",
                "timezone",
                ["UTC"],
            )
        if count := stamps.count:
            require_whole_days(stamps.times, count, filled, places.name)
            return np.where(count.elapsed + count.rest > DAY, NO_TIME, stamps.times), None
        return stamps.times, None
    if whole_days and not (stamps.times % DAY).any() and np.ptp(stamps.times):
        findings.note(WHOLE_DAYS)
        return stamps.times, None
    findings.reasons[LOCAL_CLOCK] = f"times without an offset are in {zone}, and become UTC"
    times = _from_zone(stamps, groups, zone, filled, findings)
    return np.where(stamps.in_utc, stamps.times, times), zone


def _local_days(times: Indexes, zone: str | None) -> Indexes | None:
    """Return the local times, if they all have one time of day and those in UTC do not."""
    clocks = pd.unique(times[:: max(1, len(times) // 1000)] % DAY)
    if not zone or len(clocks) != 2 or np.ptp(clocks) not in (HOUR, DAY - HOUR):
        return None
    local = pd.DatetimeIndex(times.view("datetime64[us]"), tz="UTC").tz_convert(zone)
    days = local.tz_localize(None).asi8
    return None if np.ptp(days % DAY) else days


def _check_years(times: Indexes, places: Places) -> None:
    """Refuse times at the very ends of the calendar, where no zone has rules."""
    if (beyond := (times != NO_TIME) & ((times < _FIRST) | (times > _LAST))).any():
        raise InputError(
            f"{places.of(beyond.argmax())}: this time is at the very end of the calendar, where "
            "no zone applies. Correct or remove it.",
            ("time",),
        )


def zones_by_file(stamps: Stamps, places: Places) -> list[tuple[str, ...]]:
    """Return for each file the zone that its time column or title states, or two that it may be."""
    if stamps.in_utc.all():
        return []
    if stamps.named_zone:
        return [(stamps.named_zone,)] * len(places.files)
    return list(places.zones) if any(places.zones) else []


def _with_stated_zones(
    stamps: Stamps, groups: Indexes | None, given: str, places: Places, findings: Findings
) -> Stamps:
    """Apply a zone that a file states as if each of its stamps had that offset."""
    stated = zones_by_file(stamps, places)
    if not stated or (not (stamps.times % DAY).any() and np.ptp(stamps.times)):
        return stamps
    times, in_utc = stamps.times.copy(), stamps.in_utc.copy()
    for zones in (own for own in dict.fromkeys(stated) if own and own != (given,)):
        files = [number for number, own in enumerate(stated) if own == zones]
        rows = np.isin(places.file_numbers, files) & ~stamps.in_utc
        if not rows.any():
            continue
        own = None if groups is None else groups[rows]
        readings = {
            zone: _from_zone(stamps[rows], own, zone, rows[rows], Findings()) for zone in zones
        }
        # Some services name a zone, but keep one offset through its changes.
        zone = min(zones, key=lambda zone: _unevenness(readings[zone], own))
        times[rows], in_utc[rows] = readings[zone], True
        findings.note(f"the file states that its times are in {zone}, and they are read so.")
    return replace(stamps, times=times, in_utc=in_utc)


def _unevenness(times: Indexes, groups: Indexes | None) -> int:
    spans = np.diff(np.unique(times[times != NO_TIME]))
    holes = int((spans != spans.min()).sum()) if len(spans) else 0
    return holes + int(_lost(times, groups).sum())


def _from_zone(
    stamps: Stamps, groups: Indexes | None, zone: str, filled: Mask, findings: Findings
) -> Indexes:
    local = stamps.times
    times, unsure = _localize(local, groups, zone, stamps.second)
    if (odd := unsure | (times == NO_TIME)).any():
        # A stamp that ends its period keeps the old clock at the change: 02:00 comes, 03:00 not.
        ending, unsure_ending = _localize(local - SECOND, groups, zone, stamps.second)
        ending = np.where(ending == NO_TIME, NO_TIME, ending + SECOND)
        near = np.flatnonzero((odd | unsure_ending | (ending != times)) & filled)
        own = None if groups is None else groups[near]
        gains = _lost(times[near], own).astype(int) - _lost(ending[near], own)
        # One file may end its hours on the old clock in autumn, and on the new one in spring.
        nightly = pd.Series(gains).groupby(local[near] // DAY).sum()
        nights = nightly.index[(nightly > 0) | ((nightly == 0) & (gains.sum() > 0))]
        ended = np.isin(local // DAY, nights)
        times, unsure = np.where(ended, ending, times), np.where(ended, unsure_ending, unsure)
    if stamps.count:
        counted, placed = place_counted(local, stamps.count, filled, groups, zone)
        times, unsure = np.where(counted, placed, times), unsure & ~counted
        treatment = "their numbers count the time since midnight"
        findings.count("rows on days of 23 or 25 hours", (counted & filled).sum(), treatment)
    unsure &= ~stamps.in_utc
    findings.count("rows in the hour that comes twice", unsure.sum(), "placed by their order")
    return times


def _lost(times: Indexes, groups: Indexes | None) -> Mask:
    repeated = pd.DataFrame({"time": times, "group": groups}).duplicated().to_numpy()
    return np.asarray(repeated | (times == NO_TIME))


def _localize(
    local: Indexes, groups: Indexes | None, zone: str, marked: Mask | None
) -> tuple[Indexes, Mask]:
    codes, different = pd.factorize(local)
    index = pd.DatetimeIndex(different.view("datetime64[us]"))
    passes = [
        index.tz_localize(zone, ambiguous=np.full(len(index), summer), nonexistent="NaT").asi8
        for summer in (True, False)
    ]
    times, later = np.minimum(*passes)[codes], np.maximum(*passes)[codes]
    unsure = times != later
    if groups is None:
        return later, unsure
    rows = np.flatnonzero(unsure)
    if len(rows):
        moves = np.sign(np.diff(local[groups == groups[rows[0]]]))
        forward = 1 if moves.sum() >= 0 else -1
        rows = rows[::forward]
        table = pd.DataFrame({"group": groups[rows], "day": local[rows] // DAY, "at": local[rows]})
        nights = [table["group"], table["day"]]
        turned = (table["at"].groupby(nights).diff() < 0).groupby(nights).cummax()
        second = np.where(table.duplicated(keep=False), table.duplicated(), turned)
        if marked is not None and 0 < marked[rows].sum() < len(rows):
            second = _by_marks(table, marked[rows] ^ _marks_summer(local, marked, unsure), second)
        times[rows[second]] = later[rows[second]]
    return times, unsure


def _marks_summer(local: Indexes, marked: Mask, unsure: Mask) -> bool:
    """Return whether the flag marks all of summer time, and not just the repeated hour."""
    begin = local[unsure].min()
    before = (local < begin - HOUR) & (local > begin - 30 * DAY)
    return bool(marked[before].any())


def _by_marks(table: pd.DataFrame, marked: Mask, by_order: Mask) -> Mask:
    """Mark the second pass by the file's flags where they tell all rows apart, else by order."""
    table = table.assign(marked=marked)
    nights = [table["group"], table["day"]]
    useful = table["marked"].groupby(nights).transform("any")
    useful &= ~table.duplicated().groupby(nights).transform("any")
    return np.where(useful, marked, by_order)
