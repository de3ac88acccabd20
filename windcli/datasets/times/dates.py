"""Whether a column's dates have the day, the month or the year first."""

import re
from datetime import date
from itertools import accumulate, pairwise

from windcli.core.errors import InputError
from windcli.datasets.cells.time_spelling import ORDERS, date_readings, lacks_year
from windcli.datasets.findings import AmbiguousFileError, Findings

Dates = list[date | None]


def read_dates(texts: list[str], stated: str | None, name: str, findings: Findings) -> Dates:
    """Parse the distinct dates of a column, given in order of appearance."""
    if all(map(lacks_year, filter(None, texts))) and any(texts):
        texts = _with_years(texts, findings)
    columns = zip(*map(date_readings, texts), strict=True)
    readings = {order: list(dates) for order, dates in zip(ORDERS, columns, strict=True)}
    open_texts = [text for text in texts if len(set(date_readings(text))) > 1]
    if not open_texts:
        dates = readings[ORDERS[0]]
    elif stated in ORDERS:
        findings.decide("time_format", stated, "given")
        dates = readings[stated]
    else:
        order, reason = _choose(readings, open_texts[0], name, findings)
        findings.decide("time_format", order, reason)
        dates = readings[order]
    _check_not_swapped([day for day in dates if day], name)
    return dates


def _with_years(texts: list[str], findings: Findings) -> list[str]:
    days = [date_readings(f"{text} 2000")[0] or date.max for text in texts]
    turns = [False, *(early.month == 12 and late.month == 1 for early, late in pairwise(days))]
    years = list(accumulate(turns))
    # The years are chosen so that a 29 February exists if, and only if, the file has one.
    leap = date(2000, 2, 29)
    first = 2004 - years[days.index(leap)] if leap in days else 2001
    findings.note(f"the dates have no year, so they are shown from {first}.")
    return [f"{text} {first + year}" for text, year in zip(texts, years, strict=True)]


def _choose(
    readings: dict[str, Dates], example: str, name: str, findings: Findings
) -> tuple[str, str]:
    valid = {order: sum(map(bool, dates)) for order, dates in readings.items()}
    orders = [order for order in ORDERS if valid[order] == max(valid.values())]
    if len(orders) == 1:
        return orders[0], "no other order makes all of them dates"
    days = {order: {day.toordinal() for day in readings[order] if day} for order in orders}
    spans = {order: max(days[order]) - min(days[order]) + 1 for order in orders}
    best, second, *_ = sorted(orders, key=lambda order: spans[order])
    if spans[best] <= 2 * len(days[best]) and spans[second] > 2 * spans[best]:
        reason = "only that order makes the days follow one another"
    elif re.search(r"\d\.\s?\d+\.\s?\d{4}", example) and "day_first" in orders:
        best, reason = "day_first", "dates with dots have that order"
    else:
        dates = (f"{date_readings(example)[ORDERS.index(order)]}" for order in orders)
        raise AmbiguousFileError(
            f"{name}: the date '{example}' may be {' or '.join(dates)}, and the other rows do not "
            f"tell. Set 'time_format' to {' or '.join(orders)}.",
            "time_format",
            orders,
        )
    findings.note(f"dates are read {best.replace('_', ' ')}: {reason}.")
    return best, reason


def _check_not_swapped(dates: list[date], name: str) -> None:
    """Refuse dates that a spreadsheet of another locale has damaged.

    It swaps day and month wherever it can, and leaves the rest.
    """
    swapped = [date(day.year, day.day, day.month) if day.day <= 12 else day for day in dates]

    def jumps(days: list[date]) -> int:
        return sum(abs((later - earlier).days) > 20 for earlier, later in pairwise(days))

    if any(day.day > 12 for day in dates) and jumps(dates) >= 3 + 4 * jumps(swapped):
        raise InputError(
            f"{name}: day and month seem swapped in the dates up to the 12th, but not in later "
            "ones. A spreadsheet does that to dates of another locale; use the original export.",
            ("time",),
        )
