"""From dataset settings to records."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from windcli.core.errors import InputError, suggest
from windcli.core.shipped import DATA_FOLDER
from windcli.datasets.names import is_direction
from windcli.datasets.record import Record
from windcli.datasets.settings import DatasetSettings

BUNDLED = {"la_haute_borne": "Four 2,050 kW turbines, 2014-2015, 10-minute steps, with ERA5."}


def load_records(settings: DatasetSettings) -> dict[str, Record]:
    """The records by id under `series: each`, else one record under the key ''."""
    records = _bundled(settings) if settings.name else _plain_file(settings)
    return {name: _crop(record, settings) for name, record in records.items()}


def _regular(table: pd.DataFrame) -> pd.DataFrame:
    table = table.drop_duplicates("time").set_index("time").sort_index()
    step = table.index.to_series().diff().mode().iloc[0]
    return table.select_dtypes("number").astype(float).asfreq(step)


def _bundled(settings: DatasetSettings) -> dict[str, Record]:
    if settings.name not in BUNDLED:
        hint = suggest(str(settings.name), BUNDLED)
        raise InputError(f"unknown dataset '{settings.name}'. {hint}", ("name",))
    scada = pd.read_parquet(DATA_FOLDER / "la_haute_borne.parquet")
    era5 = pd.read_parquet(DATA_FOLDER / "la_haute_borne_era5.parquet")
    for table in (scada, era5):
        table["time"] = table["time"].dt.tz_localize(None)
    sites = {name: _regular(rows) for name, rows in scada.groupby("id")}
    if settings.series == ("each",):
        groups = {name: [name] for name in sites}
    else:
        groups = {"": list(sites if settings.series == ("total",) else settings.series)}
    records = {}
    for label, names in groups.items():
        for name in names:
            if name not in sites:
                raise InputError(f"no series '{name}'. {suggest(name, sites)}", ("series",))
        frame = _sum([sites[name] for name in names]).join(era5.set_index("time"))
        reanalysis = frozenset(era5.columns) - {"time"}
        records[label] = Record(
            frame,
            (frame.index[1] - frame.index[0]).to_pytimedelta(),
            timezone="UTC",
            capacity=(settings.capacity or 2050.0) * len(names),
            unit="kW",
            max_gap=settings.max_gap,
            directions=frozenset(filter(is_direction, frame.columns)),
            strides=dict.fromkeys(reanalysis, 6),
            measured=frozenset(frame.columns),
            hindsight=reanalysis,
            sites=sites,
            counts={"repeated stamps": int(scada.duplicated(["id", "time"]).sum())},
        )
    return records


def _sum(frames: list[pd.DataFrame]) -> pd.DataFrame:
    if len(frames) == 1:
        return frames[0]
    total = {}
    for column in frames[0]:
        values = pd.concat([frame[column] for frame in frames], axis=1)
        if column == "power":
            total[column] = values.sum(axis=1, skipna=False)
        elif is_direction(column):
            east, north = (part(np.radians(values)).mean(axis=1) for part in (np.sin, np.cos))
            total[column] = np.degrees(np.arctan2(east, north)) % 360
        else:
            total[column] = values.mean(axis=1)
    return pd.DataFrame(total)


def _plain_file(settings: DatasetSettings) -> dict[str, Record]:
    path = Path(settings.path[0])
    if not path.is_file():
        raise InputError(f"there is no file {path}. Check the path.", ("path",))
    table = pd.read_parquet(path) if path.suffix == ".parquet" else pd.read_csv(path)
    names = {"time": (*settings.time, "time")[0], "power": settings.power or "power"}
    for key, name in {**names, **settings.columns}.items():
        if name not in table:
            hint = suggest(name, table.columns)
            raise InputError(f"{path.name} has no column '{name}'. {hint}", (key,))
    table = table.rename(columns={old: new for new, old in {**names, **settings.columns}.items()})
    compact = " " in str(table["time"].iloc[0]) and "-" not in str(table["time"].iloc[0])
    times = pd.to_datetime(table["time"], format="%Y%m%d %H:%M" if compact else "ISO8601", utc=True)
    table = table.assign(time=times.dt.tz_localize(None))
    ids = table.pop(settings.id) if settings.id else pd.Series("", table.index)
    grid = _regular(table).index
    sites = {str(name): _regular(rows).reindex(grid) for name, rows in table.groupby(ids)}
    if settings.series == ("each",):
        groups = {name: [name] for name in sites}
    else:
        groups = {"": list(sites if settings.series == ("total",) else settings.series)}
    return {
        label: Record(
            _sum([sites[name] for name in names]),
            (grid[1] - grid[0]).to_pytimedelta(),
            capacity=settings.capacity and settings.capacity * len(names),
            unit=settings.unit or "",
            max_gap=settings.max_gap,
            directions=frozenset(filter(is_direction, table.columns)),
            sites=sites if settings.id else {},
        )
        for label, names in groups.items()
    }


def _crop(record: Record, settings: DatasetSettings) -> Record:
    start = max(0, record.position(settings.start)) if settings.start else 0
    stop = max(0, record.position(settings.end)) if settings.end else len(record)
    if min(stop, len(record)) <= start:
        raise InputError(
            f"no rows lie between start and end: the data runs from {record.label(0)} to "
            f"{record.label(len(record) - 1)}. Choose a period inside it.",
            ("start" if settings.start else "end",),
        )
    sites = {name: frame.iloc[start:stop] for name, frame in record.sites.items()}
    return replace(record, frame=record.frame.iloc[start:stop], sites=sites)
