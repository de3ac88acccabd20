"""When a weather file's forecasts were issued, and how far ahead they reach."""

import numpy as np
import pandas as pd

from windcli.core.arrays import NO_TIME, Floats, Indexes
from windcli.core.errors import InputError
from windcli.datasets import names
from windcli.datasets.cells.table import Cells, distinct
from windcli.datasets.cells.time_spelling import DAY, HOUR, MINUTE
from windcli.datasets.findings import AmbiguousFileError, Findings, quoted_list
from windcli.datasets.settings import NONE, WeatherSettings
from windcli.datasets.times.arrays import column_numbers
from windcli.datasets.times.finding import time_kinds
from windcli.datasets.times.stamps import read_stamps

_LONGEST_LEAD = 400 * DAY
_SAMPLE_ROWS = 20_000
_MOST_RIVALS = 6


def find_issue_columns(
    cells: Cells, settings: WeatherSettings, time: list[str] | None, findings: Findings
) -> tuple[list[str] | None, str | None, str | None]:
    """Return the columns with the time, the time of issue and the lead.

    With a lead, the time is the time of issue if there is one, and else the valid time.
    """
    kinds = time_kinds(cells)
    spare = [name for name in kinds if kinds[name] != "clock" and name not in (time or ())]
    issue = _issue_column(cells, settings.issued, time, spare, findings)
    lead = cells.find(settings.lead, "lead") if settings.lead else None
    if lead and time and issue:
        raise InputError(
            "'lead' stands in for 'time' or for 'issued'. Remove one of the three.", ("lead",)
        )
    leads = [name for name in cells.columns if names.is_lead(name) and name not in kinds]
    leads = [lead] if lead else leads
    if issue and not (lead or time or set(spare) - {issue}):
        if len(leads) != 1:
            raise AmbiguousFileError(
                f"{cells.places.name}: '{issue}' is the time of issue, and no column has the valid "
                "time. Name one in 'time', or the column with the hours ahead in 'lead'.",
                "lead",
                leads or [name for name in cells.columns if _counts_steps(cells, name)],
            )
        lead = leads[0]
    elif leads and not issue and (time or spare):
        stamp = (time or spare)[0]
        if not (time or settings.issued or names.is_valid_time(stamp)):
            lead = leads[0]
            if _is_time_of_issue(cells, stamp, lead):
                issue = stamp
                findings.revise("issued", stamp, "each has many leads, closer than the next")
        elif settings.issued is None and _leads_per_time(cells, time or [stamp], leads[0]) > 1:
            lead = leads[0]
    if lead:
        findings.decide("lead", lead, "given" if settings.lead else "its name")
    return [issue] if issue and lead else time, issue, lead


def _counts_steps(cells: Cells, name: str) -> bool:
    sample = cells.sample(name)
    return len(set(sample)) > 1 and all(text.isdecimal() and len(text) < 5 for text in sample)


def _leads_per_time(cells: Cells, time: list[str], lead: str) -> float:
    codes = pd.DataFrame({name: distinct(cells.columns[name])[1] for name in (*time, lead)})
    return float(codes.groupby(time)[lead].nunique().median())


def _is_time_of_issue(cells: Cells, stamp: str, lead: str) -> bool:
    """Return whether `stamp` is the time of issue, and not the valid time.

    Runs are rarer than their steps. So if it is the valid time, the leads of one stamp lie further
    apart than the stamps do.
    """
    head = cells.head(_SAMPLE_ROWS)
    times = read_stamps(head, [stamp], None, Findings()).times
    pairs = pd.DataFrame({"time": times, "lead": _lengths(head, lead)})[times != NO_TIME]
    pairs = pairs.dropna().drop_duplicates().sort_values(["time", "lead"])
    between_times = pairs["time"].drop_duplicates().diff().dropna().median()
    between_leads = pairs.groupby("time")["lead"].diff().dropna().median()
    if between_leads > 0 and between_leads != between_times:
        return not between_leads > between_times
    raise AmbiguousFileError(
        f"{cells.places.name} has a lead, '{lead}', so '{stamp}' may be the time of "
        "issue or the valid time. Name it in 'issued' or in 'time'.",
        "issued",
        [stamp, {"time": stamp}],
    )


def _issue_column(
    cells: Cells, stated: str | None, time: list[str] | None, spare: list[str], findings: Findings
) -> str | None:
    if stated:
        column = None if stated == NONE else cells.find(stated, "issued")
        findings.decide("issued", column or NONE, "given")
        return column
    named = [name for name in spare if names.is_issue_time(name)]
    rivals = [name for name in spare if not names.is_period_end(name)]
    if len(rivals) > (0 if time else 1) and len(named) != 1:
        raise AmbiguousFileError(
            f"{cells.places.name} has more than one time: {quoted_list([*(time or ()), *rivals])}. "
            "Set 'time' to the valid time, and 'issued' to the time of issue or to none.",
            "issued",
            [
                {"time": time or valid, "issued": issued}
                for issued, valid in _plausible_pairs(cells, rivals[:_MOST_RIVALS], time)
            ],
        )
    findings.decide("issued", named[0] if named else NONE, "its name" if named else "no such time")
    return named[0] if named else None


def _plausible_pairs(
    cells: Cells, rivals: list[str], time: list[str] | None
) -> list[tuple[str, str]]:
    """Return the pairs of columns that may be a time of issue and a later valid time."""
    head = cells.head(_SAMPLE_ROWS)
    columns = {name: [name] for name in rivals} | ({time[0]: time} if time else {})
    times = {name: read_stamps(head, own, None, Findings()).times for name, own in columns.items()}
    valid = time[:1] if time else rivals
    pairs = [(a, b) for a in rivals for b in valid if (times[a] < times[b]).mean() > 0.5]
    return [*pairs, (NONE, pairs[0][1] if pairs else valid[0])]


def _lengths(cells: Cells, name: str) -> Floats:
    return column_numbers(cells.columns[name]) * (MINUTE if names.says_minutes(name) else HOUR)


def read_leads(cells: Cells, name: str, from_issue: bool, findings: Findings) -> Indexes:
    """Return the leads in microseconds."""
    unit, leads = "minutes" if names.says_minutes(name) else "hours", _lengths(cells, name)
    if (wrong := ~((leads >= 0) & (leads <= _LONGEST_LEAD))).any():
        row = wrong.argmax()
        raise InputError(
            f"{cells.places.of(row)}: {cells.text(name, row)!r} in '{name}' is no number of "
            f"{unit} ahead. Correct it, or name a column with the valid time in 'time'.",
            ("lead",),
        )
    rule = (
        "valid time is the time of issue plus" if from_issue else "time of issue is the time less"
    )
    findings.note(f"the {rule} '{name}', in {unit}.")
    return np.rint(leads).astype(np.int64)
