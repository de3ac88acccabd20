"""Files of any format as one table of cells."""

from copy import deepcopy
from functools import lru_cache
from pathlib import Path
from typing import Any

from windcli.core.errors import InputError
from windcli.datasets.cells.table import Cells
from windcli.datasets.files import columnar
from windcli.datasets.files.blocks import side_by_side
from windcli.datasets.files.delimited import read_delimited
from windcli.datasets.files.encodings import GUESSED, to_utf8
from windcli.datasets.files.frames import Snapshot, snapshot_at
from windcli.datasets.files.layout import NoTableError
from windcli.datasets.files.records import is_json, read_json
from windcli.datasets.files.several_tables import join_tables
from windcli.datasets.files.unpacking import find_files, unpack
from windcli.datasets.findings import Findings, quoted_list
from windcli.datasets.settings import FileSettings, as_tuple, is_frame

Versions = tuple[tuple[Path | Snapshot, Any], ...]
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def file_versions(settings: FileSettings) -> Versions:
    """Return each file with a value that changes when the file does."""
    files = find_files([path for path in settings.path if not is_frame(path)])
    states = {path: path.stat() for path in files}
    return (
        *((p, (s.st_ino, s.st_size, s.st_mtime_ns, s.st_ctime_ns)) for p, s in states.items()),
        *((snapshot_at(path), None) for path in filter(is_frame, settings.path)),
    )


def read_cells(settings: FileSettings) -> tuple[Cells, Findings]:
    """Read all files of the settings into one table, and return it with what was detected."""
    versions = file_versions(settings)
    tables, findings = _read(
        versions, settings.encoding, settings.separator, as_tuple(settings.sheet)
    )
    findings = deepcopy(findings)
    cells = join_tables(tables, as_tuple(getattr(settings, "power", None)), findings)
    if not len(cells):
        raise InputError(f"{cells.places.name} has no rows. Export it again.", ("path",))
    return cells, findings


@lru_cache(maxsize=64)
def _read(
    versions: Versions, encoding: str | None, separator: str | None, sheets: tuple[str, ...]
) -> tuple[list[Cells], Findings]:
    findings, tables = Findings(), []
    for path, _ in versions:
        parts = unpack(path, findings) if isinstance(path, Path) else [(path.name, path.content)]
        own, empty = [], {}
        for name, content in parts:
            try:
                own += _tables(content, name, encoding, separator, sheets, findings)
            except NoTableError as error:
                empty[name] = error
        if not own:
            raise next(iter(empty.values()))
        findings.count(
            "files without a table", len(empty), f"skipped: {quoted_list(list(empty), 3)}"
        )
        tables += [block for table in own for block in side_by_side(table, findings)]
    return tables, findings


def _tables(
    content: bytes,
    name: str,
    encoding: str | None,
    separator: str | None,
    sheets: tuple[str, ...],
    findings: Findings,
) -> list[Cells]:
    if content.startswith(columnar.MARKS):
        return [columnar.read_columnar(content, name)]
    if content.startswith(_WORKBOOKS):
        from windcli.datasets.files.sheets import read_sheets

        return read_sheets(content, name, sheets, findings)
    content, encoding, reason = to_utf8(content, name, encoding)
    findings.decide("encoding", encoding, reason)
    if reason == GUESSED:
        findings.note(f"read as {encoding}. If names look garbled, set 'encoding'.")
    if is_json(content):
        return [read_json(content, name, findings)]
    return read_delimited(content, name, separator, findings)
