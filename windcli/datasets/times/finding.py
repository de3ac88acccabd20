"""Which columns hold the time."""

import pyarrow as pa

from windcli.datasets import names
from windcli.datasets.cells.numbers import is_missing, looks_like_number
from windcli.datasets.cells.table import Cells, distinct
from windcli.datasets.cells.time_spelling import CALENDAR_START, looks_like_time, split_time
from windcli.datasets.findings import AmbiguousFileError, Findings
from windcli.datasets.settings import NONE
from windcli.datasets.times.counts import number_form


def time_kinds(cells: Cells) -> dict[str, str]:
    """Return the kind of each column of times: `moment` (date and time), `date` or `clock`."""
    kinds = {name: kind for name in cells.columns if (kind := _kind(cells, name))}
    counted = {name for name in kinds if number_form(cells.sample(name)) not in (None, "digits")}
    # Beside written dates, a large number under a name like `Uptime` is a counter.
    if any(kind != "clock" for name, kind in kinds.items() if name not in counted):
        counted = {name for name in counted if not names.is_issue_time(name)}
        return {name: kind for name, kind in kinds.items() if name not in counted}
    return kinds


def _kind(cells: Cells, name: str) -> str | None:
    column = cells.columns[name]
    first = name == next(iter(cells.columns)) and names.power_rank(name) == 0
    named = names.is_time(name) or names.is_issue_time(name) or names.time_part(name) == "day"
    if not (first or named or any(map(looks_like_time, cells.sample(name, 7)))):
        return None
    sample = [text for text in cells.sample(name) if not is_missing(text)]
    if not pa.types.is_timestamp(column.type) and (form := number_form(sample)):
        return _numbered_kind(sample, form, named, len(cells.columns))
    parts = [split_time(text.lower()) for text in sample if looks_like_time(text)]
    if 2 * len(parts) <= len(sample):
        return None
    if all(not part.date or part.date.startswith(CALENDAR_START) for part in parts):
        return "clock"
    head = (split_time(str(text).lower()) for text in column[:30].to_pylist())
    return "moment" if any(part.clock for part in (*parts, *head)) else "date"


def _numbered_kind(sample: list[str], form: str, named: bool, width: int) -> str | None:
    numbers = [float(text.replace(",", ".")) for text in sample]
    if not named and (width == 1 or numbers != sorted(numbers) or len(set(numbers)) < 3):
        return None
    whole_days = all(number.is_integer() and number < 1e8 for number in numbers)
    return "date" if whole_days and form != "unix" else "moment"


def find_time(
    cells: Cells, kinds: dict[str, str], findings: Findings, pattern: bool = False
) -> list[str]:
    """Return the columns that together give the time, or none if the table has no time."""
    chosen, reason = _choose(cells, kinds)
    if not chosen and pattern:
        chosen, reason = list(filter(names.is_time, cells.columns)), "its name"
    if not chosen:
        _check_timeless(cells, kinds)
        for name in filter(names.is_time, cells.columns):
            findings.note(
                f"the numbers in '{name}' are no times that windcli knows, and are not used."
            )
    findings.decide("time", tuple(chosen) or (NONE,), reason)
    return chosen


def _choose(cells: Cells, kinds: dict[str, str]) -> tuple[list[str], str]:
    def of_kind(wanted: str) -> list[str]:
        found = [name for name, kind in kinds.items() if kind == wanted]
        return sorted(
            found,
            key=lambda name: (
                2 * cells.columns[name].null_count > len(cells),
                len(set(cells.sample(name))) == 1,
                names.is_issue_time(name),
                names.is_period_end(name),
                not _has_offset(cells, name),
            ),
        )

    moments, dates, clocks = map(of_kind, ("moment", "date", "clock"))
    parts = {names.time_part(name): name for name in reversed(cells.columns)}
    numbered = [parts[part] for part in ("hour", "minute", "second") if part in parts]
    if "hour" not in parts:
        numbered = [parts[part] for part in ("period", "clock") if part in parts]
        numbered = [name for name in numbered if name not in kinds][:1]
    clock = clocks[:1] or numbered
    if clock == [parts.get("hour")] and "period" in parts and _divides_hours(cells, parts):
        clock.append(parts["period"])
    if moments and dates and _periods_come_first(cells, moments[0], clock):
        moments = []
    if moments:
        moments = _unbroken_first(cells, moments)
        others = f", and comes before '{moments[1]}'" if moments[1:] else ""
        return moments[:1], f"it holds dates with times{others}"
    if dates:
        return [dates[0], *clock], "a date and a time of day" if clock else "it holds dates"
    if {"year", "month", "day"} <= set(parts):
        return [parts["year"], parts["month"], parts["day"], *clock], "the parts of a date"
    if {"year", "day"} <= set(parts):
        return [parts["year"], parts["day"], *clock], "a year and a day of the year"
    if "day" in parts and clock and "month" not in parts:
        return [parts["day"], *clock], "a day number and a time of day"
    return [], "no column holds dates"


def _periods_come_first(cells: Cells, moment: str, clock: list[str]) -> bool:
    """Return whether to prefer the settlement periods to the column `moment`.

    They are surer than a time of publication, or than an end time with no zone.
    """
    ending = names.is_period_end(moment) and not _has_offset(cells, moment)
    settled = any("settlement" in name.lower() for name in clock)
    return settled and (ending or names.is_issue_time(moment))


def _unbroken_first(cells: Cells, moments: list[str]) -> list[str]:
    """Move a column in UTC before a local one that repeats an hour."""
    utc = next(filter(names.says_utc, moments), moments[0])
    if utc == moments[0] or names.is_issue_time(utc):
        return moments
    local, even = (len(distinct(cells.columns[name])[0]) for name in (moments[0], utc))
    return sorted(moments, key=lambda name: name != utc) if local < even < 1.5 * local else moments


def _divides_hours(cells: Cells, parts: dict[str | None, str]) -> bool:
    numbers = set(distinct(cells.columns[parts["period"]])[0].to_pylist())
    return any(numbers == set(map(str, range(1, count + 1))) for count in (2, 4, 6, 12))


def _has_offset(cells: Cells, name: str) -> bool:
    return any(split_time(text.lower()).offset is not None for text in cells.sample(name, 3))


def _check_timeless(cells: Cells, kinds: dict[str, str]) -> None:
    """Refuse a table whose times cannot be read, so that it does not pass for one without times."""
    for name in cells.columns:
        sample = [text for text in cells.sample(name, 9) if not is_missing(text)]
        spelled = [text for text in sample if not looks_like_number(text) or ":" in text]
        dated = names.is_time(name) or any(sum(map(str.isdecimal, text)) > 7 for text in spelled)
        if name in kinds or (dated and spelled) or names.time_part(name) in ("year", "month"):
            problem = "has no date" if name in kinds else "is no full time that windcli knows"
            raise AmbiguousFileError(
                f"{cells.places.name}: {(spelled or sample or [''])[0][:80]!r} in '{name}' "
                f"{problem}. Name the columns in 'time' and give a 'time_format' such as "
                "'%d.%m.%Y %H:%M', or set 'time' to none to go by row number.",
                "time",
                [NONE],
            )
