"""The parts of one written time: its date, its time of day and its zone."""

import re
from datetime import date
from functools import lru_cache
from typing import NamedTuple

from windcli.datasets.names import words

SECOND = 1_000_000
"""Times are whole microseconds, which reach any year from 1 to 9999."""

MINUTE, HOUR, DAY = 60 * SECOND, 3600 * SECOND, 86_400 * SECOND
CALENDAR_START = ("1899-12-3", "1900-01-0")
"""A workbook gives a time of day one of these dates."""

ORDERS = ("day_first", "month_first", "year_first")

_MONTHS = (
    "jan january januar janner janv janvier ene enero",
    "feb february februar fev fevr fevrier febrero",
    "mar march marz maerz mrz mars marzo",
    "apr april avr avril abr abril",
    "may mai mayo",
    "jun june juni juin junio",
    "jul july juli juil juillet julio",
    "aug august aou aout ago agosto",
    "sep sept september septembre septiembre",
    "oct october okt oktober octobre octubre",
    "nov november novembre noviembre",
    "dec december dez dezember decembre dic diciembre",
)
_MONTH = {name: number for number, names in enumerate(_MONTHS, 1) for name in names.split()}
_FILLER = re.compile(
    r"t|st|nd|rd|th|er|of|at|de|a|um|[年月日号]|(星期|周).|mo|di|mi|do|fr|sa|so"
    r"|(mon|tue|wed|thu|fri|sat|sun|die|mit|don|fre|sam|son|lun|mar|mer|jeu|ven|dim|mie|jue|vie"
    r"|sab|dom)(\w*(day|tag|woch|di|es|che|do|go)|s|rs)?"
)
_ZONES = {
    **dict.fromkeys(("z", "utc", "gmt", "wet"), 0),
    **dict.fromkeys(("bst", "west", "cet", "mez"), 1),
    **dict.fromkeys(("cest", "mesz", "eet"), 2),
    **{"eest": 3, "edt": -4, "est": -5, "mdt": -6, "mst": -7, "pdt": -7, "pst": -8},
}
_RULES = {"cet/cest": "Europe/Brussels", "eet/eest": "Europe/Athens", "wet/west": "Europe/Lisbon"}
_CLOCK = re.compile(
    r"(?:[上下]午\s*)?(?<!\d)\d\d?:\d\d?(?::\d\d?(?:[.,:]\d+)?)?(?:\s*[ap]\.?\s?m\b\.?)?"
)
_WITHOUT_COLONS = tuple(
    (re.compile(pattern), replacement)
    for pattern, replacement in (
        (r"(\d\d?)\s*[时時点h]\s*(?:(\d\d?)分?)?(?:(\d\d?)秒)?$", r" \1:0\2:0\3"),
        (r"^(\d{8})[t _-]?(\d\d)(\d\d)?(\d\d)?(?=$|[z+-])", r"\1 \2:0\3:0\4"),
        (
            r"^(\d+[-./]\w+[-./]\d+)[t _]+(\d\d?)(?:[-._]?(\d\d))?(?:[-._]?(\d\d))?\b",
            r"\1 \2:0\3:0\4",
        ),
        (r"^(\d\d?)\s*-\s*\d\d?$", r"\1:00"),
        (r"(?<![\d:])(\d\d?)(\s*[ap]m)$", r"\1:00\2"),
    )
)
# Energy markets write the hour that comes twice as 2A and 2B.
_TWICE_HOUR = re.compile(r"\b(0?[123])[ab](?=:)")
_OFFSET = re.compile(r"\s*\(?(?:utc|gmt)?([+-])(?:(\d\d?):?(\d\d)|(\d\d?)(?![./-]))(?![\d:])\)?")
_ZONE_WORD = re.compile(r"\s*\(?([a-z]{1,4})\b\)?")
_RANGE_END = re.compile(r"\s*([-–—~/至]|to\b|bis\b)")  # noqa: RUF001


class Parts(NamedTuple):
    date: str
    clock: int | None
    """Microseconds since midnight; -1 for one such as 25:61."""

    offset: int | None


def split_time(text: str) -> Parts:
    """Split a lower-case text into date, time of day and offset. A range gives its start."""
    if "a:" in text or "b:" in text:
        text = _TWICE_HOUR.sub(r"\1", text)
    found = _CLOCK.search(text) or _CLOCK.search(text := _with_colons(text))
    if not found:
        return Parts(text.split(" - ")[0], None, None)
    offset, rest = _zone(text[found.end() :])
    return Parts(f"{text[: found.start()]} {rest}".strip(), _clock(found[0]), offset)


