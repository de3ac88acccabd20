"""How a file was read and what it holds, for `windcli inspect`."""

from typing import Any

import numpy as np
import pandas as pd

from windcli.core.durations import format_duration
from windcli.datasets import names
from windcli.datasets.dataset import Dataset
from windcli.datasets.record import Record

_PREVIEW_ROWS = 5
_LONGEST_GAPS = 3


def regular_table(records: dict[str, Record]) -> pd.DataFrame:
    """`time`, `power` and the rest; several records are stacked under a last column, `id`."""
    tables = []
    for label, record in records.items():
        frame = record.frame.tz_localize("UTC") if record.timezone else record.frame
        tables.append(frame.reset_index())
        if label:
            tables[-1].insert(tables[-1].shape[1], "id", label, allow_duplicates=True)
    return pd.concat(tables, ignore_index=True)


def overview(dataset: Dataset, records: dict[str, Record], table: pd.DataFrame) -> dict[str, Any]:
    """`table` is the `regular_table` of the records."""
    findings, first = dataset.findings, next(iter(records.values()))
    gaps = [gap for label, record in records.items() for gap in _gaps(label, record)]
    return {
        "file": dataset.name,
        "settings": findings.settings,
        "reasons": findings.reasons,
        "series": [name for name in dataset.panel.ids if name],
        "step": format_duration(first.step) if first.step else None,
        "step_seconds": first.step.total_seconds() if first.step else None,
        "timezone": first.timezone,
        "start": first.label(0),
        "end": first.label(len(first) - 1),
        "rows": len(table),
        "power_values": int(table["power"].count()),
        "gaps": len(gaps),
        "longest_gaps": sorted(gaps, key=lambda gap: -gap["rows"])[:_LONGEST_GAPS],
        "repeated_stamps": findings.counts.get("repeated stamps", 0),
        "counts": dict(first.counts),
        "columns": [_column(name, records, first) for name in first.columns],
        "preview": table.head(_PREVIEW_ROWS),
        "notes": list(first.notes),
    }


def _gaps(label: str, record: Record) -> list[dict[str, Any]]:
    missing = np.isnan(record.values("power"))
    edges = np.flatnonzero(np.diff(missing, prepend=False, append=False)).reshape(-1, 2)
    lengths = edges[:, 1] - edges[:, 0]
    longest = set(np.argsort(-lengths, kind="stable")[:_LONGEST_GAPS].tolist())
    return [
        {"series": label, "start": record.label(start) if at in longest else None, "rows": length}
        for at, (start, length) in enumerate(zip(edges[:, 0], lengths.tolist(), strict=True))
    ]


def _column(name: str, records: dict[str, Record], first: Record) -> dict[str, Any]:
    values = pd.concat([record.frame[name] for record in records.values()])
    role = "wind speed" if names.is_wind_speed(name) else ""
    role = "power" if name == "power" else "direction" if name in first.directions else role
    return {
        "name": name,
        "role": role,
        "values": int(values.count()),
        "min": values.min(),
        "mean": np.nan if name in first.directions else values.mean(),
        "max": values.max(),
    }
