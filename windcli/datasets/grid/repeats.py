"""Rows in order, and one for each stamp."""

import numpy as np
import pandas as pd

from windcli.core.arrays import Floats, Indexes, Mask
from windcli.core.errors import InputError
from windcli.datasets.cells.table import FILE_COLUMN
from windcli.datasets.cells.time_spelling import DAY, HOUR
from windcli.datasets.findings import AmbiguousFileError, Findings
from windcli.datasets.limits import MAX_ODD_SHARE
from windcli.datasets.observations import Observations
from windcli.datasets.times.changes import zones_changing_on


def same_run(rows: Observations) -> Mask:
    """Mark each row but the first that has the series and time of issue of the row before."""
    same = rows.series[1:] == rows.series[:-1]
    return same if rows.issued is None else same & (rows.issued[1:] == rows.issued[:-1])


def in_order(rows: Observations, findings: Findings) -> Observations:
    """Sort the rows by series, issue and time. Equal rows keep the order of the file."""
    if rows.issued is not None:
        rows = rows[np.lexsort((rows.issued, rows.series))]
    elif (rows.series[1:] < rows.series[:-1]).any():
        rows = rows[np.argsort(rows.series, kind="stable")]
    same = same_run(rows)
    if backward := ((rows.times[1:] < rows.times[:-1]) & same).sum():
        findings.count("rows earlier than the row before", backward, "sorted")
        rows = rows[np.lexsort((rows.times, np.cumsum(np.append(False, ~same))))]
    return rows


def without_repeats(rows: Observations, findings: Findings) -> Observations:
    """Keep one of the sorted rows for each stamp: the first that has power."""
    repeated = np.append(False, (rows.times[1:] == rows.times[:-1]) & same_run(rows))
    if not repeated.any():
        return rows
    later = np.flatnonzero(repeated)
    first = np.maximum.accumulate(np.where(repeated, 0, np.arange(len(rows))))[later]
    if "power" in rows.columns and np.isnan(rows.columns["power"][rows.file_rows[first]]).any():
        empty = np.isnan(rows.columns["power"][rows.file_rows])
        rows = rows[np.lexsort((empty, np.cumsum(~repeated)))]
    judged = [rows.columns["power"]] if "power" in rows.columns else rows.columns.values()
    kept, dropped = rows.file_rows[first], rows.file_rows[later]
    differing = np.any([_differ(values[kept], values[dropped]) for values in judged], axis=0)
    conflicting = np.unique(first[differing])
    _check_cut_short(rows, first[differing])
    if len(conflicting) > MAX_ODD_SHARE * (len(rows) - len(later)):
        raise _conflict_error(rows, conflicting, later[differing][0])
    treatment = f"the first is kept; {differing.sum():,} had another value"
    findings.count("repeated stamps", len(later), treatment)
    if zones := _zones_that_repeat(rows, conflicting):
        findings.note(
            "an hour comes twice, as when the clocks go back. To keep both, set 'timezone' to "
            f"the file's zone, as in --timezone {zones[0]}."
        )
    elif len(conflicting):
        findings.doubts.append(
            f"{len(conflicting):,} stamps come with different values, first at "
            f"{rows.place(later[differing][0])}, and only the first of each is kept. If they are "
            "different series, set 'id' or 'where'."
        )
    return rows[~repeated]


def _differ(kept: Floats, dropped: Floats) -> Mask:
    return ~np.isnan(dropped) & ~np.isclose(kept, dropped, rtol=1e-6, atol=0)


def _zones_that_repeat(rows: Observations, conflicting: Indexes) -> list[str]:
    """Return the zones whose clocks went back on the nights of these rows."""
    times = rows.times[conflicting]
    if rows.zone or not rows.timed or not len(times) or (times % DAY > 4 * HOUR).any():
        return []
    # Central Europe repeats the hour from 02:00, and Britain the hour from 01:00.
    early = (times % DAY < 2 * HOUR).any()
    return sorted(zones_changing_on(times), key=lambda zone: early and zone == "Europe/Berlin")


def _check_cut_short(rows: Observations, firsts: Indexes) -> None:
    """Refuse a file in which some stamps have lost their hour or minutes.

    `firsts` lists the first row of a stamp once for each other value that the stamp has.
    """
    crowded, counts = np.unique(firsts, return_counts=True)
    if not len(firsts) or counts[counts >= 2].sum() < 0.8 * len(firsts) or counts.max() < 3:
        return
    clocks = pd.DatetimeIndex(rows.times.view("datetime64[us]"))
    if rows.zone:
        clocks = clocks.tz_localize("UTC").tz_convert(rows.zone).tz_localize(None)
    crowded = crowded[counts >= 2]
    for unit, part in ((DAY, "hour"), (HOUR, "minutes")):
        whole = clocks.asi8 % unit == 0
        if whole[crowded].all() and not whole.all():
            file, _, line = rows.place(crowded[rows.file_rows[crowded].argmin()]).rpartition(", ")
            raise InputError(
                f"{file}: the stamps have no {part} from {line} on, so {counts.max() + 1:,} "
                "values share one. Export those rows again with their full time.",
                ("time",),
            )


def _conflict_error(rows: Observations, conflicting: Indexes, example: int) -> InputError:
    stamp = pd.Timestamp(rows.times[example], unit="us")
    problem = (
        f"{rows.place(example)}: {stamp} comes again with another value, as do "
        f"{len(conflicting):,} stamps in all."
    )
    hours = rows.times % DAY // HOUR
    files = rows.places.file_numbers[rows.file_rows]
    if zones := _zones_that_repeat(rows, conflicting):
        return AmbiguousFileError(
            f"{problem} The clocks went back that night. Set 'timezone' to the file's zone.",
            "timezone",
            zones,
        )
    columns, choices = rows.stacking()
    if columns:
        return AmbiguousFileError(
            f"{problem} If the file stacks several series, set 'id' to what tells them apart, or "
            f"keep one with 'where'. It may be {' with '.join(map(repr, columns))}.",
            "id",
            choices,
        )
    if hours.max() <= 12 and len(np.unique(hours)) >= 11:
        return InputError(
            f"{problem} No hour is above 12: this is a 12-hour clock that lost its AM and PM. "
            "Export the file again with a 24-hour clock, or set 'time' to none to go by row order.",
            ("time",),
        )
    if rows.places.files[files[example]] != rows.places.files[files[conflicting[0]]]:
        return AmbiguousFileError(
            f"{problem} If each file holds one series, set 'id' to {FILE_COLUMN}.",
            "id",
            [FILE_COLUMN, {"id": FILE_COLUMN, "series": "each"}],
        )
    cause = "The times lack their minutes or hours" if not (rows.times % HOUR).any() else ""
    return InputError(
        f"{problem} {cause or 'The times may be cut short'}, or the file stacks several series. "
        "List all of the time's columns in 'time', or name the series' column in 'id'.",
        ("time",),
    )
