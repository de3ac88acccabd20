"""Why a forecast could not be made."""

from collections.abc import Sequence

import numpy as np

from windcli.core.state import State
from windcli.datasets.record import Record
from windcli.forecasting.rows import Rows


def lacking_weather(record: Record, columns: Sequence[str], rows: Rows) -> str | None:
    """Return a sentence on the first weather value that these forecasts lack, if there is one."""
    for column in columns:
        lacking = rows[np.isnan(record.at_target(column, rows.origins, rows.targets))]
        if len(lacking):
            origin, target = int(lacking.origins[0]), int(lacking.targets[0])
            cause = _cause(record, column, origin, target)
            return f"'{column}' has no value for the target time {record.label(target)}{cause}."
    return None


def without_weather(record: Record, columns: Sequence[str], rows: Rows) -> State | None:
    """Return how many `rows` lack a weather value, and the `cause` for the first."""
    if not len(rows) or not (cause := lacking_weather(record, columns, rows)):
        return None
    values = [record.at_target(name, rows.origins, rows.targets) for name in columns]
    return {"rows": int(np.isnan(values).any(axis=0).sum()), "cause": cause}


def _cause(record: Record, column: str, origin: int, target: int) -> str:
    known = np.isfinite(record.values(column))
    if column in record.runs:
        every = np.arange(max(len(record), target + 1))
        known = np.isfinite(record.at_target(column, np.full_like(every, origin), every))
        ever = np.isfinite(record.at_target(column, every + len(every), every))
        if ever[target] or (ever[target:].any() and not known.any()):
            return f" that was issued by the origin {record.origin_label(origin)}, only later ones"
    if known.any() and not known[target:].any():
        return f": the weather ends at {record.label(np.flatnonzero(known)[-1])}"
    if known.any() and not known[:target].any():
        return f": the weather starts at {record.label(np.flatnonzero(known)[0])}"
    return ""
