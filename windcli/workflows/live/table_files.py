"""A table as a file, in the format that the file's suffix names."""

import json
import zipfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

from windcli.core.errors import InputError
from windcli.core.files import clear_leftovers, replacing
from windcli.results.csv_files import write_csv

SUFFIXES = (".csv", ".xlsx", ".json", ".parquet")
_SHEET_ROWS = 1_048_576


def write_table(table: pd.DataFrame, path: Path) -> None:
    """Write the whole file or none of it. An unknown suffix means CSV."""
    clear_leftovers(path.parent)
    with replacing(path) as temporary:
        _WRITERS.get(path.suffix.lower(), write_csv)(table, temporary)


def header_of(path: Path) -> list[str]:
    """Return the columns of a file that `write_table` wrote, and none for most other files."""
    import pyarrow.parquet as pq
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        with path.open("rb") as file:
            start = file.readline(100_000)
            file.seek(0)
            # The content decides, since release 0.2 wrote CSV under every suffix.
            if start.startswith(b"PAR1"):
                return pq.read_schema(file).names
            if start.startswith(b"["):
                return list(json.load(file)[0])
            if zipfile.is_zipfile(file):
                file.seek(0)
                book = CalamineWorkbook.from_filelike(file)
                (_,) = book.sheet_names
                return list(map(str, book.get_sheet_by_index(0).to_python(nrows=1)[0]))
    except (OSError, ValueError, LookupError, TypeError, CalamineError):
        return []
    return start.decode(errors="replace").strip().split(",")


def with_times_as_text(table: pd.DataFrame) -> pd.DataFrame:
    """Spell times as in 2021-03-28T03:00:00+02:00, since few formats hold an offset otherwise."""

    def spelled(times: pd.Series) -> pd.Series:
        codes, distinct = pd.factorize(times)
        texts = np.array([*(time.isoformat() for time in distinct), None], dtype=object)
        return pd.Series(texts[codes], times.index)

    return table.assign(**{n: spelled(own) for n, own in table.items() if own.dtype.kind == "M"})


def _plain(table: pd.DataFrame) -> pd.DataFrame:
    table = with_times_as_text(table).replace([np.inf, -np.inf], np.nan)
    return table.astype(object).where(table.notna(), None)


def _write_json(table: pd.DataFrame, path: Path) -> None:
    rows = (json.dumps(row, ensure_ascii=False) for row in _plain(table).to_dict("records"))
    path.write_text("[\n" + ",\n".join(rows) + "\n]\n", "utf-8")


def _write_workbook(table: pd.DataFrame, path: Path) -> None:
    from xlsxwriter import Workbook

    if len(table) >= _SHEET_ROWS:
        raise InputError(f"{len(table):,} rows do not fit on a sheet. Write .csv or .parquet.")
    with path.open("wb") as file, Workbook(file, {"in_memory": True}) as book:
        sheet = book.add_worksheet("forecasts")
        for column, (name, values) in enumerate(_plain(table).items()):
            for row, value in enumerate([name, *values]):
                # The general `write` would turn a user's text into a formula or a link.
                if isinstance(value, str):
                    sheet.write_string(row, column, value)
                elif value is not None:
                    sheet.write_number(row, column, value)
        sheet.freeze_panes(1, 0)
        sheet.autofit()


def _write_parquet(table: pd.DataFrame, path: Path) -> None:
    with path.open("wb") as file:
        table.to_parquet(file, index=False)


_WRITERS: dict[str, Callable[[pd.DataFrame, Path], None]] = {
    ".json": _write_json,
    ".xlsx": _write_workbook,
    ".parquet": _write_parquet,
}
