"""The `horizons` of a config, with their ranges."""

from collections.abc import Iterable
from typing import Annotated

from pydantic import AfterValidator

from windcli.core.durations import check_steps, count_steps
from windcli.core.errors import InputError
from windcli.datasets.record import Record


def _check(text: str) -> str:
    ends = [end.strip() for end in text.split("..")]
    if len(ends) > 2 or not all(ends):
        raise InputError(f"'{text}' is no range. Write one as in 1..24 or 10min..4h.")
    return "..".join(map(check_steps, ends))


Horizons = Annotated[str, AfterValidator(_check)]


def leads_of(horizons: Iterable[str], record: Record) -> tuple[int, ...]:
    """Return the leads that the horizons stand for, in rows and in rising order."""
    leads: set[int] = set()
    for text in horizons:
        ends = [count_steps(end, record.step) for end in text.split("..")]
        if ends[0] > ends[-1]:
            raise InputError(f"the range '{text}' is empty. Put the nearer horizon first.")
        if len(ends) > 1 and ends[-1] >= len(record):
            raise InputError(f"'{text}' is longer than the {len(record):,} rows. Shorten it.")
        leads.update(range(ends[0], ends[-1] + 1))
    return tuple(sorted(leads))
