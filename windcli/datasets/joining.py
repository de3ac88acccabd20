"""Chosen days of a record, joined end to end, as some papers build their data."""

from dataclasses import replace
from datetime import date, timedelta
from itertools import pairwise

import numpy as np
import pandas as pd

from windcli.core.errors import InputError
from windcli.datasets.record import Record


def day_spans(days: tuple[str, ...]) -> list[tuple[date, date]]:
    """Return each entry's first and last day.

    They must rise, or a model could learn from its future.
    """
    spans = []
    for text in days:
        first, dots, last = (part.strip() for part in text.partition(".."))
        try:
            spans.append((date.fromisoformat(first), date.fromisoformat(last if dots else first)))
        except ValueError:
            raise InputError(
                f"'{text}' is no day. Write one as in 2015-01-05, or 2015-01-01..2015-01-08."
            ) from None
        if spans[-1][1] < spans[-1][0]:
            raise InputError(f"'{text}' ends before it starts. Swap the two days.")
    for (_, end), (start, _) in pairwise(spans):
        if start <= end:
            raise InputError(f"{start} is listed after {end}. List each day once, in time order.")
    return spans


def join_days(record: Record, days: tuple[str, ...]) -> Record:
    """Join the chosen days end to end.

    The rows then have numbers in place of times, and lags reach across the seams.
    """
    if not days:
        return record
    if record.step is None:
        raise InputError("the data has no times, and so no days. Use 'start' and 'end'.")
    if record.runs or record.available is not None or record.excluded is not None:
        raise InputError(
            "joined days have no times, which weather with issue times, 'available' and "
            "'exclude' need. Make each period one of the 'cases'."
        )
    parts = []
    for first, last in day_spans(days):
        after = min(last, date.max - timedelta(1)) + timedelta(1)
        start, stop = record.position(str(first)), record.position(str(after))
        if start < 0 or stop > len(record):
            raise InputError(
                f"{first if start < 0 else last} is not wholly in the data, which runs from "
                f"{record.label(0)} to {record.label(len(record) - 1)}. Leave it out."
            )
        parts.append(np.arange(start, stop))
    rows = np.concatenate(parts)
    note = f"{len(parts)} periods are joined end to end, and their {len(rows):,} rows numbered."
    frame = record.frame.iloc[rows].set_axis(pd.RangeIndex(1, len(rows) + 1))
    return replace(
        record, frame=frame, step=None, timezone=None, stamped=None, notes=(*record.notes, note)
    )
