"""Whether a file's times are the starts or the ends of their periods."""

import re

from windcli.core.errors import InputError
from windcli.datasets import names
from windcli.datasets.cells.table import Cells
from windcli.datasets.clock import Edge
from windcli.datasets.findings import Findings
from windcli.datasets.settings import NONE
from windcli.datasets.times.arrays import Stamps
from windcli.datasets.times.finding import time_kinds

_CLOCK = re.compile(r"(?<![\d:])(\d\d?):(\d\d)(?::\d\d)?")
_HOURS = re.compile(r"\d\d? ?[-–] ?\d\d?")  # noqa: RUF001


def find_edge(
    cells: Cells, columns: list[str], stamps: Stamps, given: str | None, findings: Findings
) -> Edge | None:
    """Return whether the times start or end their periods, or None if nothing says.

    `columns` hold the time, and `given` is the `stamps` setting.
    """
    if given == NONE:
        findings.decide("stamps", NONE, "given")
        return None
    stated = _by_form(cells, columns, stamps)
    if stated and given not in (None, stated[0]):
        raise InputError(
            f"{cells.places.name}: {stated[1]}, so windcli stamps each row with its {stated[0]}. "
            "Remove 'stamps'.",
            ("stamps",),
        )
    edge, reason = (given, "given") if given else stated or _by_name(cells, columns, stamps)
    findings.decide("stamps", edge, reason)
    return "start" if edge == "start" else "end" if edge == "end" else None


def are_ranges(texts: list[str]) -> bool:
    """Return whether the texts are like `00:00 - 00:15`, and not times with an offset."""
    if texts and all(map(_HOURS.fullmatch, texts)):
        return True
    clocks = [[60 * int(hour) + int(minute) for hour, minute in _CLOCK.findall(t)] for t in texts]
    if not clocks or any(len(own) < 2 for own in clocks):
        return False
    # With an offset after each end of the range, the second time is the third clock.
    ends = [own[len(own) // 2] for own in clocks]
    return len(set(ends)) > 2 and all(own[0] != end for own, end in zip(clocks, ends, strict=True))


def _by_form(cells: Cells, columns: list[str], stamps: Stamps) -> tuple[Edge, str] | None:
    """Return the edge that reading has chosen, where a row names its whole period."""
    if cells.ranges or any(are_ranges(cells.sample(name, 29)) for name in columns):
        return "start", "the times are ranges"
    if stamps.count and stamps.count.rest and "period" in map(names.time_part, columns):
        return "start", "the periods of each day are numbered"
    return None


def _by_name(cells: Cells, columns: list[str], stamps: Stamps) -> tuple[str, str]:
    for name in reversed(columns):
        label = f"{name} {cells.units.get(name, '')}"
        if names.is_period_start(label) != names.is_period_end(label):
            return "start" if names.is_period_start(label) else "end", f"the name '{name}'"
    ends = [name for name in cells.columns if names.is_period_end(name) and name not in columns]
    if columns and (ends := [name for name in ends if name in time_kinds(cells)]):
        return "start", f"'{ends[0]}' has the ends"
    if stamps.closes_days or (stamps.count and not stamps.count.rest):
        return "end", "each day ends at 24:00"
    return NONE, "the file does not say; see --stamps"
