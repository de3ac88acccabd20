"""How a file was read and what it holds, for `windcli inspect`."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from windcli.core.durations import format_duration
from windcli.core.errors import InputError
from windcli.core.files import replacing
from windcli.datasets import names
from windcli.datasets.dataset import Dataset, read_dataset
from windcli.datasets.files.unpacking import find_files
from windcli.datasets.loading import load_records
from windcli.datasets.record import Record
from windcli.datasets.settings import DatasetSettings
from windcli.results.csv_files import write_csv

_PREVIEW_ROWS = 5
_LONGEST_GAPS = 3


def inspect(settings: DatasetSettings, export: Path | None = None) -> dict[str, Any]:
    """Return the facts of a dataset, and write its regular table to `export` if that is given."""
    records = load_records(settings)
    table = regular_table(records)
    if export:
        sources = find_files(settings.every_path)
        if export.exists() and any(map(export.samefile, sources)):
            raise InputError(f"{export} is the file that is read. Choose another --export.")
        with replacing(export) as target:
            write_csv(table, target)
    return overview(read_dataset(settings), records, table)


def regular_table(records: dict[str, Record]) -> pd.DataFrame:
    """Return `time`, `power` and the rest. Several records are stacked, with a last column `id`."""
    tables = []
    for label, record in records.items():
        frame = record.frame.tz_localize("UTC") if record.timezone else record.frame
        tables.append(frame.copy().reset_index())
        if label:
            tables[-1].insert(tables[-1].shape[1], "id", label, allow_duplicates=True)
    return pd.concat(tables, ignore_index=True)


def overview(dataset: Dataset, records: dict[str, Record], table: pd.DataFrame) -> dict[str, Any]:
    """Return the facts that `inspect` shows. `table` is the `regular_table` of the records."""
    findings, first = dataset.findings, next(iter(records.values()))
    gaps = [gap for label, record in records.items() for gap in _gaps(label, record)]
    return {
        "file": dataset.name,
        "settings": findings.settings,
        "reasons": findings.reasons,
        "series": [name for name in dataset.gridded.ids if name],
        "step": format_duration(first.step) if first.step else None,
        "step_seconds": first.step.total_seconds() if first.step else None,
        "timezone": first.timezone,
        "stamps": first.stamped,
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
