"""The time zone that a cell, a title or a column's name spells out."""

import re
from collections.abc import Sequence
from functools import cache
from zoneinfo import available_timezones

from windcli.datasets.names import says_utc, words

_OFFSET = re.compile(r"(?:utc|gmt)?\s*([-+]?)(\d\d?)(?::?([0-5]\d)|\.0+|(\.5))?")
_ONE_OFFSET = {"jst": 9, "kst": 9, "hkt": 8, "sgt": 8, "sast": 2}
"""Abbreviations with a fixed offset. People also write EST or CET for a clock with summer time."""

_STANDARD = {"eastern": -5, "central": -6, "mountain": -7, "pacific": -8}


def zone_in_name(name: str) -> str | None:
    """Return the zone in a name such as `time (UTC+8)`, `Time [Europe/Berlin]` or `time_utc`."""
    name = name[:200].replace("\N{MINUS SIGN}", "-")
    offsets = re.findall(r"(?i)(?:utc|gmt|[(\[]) ?([-+] ?\d[\d:.]*)", name)
    spelled = [text.replace(" ", "") for text in offsets]
    spelled += re.findall(r"[A-Z][a-z]+(?:/[A-Z][\w-]+)+", name)
    spelled += [word for word in words(name).split() if word in _ONE_OFFSET]
    return next(filter(None, map(zone_of, spelled)), "UTC" if says_utc(name) else None)


def fixed_zone_of_cells(texts: Sequence[str]) -> str | None:
    """Return the offset that a column of zones states, if it states exactly one.

    A name such as Europe/Berlin does not count, since it may only say where the site is.
    """
    if len(texts) == 1 and re.search("[A-Za-z]", texts[0]) and "/" not in texts[0]:
        return zone_of(texts[0])
    return None


def standard_time(sentence: str) -> str | None:
    """Return the zone in a lower-case sentence such as `all hours are eastern standard time`."""
    found = re.search(r"\b(?:in|are) (\w+) standard time", sentence)
    return fixed_zone(60 * _STANDARD[found[1]]) if found and found[1] in _STANDARD else None


def zone_of(text: str) -> str | None:
    """Return the zone that a whole text names, such as `UTC+8` or `Europe/Berlin`, or None."""
    if re.fullmatch(r"(etc/)?(utc|gmt)|z|(\(utc\) )?coordinated universal time", text.lower()):
        return "UTC"
    if text.lower() in _ONE_OFFSET:
        return fixed_zone(60 * _ONE_OFFSET[text.lower()])
    if found := _OFFSET.fullmatch(text.lower()):
        minutes = 60 * int(found[2]) + int(found[3] or 0) + 30 * bool(found[4])
        return fixed_zone(-minutes if found[1] == "-" else minutes)
    name = text.partition(" ")[0]
    return name if "/" in name and name in _zone_names() else None


@cache
def _zone_names() -> set[str]:
    return available_timezones()


def fixed_zone(minutes: int) -> str | None:
    if abs(minutes) > 14 * 60:
        return None
    hours, rest = divmod(abs(minutes), 60)
    return f"UTC{'-' if minutes < 0 else '+'}{hours:02}:{rest:02}" if minutes else "UTC"
