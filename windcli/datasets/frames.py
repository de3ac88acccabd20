"""Any table as a data frame, without a regular grid."""

import os
from typing import Any

import numpy as np
import pandas as pd

from windcli.datasets.files.cells import distinct
from windcli.datasets.files.reading import read_cells
from windcli.datasets.numbers import read_numbers
from windcli.datasets.settings import FileSettings
from windcli.datasets.times.finding import time_kinds
from windcli.datasets.times.stamps import read_stamps, require_times
from windcli.datasets.times.zones import to_utc


def read_frame(
    path: str | os.PathLike[str], text: tuple[str, ...] = (), **options: Any
) -> tuple[pd.DataFrame, list[str]]:
    """The table, indexed by line number, and the notes that its user must see.

    Times become timestamps (in UTC if they have a zone), numbers become floats, and the other
    columns, with those named in `text`, stay text. `options` are keys of `FileSettings`.
    """
    settings = FileSettings.model_validate({"path": os.fspath(path), **options})
    cells, findings = read_cells(settings)
    columns: dict[str, Any] = {}
    for name, kind in time_kinds(cells).items():
        if kind != "clock" and name not in text:
            stamps = read_stamps(cells, [name], settings.time_format, findings)
            known = require_times(cells, [name], stamps, findings, "left empty", empty_ok=True)
            times = stamps.times.copy()
            times[known], zone = to_utc(
                stamps[known], None, settings.timezone, cells.places[known], findings
            )
            index = pd.DatetimeIndex(times.view("datetime64[us]"))
            columns[name] = index.tz_localize("UTC") if zone else index
    rest = [name for name in cells.columns if name not in columns and name not in text]
    columns |= read_numbers(cells, rest, settings.decimal, settings.missing, findings)
    for name in cells.columns.keys() - columns.keys():
        texts, codes = distinct(cells.columns[name])
        columns[name] = pd.array(np.array(texts.to_pylist(), dtype=object)[codes], dtype="str")
    frame = pd.DataFrame({name: columns[name] for name in cells.columns})
    lines = pd.Index(cells.places.lines, name="line")
    return frame.set_axis(lines), findings.sentences(cells.places.name)
