"""Finished tasks, one file each."""

import hashlib
import json
import os
import re
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from windcli.core.files import write_error
from windcli.core.plugins import Plugin
from windcli.execution.code import PluginCode, code_versions
from windcli.execution.work import Task

SPARE_BYTES = 200_000_000
SPARE_SECONDS = 30 * 86_400
"""The limits on the size and the age of stored tasks that the latest run did not use.

Those tasks are kept so that going back to an earlier config costs nothing.
"""

_FILE_NAME = re.compile(r"[0-9a-f]{40}\.(task|part)")
_CHECKSUM_BYTES = 32
_BLOCK_BYTES = 4096


class TaskStore:
    """The stored tasks. A file starts with a digest of its key and content, which reveals damage.

    That also makes `fsync` needless. The caller holds the results folder's lock.
    """

    def __init__(self, path: Path, plugins: Sequence[Plugin]) -> None:
        self._path = path
        self._code = json.dumps(code_versions())
        self._plugins = PluginCode(plugins)
        self._stored = set(self._names())
        self._used: set[str] = set()

    def key(self, task: Task) -> str:
        """Return a digest of the task's identity and of all code that it depends on."""
        identity = json.dumps(task.identity)
        text = "".join([self._code, *self._plugins.digests(identity), identity])
        return hashlib.sha256(text.encode()).hexdigest()[:40]

    def holds(self, task: Task) -> bool:
        """Return whether the task has a file, even a damaged one. This needs no lock."""
        return f"{self.key(task)}.task" in self._stored

    def load(self, key: str) -> bytes | None:
        """Return the stored content, or None if it is missing or damaged."""
        name = f"{key}.task"
        self._used.add(name)
        if name not in self._stored:
            return None
        path = self._path / name
        try:
            with path.open("rb") as file:
                checksum, content = file.read(_CHECKSUM_BYTES), file.read()
        except OSError:
            return None
        with suppress(OSError):
            os.utime(path)
        return content if checksum == _checksum(key, content) else None

    def save(self, key: str, content: bytes) -> None:
        # Path objects would add half to the time that a small task takes to store.
        name, part = f"{key}.task", f"{self._path}/{key}.part"
        try:
            if not self._stored:
                self._path.mkdir(exist_ok=True)
            with open(part, "wb") as file:  # noqa: PTH123
                file.writelines((_checksum(key, content), content))
            os.replace(part, f"{self._path}/{name}")  # noqa: PTH105
        except OSError as error:
            with suppress(OSError):
                Path(part).unlink()
            raise write_error(self._path, error) from error
        self._stored.add(name)

    def clear(self) -> None:
        for name in self._stored:
            try:
                (self._path / name).unlink(missing_ok=True)
            except OSError as error:
                raise write_error(self._path, error) from error
        self._stored.clear()

    def prune(self) -> None:
        """Remove what this run did not use, apart from the most recently used."""
        with suppress(OSError):
            spare = [(self._path / name) for name in set(self._names()) - self._used]
            facts = {path: path.stat() for path in spare}
            size, oldest = 0, time.time() - SPARE_SECONDS
            for path in sorted(spare, key=lambda path: -facts[path].st_mtime):
                size += max(facts[path].st_size, _BLOCK_BYTES)
                if size > SPARE_BYTES or facts[path].st_mtime < oldest or path.suffix == ".part":
                    path.unlink()

    def _names(self) -> list[str]:
        paths = self._path.iterdir() if self._path.is_dir() else ()
        return [path.name for path in paths if _FILE_NAME.fullmatch(path.name)]


def _checksum(key: str, content: bytes) -> bytes:
    digest = hashlib.sha256(key.encode())
    digest.update(content)
    return digest.digest()
