"""A results folder. It replaces only files that its manifest says windcli wrote."""

import json
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from windcli.core.errors import InputError
from windcli.core.files import safe_name, write_atomically, write_error

_USUAL_FILES = (
    "config.yaml",
    "run.json",
    "metrics.csv",
    "summary.csv",
    "forecasts.csv",
    "runs.csv",
)


class ResultsFolder:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._private = path / ".windcli"
        self._manifest = self._private / "manifest.json"

    @classmethod
    def named(cls, name: str) -> "ResultsFolder":
        return cls(Path("results") / safe_name(name))

    def check(self, names: Iterable[str] = _USUAL_FILES) -> None:
        """Refuse a folder in which someone else's file would be overwritten."""
        if self.path.exists() and not self.path.is_dir():
            raise InputError(f"{self.path} is a file. Give --out a folder.")
        for name in sorted(set(names) - self._own_files()):
            if (self.path / name).exists():
                raise InputError(
                    f"{self.path / name} was not written by windcli, which will not overwrite it. "
                    "Move it, or choose another folder with --out."
                )

    @contextmanager
    def publishing(self) -> Iterator[Path]:
        """A scratch folder whose files replace the earlier results once all are written."""
        try:
            self._private.mkdir(parents=True, exist_ok=True)
            staging = Path(tempfile.mkdtemp(prefix="staging-", dir=self._private))
            try:
                yield staging
                self._adopt(staging)
            finally:
                shutil.rmtree(staging, ignore_errors=True)
        except OSError as error:
            raise write_error(self.path, error) from error

    def _own_files(self) -> set[str]:
        return set(json.loads(self._manifest.read_bytes())) if self._manifest.exists() else set()

    def _adopt(self, staging: Path) -> None:
        new = {
            path.relative_to(staging).as_posix() for path in staging.rglob("*") if path.is_file()
        }
        self.check(new)
        old = self._own_files()
        write_atomically(self._manifest, json.dumps(sorted(old | new)).encode())
        for name in new:
            (self.path / name).parent.mkdir(parents=True, exist_ok=True)
            (staging / name).replace(self.path / name)
        for name in old - new:
            (self.path / name).unlink(missing_ok=True)
        write_atomically(self._manifest, json.dumps(sorted(new)).encode())
