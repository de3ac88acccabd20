"""From paths to the bytes of each table."""

import glob
import io
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from importlib import import_module
from pathlib import Path, PurePosixPath

from windcli.core.errors import InputError
from windcli.datasets import limits
from windcli.datasets.findings import Findings, quoted_list

PACKERS = {b"\x1f\x8b": "gzip", b"\xfd7zXZ\x00": "lzma", b"BZh": "bz2"}
_TABLES = {".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods", ".parquet", ".feather"}
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_CHUNK = 1 << 24
DAMAGE = (OSError, EOFError, RuntimeError, ValueError, zlib.error, zipfile.BadZipFile)


def find_files(patterns: Sequence[str]) -> list[Path]:
    """Expand paths and glob patterns into files, each once."""
    files: list[Path] = []
    for pattern in patterns:
        path = Path(pattern)
        if path.is_dir():
            raise InputError(f"{path} is a folder. Name files, as in '{path}/*.csv'.", ("path",))
        found = [path] if path.exists() else _matches(path)
        if not found:
            raise InputError(f"there is no file {path}. Check the path.", ("path",))
        files += found
    return list(dict.fromkeys([file for file in files if not _is_lock(file.name)] or files))


def _is_lock(name: str) -> bool:
    """Return whether this is the lock file that Excel or LibreOffice keeps beside an open file."""
    return name.startswith(("~$", ".~lock."))


def _matches(pattern: Path) -> list[Path]:
    # Brackets in the name of a folder that exists are no pattern.
    root = next((folder for folder in pattern.parents if folder.is_dir()), Path())
    names = glob.glob(str(pattern.relative_to(root)), root_dir=root, recursive=True)  # noqa: PTH207
    return [root / name for name in sorted(names) if (root / name).is_file()]


def unpack(path: Path, findings: Findings) -> Iterator[tuple[str, bytes]]:
    """Yield the name and content of each table in a file. The first bytes tell how it is packed."""
    try:
        limits.check_limit(path.name, path.stat().st_size, limits.MAX_BYTES, "bytes")
        with path.open("rb") as file:
            # A pipe does not tell its size.
            whole = path.is_file()
            content = file.read() if whole else _read_within(file, path.name, limits.MAX_BYTES)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}.", ("path",)) from None
    room = max(limits.FREE_EXPANSION_BYTES, limits.MAX_EXPANSION * len(content))
    room = min(room, limits.MAX_BYTES)
    packer = next((name for mark, name in PACKERS.items() if content.startswith(mark)), None)
    try:
        if packer:
            with import_module(packer).open(io.BytesIO(content)) as file:
                content = _read_within(file, path.name, room)
        if content.startswith(b"PK\x03\x04"):
            yield from _members(path.name, content, room, findings)
        else:
            yield path.name, content
    except InputError:
        raise
    except (*DAMAGE, import_module("lzma").LZMAError) as error:
        raise InputError(
            f"cannot unpack {path.name}: {error}. It is damaged or locked; get it again.", ("path",)
        ) from None


def _read_within(file: io.BufferedIOBase, name: str, room: int) -> bytes:
    content = io.BytesIO()
    while chunk := file.read(_CHUNK):
        content.write(chunk)
        limits.check_limit(name, content.tell(), room, "bytes unpacked")
    return content.getvalue()


def _members(
    name: str, content: bytes, room: int, findings: Findings
) -> Iterator[tuple[str, bytes]]:
    archive = zipfile.ZipFile(io.BytesIO(content))
    size = sum(member.file_size for member in archive.infolist())
    limits.check_limit(name, size, room, "bytes unpacked")
    if _WORKBOOK_PARTS & set(archive.namelist()):
        yield name, content
        return
    files = [
        member
        for member in sorted(archive.namelist())
        if not member.endswith("/") and not PurePosixPath(member).name.startswith((".", "~$"))
    ]
    tables = [member for member in files if PurePosixPath(member).suffix.lower() in _TABLES]
    tables = tables or [member for member in files if "readme" not in member.lower()]
    if not tables:
        raise InputError(f"{name} holds no table. Check the archive.", ("path",))
    if skipped := [member for member in files if member not in tables]:
        findings.count(
            "other files in the archive", len(skipped), f"skipped: {quoted_list(skipped)}"
        )
    for member in tables:
        with archive.open(member) as file:
            yield f"{name}/{member}", _read_within(file, name, room)  # type: ignore[arg-type]
