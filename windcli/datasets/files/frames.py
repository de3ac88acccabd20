"""Data frames in place of files."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from hashlib import sha256
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from windcli.core.errors import InputError
from windcli.datasets.cells.table import cell_text, unique_names


@dataclass(frozen=True)
class Snapshot:
    """A frame's copy, as the bytes of an Arrow file."""

    name: str
    digest: bytes
    content: bytes = field(compare=False, repr=False)


_SNAPSHOTS: ContextVar[tuple[Snapshot, ...]] = ContextVar("snapshots", default=())


@contextmanager
def frame_as_path(data: Any, name: str = "data") -> Iterator[str]:
    """Yield the path `<name>`, under which a frame can be read like a file until the block ends."""
    table, sink = _to_arrow(data, name), pa.BufferOutputStream()
    with pa.ipc.new_file(sink, table.schema) as writer:
        writer.write_table(table)
    content = sink.getvalue().to_pybytes()
    token = _SNAPSHOTS.set(
        (Snapshot(f"<{name}>", sha256(content).digest(), content), *_SNAPSHOTS.get())
    )
    try:
        yield f"<{name}>"
    finally:
        _SNAPSHOTS.reset(token)


def snapshot_at(path: str) -> Snapshot:
    for snapshot in _SNAPSHOTS.get():
        if snapshot.name == path:
            return snapshot
    raise InputError(f"{path} stood for a data frame. Pass it again, or name a file.", ("path",))


def _to_arrow(data: Any, name: str) -> Any:
    frame = _to_pandas(data, name)
    columns = [(_label(label), frame.iloc[:, at]) for at, label in enumerate(frame.columns)]
    labels = [label for label, _ in columns]
    for at in reversed(range(frame.index.nlevels)):
        level = frame.index.get_level_values(at)
        # Row numbers say nothing, also after a filter has left holes in them.
        if level.name is None and pd.api.types.is_integer_dtype(level):
            continue
        if level.name is None or _label(level.name) not in labels:
            timed = isinstance(level, pd.DatetimeIndex | pd.PeriodIndex) and "time" not in labels
            label = _label(level.name) or ("time" if timed else "index")
            columns.insert(0, (label, pd.Series(level)))
    names = unique_names([label for label, _ in columns])
    return pa.table([_column(values) for _, values in columns], names=names)


def _to_pandas(data: Any, name: str) -> pd.DataFrame:
    if not isinstance(data, pd.DataFrame | pd.Series):
        data = _converted(data, name)
    if isinstance(data, pd.Series):
        return data.to_frame(data.name if isinstance(data.name, str) and data.name else "power")
    return data


def _converted(data: Any, name: str) -> Any:
    if isinstance(data, Mapping | list) or (isinstance(data, np.ndarray) and data.ndim in (1, 2)):
        try:
            frame = pd.DataFrame(data)
        except ValueError as error:
            raise InputError(f"'{name}' makes no table: {error}.") from None
        return frame[0] if list(frame.columns) == [0] else frame
    if hasattr(type(data), "to_pandas"):
        return data.to_pandas()
    if hasattr(type(data), "__arrow_c_stream__"):
        return pa.table(data).to_pandas()
    hint = " Call its collect() first." if hasattr(type(data), "collect") else ""
    raise InputError(
        f"'{name}' is a {type(data).__name__}. Pass a pandas DataFrame or Series, or a frame "
        f"that converts to one.{hint}"
    )


def _label(label: Any) -> str:
    parts = label if isinstance(label, tuple) else (label,)
    return " ".join(str(part) for part in parts if part is not None).strip()


def _column(values: pd.Series) -> Any:
    if isinstance(values.dtype, pd.PeriodDtype):
        values = values.dt.start_time
    elif isinstance(values.dtype, pd.CategoricalDtype | pd.SparseDtype):
        values = pd.Series(np.asarray(values))
    # Arrow would give all of a column's datetime objects the zone of the first, or none.
    if values.dtype != object:
        try:
            return pa.array(values, from_pandas=True)
        except pa.ArrowException:
            pass
    elif (inferred := values.infer_objects()).dtype != object:
        return _column(inferred)
    return pa.array(values.map(cell_text, na_action="ignore"), pa.string(), from_pandas=True)
