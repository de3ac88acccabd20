"""Durations as configs spell them: `10min`, `15m`, `1h`, `30d`, `1mo`."""

import re
from datetime import timedelta
from typing import Annotated

from pydantic import AfterValidator

from windcli.core.errors import InputError

_SECONDS = {
    **dict.fromkeys(("s", "sec", "second", "seconds"), 1),
    **dict.fromkeys(("m", "min", "minute", "minutes"), 60),
    **dict.fromkeys(("h", "hr", "hour", "hours"), 3600),
    **dict.fromkeys(("d", "day", "days"), 86400),
    **dict.fromkeys(("w", "week", "weeks"), 604800),
}


def parse_duration(text: str) -> timedelta:
    match = re.fullmatch(r"(\d{1,8}(?:\.\d+)?)\s*([A-Za-z]+)", text.strip())
    # A capital M means months in pandas and minutes elsewhere.
    if not match or match[2] == "M" or match[2].lower() not in _SECONDS or not float(match[1]):
        raise InputError(f"'{text}' is no duration. Write one as in 30s, 10min, 1h, 30d or 2w.")
    return timedelta(seconds=float(match[1]) * _SECONDS[match[2].lower()])


def calendar_months(text: str) -> int | None:
    """Return the number in a text such as `3mo`, or None if it is no count of months."""
    match = re.fullmatch(r"([1-9]\d{0,3})\s*(mo|month|months)", text.strip().lower())
    return int(match[1]) if match else None


def format_duration(duration: timedelta) -> str:
    seconds = duration.total_seconds()
    for unit, length in (("d", 86400), ("h", 3600), ("min", 60)):
        if seconds % length == 0:
            return f"{seconds / length:.0f}{unit}"
    return f"{seconds:g}s"


def count_steps(text: str, step: timedelta | None) -> int:
    """Return the number of rows that a whole number, or a multiple of `step`, stands for."""
    if text.isdecimal():
        return int(text)
    duration = parse_duration(text)
    if step is None:
        raise InputError(f"the data has no times, so '{text}' has no meaning. Give a row count.")
    if duration % step:
        raise InputError(
            f"'{text}' is no multiple of the data's step, {format_duration(step)}. Choose one."
        )
    return duration // step


def _check_duration(text: str) -> str:
    parse_duration(text)
    return text


def check_steps(text: str) -> str:
    if text.isdecimal() and int(text) > 0:
        return str(int(text))
    if re.fullmatch(r"[-+.\d]+", text):
        raise InputError(f"'{text}' is no count of steps. Give 1 or more, or a duration like 1h.")
    return _check_duration(text)


Duration = Annotated[str, AfterValidator(_check_duration)]
Steps = Annotated[str, AfterValidator(check_steps)]
"""A count of rows or a duration; `count_steps` resolves it once the step is known."""
