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
    """A path to write to. Readers of `path` see the old file or the new one, whenever we die."""
    temporary = path.with_name(f".{uuid.uuid4().hex}.part")
    try:
        with temporary.open("xb") as file:
            # The lock ends with our process, which tells `clear_leftovers` that we are gone.
            with suppress(OSError):
                _hold(file)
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
                    _hold(file)
                    # An empty file's writer may be just about to lock it.
                    if (facts := path.stat()).st_size or time.time() - facts.st_mtime > 1:
                        path.unlink()


def _hold(file: BinaryIO) -> None:
    """Lock an open file, or raise `OSError` at once. On Windows, being open is enough."""
    if sys.platform != "win32":
        import fcntl

        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)


def write_atomically(path: Path, content: bytes) -> None:
    with replacing(path) as temporary:
        temporary.write_bytes(content)


def write_error(path: Path, error: OSError) -> InputError:
    held = "Close it if another program has it open. " if isinstance(error, PermissionError) else ""
    return InputError(
        f"cannot write {path}: {error.strerror or error}. {held}"
        "Check the folder and its free space, or choose another place."
    )


def is_link(path: "Path | os.DirEntry[str]") -> bool:
    """A symbolic link, or on Windows a junction."""
    if path.is_symlink():
        return True
    if sys.platform == "win32":
        return path.is_dir() and os.lstat(path).st_reparse_tag == stat.IO_REPARSE_TAG_MOUNT_POINT
    return False


def check_stored_file(path: Path) -> None:
    """Before reading from a results folder: a link there could copy any file into a report."""
    if is_link(path) and not Path(os.path.realpath(path)).is_relative_to(path.parent.resolve()):
        raise InputError(
            f"{path} is a link that leads out of its folder, and windcli follows none. "
            "If you trust it, replace it with a copy of its file."
        )
    if path.exists() and not path.is_file():
        raise InputError(f"{path} is not a regular file. Restore it, or run its config again.")


def safe_name(text: str) -> str:
    """A user's text as one path component. Different texts give different names."""
    name = re.sub(r"[^\w.-]+", "_", text)[:60].strip("._-")
    if name == text:
        return name
    return _marked(name or "x", text)


def portable_names(stems: Iterable[str]) -> dict[str, str]:
    """For each of one folder's file names, without the extension, one that any system can hold.

    A name stays as it is, unless Windows reserves it or it differs from another only in case.
    """
    folded = {stem: unicodedata.normalize("NFD", stem).casefold() for stem in stems}
    counts = Counter(folded.values())
    return {
        stem: _marked(stem.replace(".", "_"), stem)
        if counts[key] > 1 or _RESERVED.fullmatch(stem)
        else stem
        for stem, key in folded.items()
    }


def _marked(name: str, text: str) -> str:
    return f"{name}-{hashlib.sha256(text.encode(errors='surrogatepass')).hexdigest()[:6]}"


def relative_path(path: str | Path, folder: Path) -> str:
    """Return the way from `folder` to a file, or its full path if it is on another drive."""
    try:
        return Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:
        return str(path)
