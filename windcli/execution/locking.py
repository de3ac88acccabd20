"""A lock that the system releases when its process ends, however it ends."""

import errno
import logging
import os
import sys
import time
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

_LOG = logging.getLogger(__name__)


class FolderLock:
    """A lock file. The folders that it needs are created, and removed again if they stay empty."""

    def __init__(self, path: Path, subject: Path) -> None:
        self._path = path
        self._created = [folder for folder in path.parents if not folder.exists()]
        waiting = False
        while not (file := self._try()):
            if not waiting:
                _LOG.warning("Waiting for another run that is using %s.", subject)
            waiting = True
            time.sleep(0.1)
        self._file = file

    def _try(self) -> BinaryIO | None:
        self._path.parent.mkdir(parents=True, exist_ok=True)
        try:
            file = self._path.open("ab")
        except FileNotFoundError:
            if self._path.is_symlink():
                raise
            # The last holder has just removed its empty folder.
            return None
        try:
            _lock(file)
            # The last holder may have removed the file after we opened it.
            if os.path.samestat(os.fstat(file.fileno()), self._path.stat()):
                return file
        except OSError as error:
            if error.errno in (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP):
                _LOG.warning("%s cannot be locked: start no second run there.", self._path.parent)
                return file
            if error.errno not in (errno.EAGAIN, errno.EACCES, errno.ENOENT):
                file.close()
                raise
        file.close()
        return None

    def release(self) -> None:
        if sys.platform == "win32":
            # Windows removes no open file, which also protects the next holder's.
            self._file.close()
        with suppress(OSError):
            self._path.unlink()
        self._file.close()
        with suppress(OSError):
            for folder in self._created:
                folder.rmdir()


def _lock(file: BinaryIO) -> None:
    if sys.platform == "win32":
        import msvcrt

        msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
