"""Tables with one row a day and one column for each time of day."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa

from windcli.core.arrays import Mask
from windcli.datasets.cells.numbers import is_missing, looks_like_number
from windcli.datasets.cells.table import Cells, Column, distinct, text_column, unique_names
from windcli.datasets.cells.time_spelling import CALENDAR_START, DAY, MINUTE, split_time
from windcli.datasets.findings import Findings, quoted_list
from windcli.datasets.names import is_id, time_part
from windcli.datasets.times.changes import without_marks
from windcli.datasets.times.edges import are_ranges
from windcli.datasets.times.finding import time_kinds

_NUMBERED = re.compile(r"(?:h|hr|he|hour|stunde|heure|hora|p|period)?[ _]?(\d{1,3})[h时点]?", re.I)
_DATE_AND_LABEL = re.compile(r"([\d/.-]{5,9}\d)[ _-]+([A-Za-z].*)")
_FEWEST_COLUMNS = 4


def split_first_column(cells: Cells) -> Cells:
    """Split a column `Date-Fuel` with cells like `11/02/13_Wind` into two columns."""
    first, *others = cells.columns
    heads = re.fullmatch(r"(date) ?[-_] ?(\w+)", first, re.IGNORECASE)
    if not heads or not _clock_columns(others):
        return cells
    texts, codes = distinct(cells.columns[first])
    found = [_DATE_AND_LABEL.fullmatch(text) for text in texts.to_pylist()]
    if 2 * sum(map(bool, found)) <= len(found):
        return cells
    parts = [text_column(own and own[at] for own in found).take(codes) for at in (1, 2)]
    labels = unique_names([*heads.groups(), *others])
    columns = [*parts, *(cells.columns[name] for name in others)]
    return replace(cells, columns=dict(zip(labels, columns, strict=True)))


def wide_to_long(cells: Cells, findings: Findings) -> Cells:
    """Turn a table with a column for each time of day into one with `clock` and `power` columns.

    Any other table is returned as it is.
    """
    clocks = _clock_columns(list(cells.columns))
    if not clocks or "moment" in (kinds := time_kinds(cells)).values():
        return cells
    findings.reasons["layout"] = f"one row a day, with {len(clocks)} times of day as columns"
    others = [name for name in cells.columns if name not in clocks]
    kept = [
        name
        for name in others
        if name in kinds
        or is_id(name)
        or time_part(name)
        or not all(map(looks_like_number, cells.sample(name)))
    ]
    kept = kept or others[:1]
    if daily := [name for name in others if name not in kept and cells.sample(name)]:
        findings.count(
            "columns that are no time of day", len(daily), f"left out: {quoted_list(daily)}"
        )
    days, times = np.divmod(np.arange(len(cells) * len(clocks)), len(clocks))
    chunks = [chunk for name in clocks for chunk in cells.columns[name].cast(pa.string()).chunks]
    labels = list(clocks.values())
    columns = [
        text_column(labels).take(times),
        pa.chunked_array(chunks).take(times * len(cells) + days),
        *(cells.columns[name].take(days) for name in kept),
    ]
    named = dict(zip(unique_names(["clock", "power", *kept]), columns, strict=True))
    long = Cells(named, cells.places[days], ranges=are_ranges(list(clocks)[:_FEWEST_COLUMNS]))
    # The columns for the hour that the autumn adds are empty on all other days.
    spare = np.array([_is_spare(label, labels[:at]) for at, label in enumerate(labels)])
    return long[~_unused(columns[1], spare[times])] if spare.any() else long


def _is_spare(label: str, earlier: list[str]) -> bool:
    return label in earlier or (":" not in label and float(label) > 24)


def _unused(column: Column, spare: Mask) -> Mask:
    found, codes = distinct(column)
    texts = found.to_pylist()
    empty = np.array(list(map(is_missing, texts)))[codes]
    zero = np.array([not text.strip("0.,") for text in texts])[codes] & ~empty
    padded = zero[spare].sum() > empty[spare].sum()
    return np.asarray(spare & (empty | (zero & padded)))


def _repeated_hour(names: list[str], minutes: list[int]) -> dict[str, int]:
    """Return the end minutes of the columns `DST1` to `DST4`, the hour that America has twice."""
    extra = [name for name in names if re.fullmatch(r"dst ?\d+", name.lower())]
    ends = [minute for minute in minutes if 60 < minute <= 120]
    return dict(zip(extra, ends, strict=True)) if len(extra) == len(ends) else {}


def _clock_columns(names: list[str]) -> dict[str, str]:
    """Return each column's time of day, as `1:15`, or in hours if the columns are numbered."""
    plain = without_marks([re.sub(r"_\d$", "", name.lower()) for name in names])[0]
    parts = {name: split_time(text) for name, text in zip(names, plain, strict=True) if ":" in name}
    clocks = {
        name: part.clock
        for name, part in parts.items()
        if part.clock is not None
        and part.clock >= 0
        and (len(part.date) <= 2 or part.date.startswith(CALENDAR_START))
    }
    if len(clocks) >= _FEWEST_COLUMNS:
        minutes = [(c or DAY * bool(at)) // MINUTE for at, c in enumerate(clocks.values())]
        ends = dict(zip(clocks, minutes, strict=True)) | _repeated_hour(names, minutes)
        return {name: f"{m // 60}:{m % 60:02}" for name, m in ends.items()}
    found = zip(names, map(_NUMBERED.fullmatch, plain), strict=True)
    numbers = {name: int(number[1]) for name, number in found if number}
    different = list(dict.fromkeys(numbers.values()))
    count, first = len(different), min(different, default=0)
    per_day = next((n for n in (24, 48, 96, 144, 288) if count in (n, n * 25 // 24)), None)
    if per_day and first <= 1 and different == list(range(first, first + count)):
        return {name: f"{number * 24 / per_day:.6f}" for name, number in numbers.items()}
    return {}
