"""Putting a folder's new files in the place of its old ones: all of them, or none."""

import os
import shutil
import sys
from contextlib import suppress
from pathlib import Path

from windcli.core.errors import InputError
from windcli.core.files import file_digest, is_link, write_error
from windcli.execution.manifest import PRIVATE, Manifest, read_manifest


class Swap:
    """New files wait in `staging`, and count as committed once `next_manifest` lists them."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._private = path / PRIVATE
        self.staging = self._private / "staging"
        self.manifest = self._private / "manifest.json"
        self.next_manifest = self._private / "next.json"
        self._earlier = self._private / "earlier"
        self._digests: dict[tuple[int, ...], str] = {}

    def settle(self) -> None:
        """Move committed files into place and drop uncommitted ones.

        This is safe to interrupt and to repeat.
        """
        if self.next_manifest.exists():
            old, new = read_manifest(self.manifest), read_manifest(self.next_manifest)
            if new:
                self._swap(old, new)
            self.next_manifest.unlink(missing_ok=True)
        self._tidy()

    def _swap(self, old: Manifest, new: Manifest) -> None:
        """Replace all files or, if one of them cannot be replaced, none."""
        path = self.path
        try:
            for name in [*new, *sorted(old.keys() - new.keys())]:
                path = self.path / name
                staged = name in new and (self.staging / name).is_file()
                if (staged or name not in new) and not self.obstacle(name, old):
                    if path.exists():
                        _keep_copy(path, self._earlier / name)
                    if staged:
                        _move(self.staging / name, path)
                    else:
                        path.unlink(missing_ok=True)
            path = self.manifest
            self.next_manifest.replace(path)
        except OSError as error:
            self._undo(old, new)
            raise InputError(f"{write_error(path, error)} Nothing was replaced.") from error
        for name in old.keys() - new.keys():
            self._remove_empty_folders(name)

    def _undo(self, old: Manifest, new: Manifest) -> None:
        """Put the old files back. If this is killed at any step, `_swap` can still finish."""
        for name in old.keys() | new.keys():
            path = self.path / name
            if self.obstacle(name, new):
                continue
            if path.exists() and old.get(name) != new[name]:
                _move(path, self.staging / name)
            if not path.exists() and (self._earlier / name).is_file():
                _move(self._earlier / name, path)
            self._remove_empty_folders(name)
        self.next_manifest.unlink()
        self._tidy()

    def _tidy(self) -> None:
        for folder in (self.staging, self._earlier):
            shutil.rmtree(folder, ignore_errors=True)
        for part in self._private.glob(".*.part"):
            part.unlink()

    def _remove_empty_folders(self, name: str) -> None:
        if not self.obstacle(name, {}):
            with suppress(OSError):
                for folder in Path(name).parents[:-1]:
                    (self.path / folder).rmdir()

    def obstacle(self, name: str, own: Manifest) -> Path | None:
        """Return the user's file or link that is in the way of writing `name`, if there is one."""
        for part in reversed(Path(name).parents[:-1]):
            folder = self.path / part
            if is_link(folder) or folder.is_file():
                return folder
        path = self.path / name
        if not os.path.lexists(path):
            return None
        regular = name in own and path.is_file() and not path.is_symlink()
        return None if regular and self._digest(path) == own[name] else path

    def _digest(self, path: Path) -> str:
        facts = path.stat()
        version = (facts.st_ino, facts.st_size, facts.st_mtime_ns, facts.st_ctime_ns)
        if version not in self._digests:
            self._digests[version] = file_digest(path)
        return self._digests[version]


def _move(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    source.replace(target)


def _keep_copy(source: Path, copy: Path) -> None:
    copy.parent.mkdir(parents=True, exist_ok=True)
    copy.unlink(missing_ok=True)
    # A second name takes no space, but on Windows it could not be removed while the file is held.
    if sys.platform != "win32":
        with suppress(OSError):
            copy.hardlink_to(source)
    if not copy.exists():
        shutil.copy2(source, copy)