def _with_colons(text: str) -> str:
    for pattern, replacement in _WITHOUT_COLONS:
        text, changes = pattern.subn(replacement, text)
        if changes:
            return re.sub(r":0(\d\d)", r":\1", text)
    return text


@lru_cache(maxsize=100_000)
def _clock(text: str) -> int:
    hours, minutes, seconds, fraction = [*re.findall(r"\d+", text), "0", "0"][:4]
    hour = int(hours)
    if (afternoon := "p" in text or "下" in text) or "a" in text or "上" in text:
        hour = hour % 12 + 12 * afternoon if hour <= 12 else hour
    clock = hour * HOUR + int(minutes) * MINUTE + round(float(f"{seconds}.{fraction}") * SECOND)
    return clock if int(minutes) < 60 and int(seconds) <= 60 and clock <= DAY else -1


@lru_cache(maxsize=1024)
def _zone(tail: str) -> tuple[int | None, str]:
    """Return the offset in the text after a time of day, and the rest, which is of the date."""
    offset = None
    if found := _OFFSET.match(tail):
        size = int(found[2] or found[4]) * HOUR + int(found[3] or 0) * MINUTE
        offset, tail = (size if found[1] == "+" else -size), tail[found.end() :]
    elif zone_rule(tail):
        return None, ""
    elif (found := _ZONE_WORD.match(tail)) and found[1] not in (*_MONTH, "to", "bis"):
        offset = _ZONES[found[1]] * HOUR if found[1] in _ZONES else None
        tail = tail[found.end() :]
    if _RANGE_END.match(tail):
        return (0 if offset is None and tail.endswith("(utc)") else offset), ""
    return offset, re.sub(r"[\[(].*[\])]", "", tail)


def zone_rule(text: str) -> str | None:
    """Return the zone that a label such as `(CET/CEST)` stands for."""
    return next((zone for label, zone in _RULES.items() if label in text.lower()), None)


@lru_cache(maxsize=100_000)
def date_readings(text: str) -> tuple[date | None, ...]:
    """Return the date under each of `ORDERS`. All are the same if the spelling leaves no doubt."""
    tokens = words(text).split()
    numbers = [token for token in tokens if token.isdecimal()]
    months = [_MONTH[token] for token in tokens if token in _MONTH]
    others = [token for token in tokens if not token.isdecimal() and token not in _MONTH]
    if not all(map(_FILLER.fullmatch, others)):
        return (None,) * 3
    if months and len(numbers) == 2:
        year, day = numbers if len(numbers[0]) == 4 else numbers[::-1]
        return (_date(year, str(months[-1]), day),) * 3
    if len(numbers) == 1 and len(digits := numbers[0]) == 8 and text.startswith(digits):
        numbers = [digits[:4], digits[4:6], digits[6:]]
    if len(numbers) != 3 or len(numbers[1]) > 2:
        return (None,) * 3
    first, second, third = numbers
    if len(first) == 4:
        return (_date(first, second, third),) * 3
    return _date(third, second, first), _date(third, first, second), _date(first, second, third)


def _date(year: str, month: str, day: str) -> date | None:
    if len(year) not in (2, 4) or len(day) > 2 or len(month) > 2:
        return None
    century = 0 if len(year) == 4 else 1900 if int(year) >= 69 else 2000
    try:
        return date(century + int(year), int(month), int(day))
    except ValueError:
        return None


def lacks_year(text: str) -> bool:
    """Return whether a date is just a day and a month's name, as in a typical year."""
    tokens = words(text).split()
    return len(tokens) == 2 and any(date_readings(f"{text} 2000")) and bool(_MONTH.keys() & tokens)


def looks_like_time(text: str) -> bool:
    """Return whether a cell is a date, a time of day or both. A bare number is not."""
    if len(text) > 100 or re.fullmatch(r"[-+]?\d*[.,]?\d*|\d+,\d+,\d+|\D*", text):
        return False
    parts = split_time(text.lower())
    if parts.clock is not None and lacks_year(parts.date):
        return True
    if "," in parts.date and not re.search(r"[a-z]", parts.date):
        return parts.clock is not None and bool(re.fullmatch(r"[^,]+,", parts.date))
    return any(date_readings(parts.date)) if parts.date else parts.clock is not None
