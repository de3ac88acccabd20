"""A results folder. It replaces only files that are still as windcli wrote them."""

import os
import sys
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from fnmatch import fnmatchcase
from pathlib import Path

from windcli.core.errors import InputError
from windcli.core.files import file_digest, is_link, portable_names, safe_name, write_error
from windcli.execution.locking import FolderLock
from windcli.execution.manifest import PRIVATE, Manifest, read_manifest, write_manifest
from windcli.execution.swapping import Swap

_USUAL_FILES = ("run.json", "summary.csv", "report.html")
_WINDOWS = sys.platform == "win32"


class ResultsFolder:
    """A folder that one run at a time may write to, and whose files are replaced together."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._private = path / PRIVATE
        self.task_path = self._private / "tasks"
        self._swap = Swap(path)
        self._locked = False

    @classmethod
    def named(cls, name: str) -> "ResultsFolder":
        """Return the default results folder of the study with this name."""
        name = safe_name(name)
        return cls(Path("results", portable_names([name])[name] if _WINDOWS else name))

    def check(self, names: Collection[str] = _USUAL_FILES) -> None:
        """Refuse a folder in which someone else's file would be overwritten."""
        with self._reporting_os_errors():
            if self.path.exists() and not self.path.is_dir():
                raise InputError(f"{self.path} is a file. Give --out a folder.")
            self._check_private()
            refusal = self._refusal(names)
            if refusal and self._private.exists():
                # Another run, living or killed, may be half-way through replacing the files.
                with self.locked():
                    refusal = self._refusal(names)
            if refusal:
                raise InputError(refusal)

    def _check_private(self) -> None:
        """Refuse links in windcli's private subfolder.

        We write there without asking, so a link in a folder that someone else prepared could
        redirect the writes anywhere.
        """
        if (
            found := self._private
            if is_link(self._private)
            else _first_irregular_entry(self._private)
        ):
            raise InputError(
                f"{found} is a link or a special file, which windcli neither makes nor follows. "
                "Remove it, or choose another folder with --out."
            )

    def _refusal(self, names: Collection[str]) -> str:
        own = read_manifest(self._swap.manifest)
        for name in sorted(names):
            if obstacle := self._swap.obstacle(name, own):
                return (
                    f"{obstacle} {self._why_foreign(name, own)}, so windcli will not "
                    "overwrite it. Move it, or choose another folder with --out."
                )
        return ""

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Keep other runs out, after waiting for them and tidying up after a killed one."""
        if self._locked:
            yield
            return
        with self._reporting_os_errors():
            self._check_private()
            lock = FolderLock(self._private / "lock", self.path)
        self._locked = True
        try:
            with self._reporting_os_errors():
                self._swap.settle()
            yield
        finally:
            self._locked = False
            lock.release()

    def settle(self) -> None:
        """Make the folder safe to read: wait for a swap of its files, or finish a killed run's."""
        if self._swap.next_manifest.exists():
            with self.locked():
                pass

    @contextmanager
    def publishing(self, keep: Collection[str] = ()) -> Iterator[Path]:
        """Yield a scratch folder whose files replace the earlier results once all are written.

        Earlier files that are not written again are removed, unless they match a pattern
        in `keep`.
        """
        with self.locked(), self._reporting_os_errors():
            try:
                self._swap.staging.mkdir()
                yield self._swap.staging
                self._commit(keep)
            finally:
                self._swap.settle()

    def _commit(self, keep: Collection[str]) -> None:
        """Write the next manifest. From then on, the new results survive a kill of this process."""
        paths = sorted(path for path in self._swap.staging.rglob("*") if path.is_file())
        new = {path.relative_to(self._swap.staging).as_posix(): file_digest(path) for path in paths}
        self.check(new)
        kept = {
            name: digest
            for name, digest in read_manifest(self._swap.manifest).items()
            if any(fnmatchcase(name, pattern) for pattern in keep)
        }
        write_manifest(self._swap.next_manifest, kept | new)

    def _why_foreign(self, name: str, own: Manifest) -> str:
        if name in own:
            return "was changed after windcli wrote it"
        if self._swap.manifest.exists() and not own:
            return f"may be yours ({self._swap.manifest} is damaged)"
        return "was not written by windcli"

    @contextmanager
    def _reporting_os_errors(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            # A result that another program holds may not even be readable.
            path = Path(str(error.filename or self.path))
            named = path.is_relative_to(self.path) and not path.is_relative_to(self._private)
            raise write_error(path if named else self.path, error) from error


def _first_irregular_entry(folder: Path) -> Path | None:
    """Return the first thing below `folder` that is neither a plain file nor a plain folder."""
    folders = [folder]
    while folders:
        # Another run may be tidying up.
        with suppress(FileNotFoundError, NotADirectoryError), os.scandir(folders.pop()) as entries:
            for entry in entries:
                if is_link(entry) or not (entry.is_file() or entry.is_dir()):
                    return Path(entry.path)
                if entry.is_dir():
                    folders.append(Path(entry.path))
    return None
