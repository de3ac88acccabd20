"""Naming a file, checking where it leads, and writing it whole or not at all."""

import hashlib
import os
import re
import stat
import sys
import time
import unicodedata
import uuid
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from windcli.core.errors import InputError

# Windows takes these for devices, in any case and with any extension.
_RESERVED = re.compile(r"(con|prn|aux|nul|(com|lpt)[0-9¹²³])(\..*)?", re.IGNORECASE)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a temporary path that replaces `path` when the block ends.

    Readers see either the old file or the whole new one, even if this process is killed.
    """
    temporary = path.with_name(f".{uuid.uuid4().hex}.part")
    try:
        with temporary.open("xb") as file:
            # The lock ends with our process, which tells `clear_leftovers` that we are gone.
            with suppress(OSError):
                _lock(file)
            yield temporary
            os.fsync(file.fileno())
            # Windows moves no open file. Elsewhere the lock must last until the move.
            if sys.platform == "win32":
                file.close()
            temporary.replace(path)
    except OSError as error:
        raise write_error(path, error) from error
    finally:
        if temporary.exists():
            temporary.unlink()


def clear_leftovers(folder: Path) -> None:
    """Remove the files of `replacing` whose writers were killed."""
    for path in folder.glob(f".{'[0-9a-f]' * 32}.part"):
        with suppress(OSError):
            if sys.platform == "win32":
                # Windows removes no file that its writer still has open.
                path.unlink()
            elif path.is_file():
                with path.open("rb+") as file:
                    _lock(file)
                    # An empty file's writer may be just about to lock it.
                    if (facts := path.stat()).st_size or time.time() - facts.st_mtime > 1:
                        path.unlink()


def _lock(file: BinaryIO) -> None:
    """Lock an open file, or raise `OSError` at once. On Windows, being open is enough."""
    if sys.platform != "win32":
        import fcntl

        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)


def write_atomically(path: Path, content: bytes) -> None:
    with replacing(path) as temporary:
        temporary.write_bytes(content)


def write_error(path: Path, error: OSError) -> InputError:
    """Return the error to show when a file cannot be written."""
    held = "Close it if another program has it open. " if isinstance(error, PermissionError) else ""
    return InputError(
        f"cannot write {path}: {error.strerror or error}. {held}"
        "Check the folder and its free space, or choose another place."
    )


def is_link(path: "Path | os.DirEntry[str]") -> bool:
    """Return whether the path is a symbolic link, or on Windows a junction."""
    if path.is_symlink():
        return True
    if sys.platform == "win32":
        return path.is_dir() and os.lstat(path).st_reparse_tag == stat.IO_REPARSE_TAG_MOUNT_POINT
    return False


def check_stored_file(path: Path) -> None:
    """Refuse a file of a results folder that is special, or is a link that leads out of it.

    Such a link could copy any file into a report.
    """
    if is_link(path) and not Path(os.path.realpath(path)).is_relative_to(path.parent.resolve()):
        raise InputError(
            f"{path} is a link that leads out of its folder, and windcli follows none. "
            "If you trust it, replace it with a copy of its file."
        )
    if path.exists() and not path.is_file():
        raise InputError(f"{path} is not a regular file. Restore it, or run its config again.")


def file_digest(path: Path) -> str:
    """Return the SHA-256 of a file's content, in hexadecimal."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def safe_name(text: str) -> str:
    """Turn a user's text into one path component. Different texts give different names."""
    name = re.sub(r"[^\w.-]+", "_", text)[:60].strip("._-")
    if name == text:
        return name
    return _with_digest(name or "x", text)


def portable_names(stems: Iterable[str]) -> dict[str, str]:
    """Map the stems of one folder's files to names that any system can hold.

    A name stays as it is, unless Windows reserves it or it differs from another only in case.
    """
    folded = {stem: unicodedata.normalize("NFD", stem).casefold() for stem in stems}
    counts = Counter(folded.values())
    return {
        stem: _with_digest(stem.replace(".", "_"), stem)
        if counts[key] > 1 or _RESERVED.fullmatch(stem)
        else stem
        for stem, key in folded.items()
    }


def _with_digest(name: str, text: str) -> str:
    return f"{name}-{hashlib.sha256(text.encode(errors='surrogatepass')).hexdigest()[:6]}"


def relative_path(path: str | Path, folder: Path) -> str:
    """Return the way from `folder` to a file, or its full path if it is on another drive."""
    try:
        return Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:
        return str(path)
