"""What is audited: a command in a scratch folder, or a function in this process."""

import os
import shlex
import shutil
import signal
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from windcli.core.errors import InputError
from windcli.core.files import is_link
from windcli.core.text import listed
from windcli.datasets.cells.table import Cells
from windcli.datasets.files.formats import read_cells
from windcli.datasets.files.frames import frame_as_path
from windcli.datasets.settings import FileSettings
from windcli.workflows.program_audit.data import Values

Program = Callable[[Values], Cells]
"""Runs on data with these values, and returns the table of its forecasts."""

EXAMPLE = "--command 'python theirs.py {data} {out}'"
_OUTPUT = "forecasts.csv"
_OPERATORS = ("|", "||", "&", "&&", ";", "<", ">", ">>", "2>", "2>&1")
_MOST_BYTES, _MOST_ENTRIES = 100_000_000, 2000
_LAST_LINES = 6


class ProgramError(InputError):
    """The program failed, took too long, or gave no table."""


@dataclass(frozen=True)
class Command:
    words: list[str]
    data_name: str
    write_data: Callable[[Values], bytes]
    timeout: float
    beside: list[Path]
    """The files and folders here of which each run gets copies, as relative paths."""

    def __call__(self, values: Values) -> Cells:
        """Run the program in a new folder, so that it finds nothing that an earlier run stored."""
        with TemporaryDirectory(prefix="windcli-audit-", ignore_cleanup_errors=True) as name:
            work, data, out, log = (Path(name, part) for part in ("work", "data", "out", "log"))
            for folder in (work, data, out):
                folder.mkdir()
            for path in self.beside:
                with suppress(OSError):
                    (work / path).mkdir() if path.is_dir() else shutil.copy(path, work / path)
            (data / self.data_name).write_bytes(self.write_data(values))
            if any("{out}/" in word for word in self.words):
                (out / _OUTPUT).mkdir()
            words = [
                _reachable(word, work)
                .replace("{data}", str(data / self.data_name))
                .replace("{out}", str(out / _OUTPUT))
                for word in self.words
            ]
            self._run(words, work, log)
            return _read_output(out, work, self.beside)

    def _run(self, words: list[str], folder: Path, log: Path) -> None:
        found = shutil.which(folder / words[0]) if os.sep in words[0] else shutil.which(words[0])
        if not found:
            raise ProgramError(
                f"there is no program '{self.words[0]}' that can be run. Start the command with "
                f"one, as in {EXAMPLE}."
            )
        with log.open("wb") as sink:
            try:
                process = subprocess.Popen(
                    [Path(found).absolute(), *words[1:]],
                    cwd=folder,
                    # A script that shows a plot would otherwise wait for its window to close.
                    env=os.environ | {"MPLBACKEND": "Agg", "PWD": str(folder)},
                    stdin=subprocess.DEVNULL,
                    stdout=sink,
                    stderr=sink,
                    start_new_session=True,
                )
            except OSError as error:
                raise ProgramError(
                    f"cannot start '{self.words[0]}': {error.strerror}. Name its interpreter "
                    f"first, as in {EXAMPLE}."
                ) from None
            try:
                code = process.wait(self.timeout)
            except subprocess.TimeoutExpired:
                raise ProgramError(
                    f"the program was stopped after {self.timeout:g} s. If it needs longer, raise "
                    f"--timeout.{_last_lines(log)}"
                ) from None
            finally:
                _stop(process)
        if code:
            raise ProgramError(
                f"the program failed with exit code {code}. It must run in a copy of this folder, "
                f"with no input from the keyboard.{_last_lines(log)}"
            )


def split_command(text: str) -> list[str]:
    """Return the words of a command, as a shell would split them. Nothing is expanded."""
    try:
        words = shlex.split(text.replace("\\", "\\\\") if sys.platform == "win32" else text)
    except ValueError as error:
        raise InputError(f"--command: {str(error).lower()}. Check its quotes.") from None
    for word in (word for word in words if word in _OPERATORS):
        raise InputError(
            f"--command runs without a shell, so '{word}' has no meaning. Put the steps in a "
            "script, and name that."
        )
    for mark, job in (("{data}", "read the data from"), ("{out}", "write its forecasts to")):
        if not any(mark in word for word in words):
            raise InputError(
                f"--command has no {mark}. The program must {job} the path that windcli puts "
                f"there, as in {EXAMPLE}."
            )
    return words


def files_beside(words: list[str]) -> list[Path]:
    """Return what a script may open by a relative path: as much of this folder as limits allow.

    The folders of the files that the command names come first, and small files before large ones.
    """
    named = [Path(word).parent for word in words if os.path.isfile(word)]  # noqa: PTH113
    first = {folder for path in named for folder in (path, *path.parents)}
    found: list[Path] = []
    folders, room = [Path()], _MOST_BYTES
    while folders and len(found) < _MOST_ENTRIES:
        folder = folders.pop(0)
        with suppress(OSError):
            entries = [path for path in folder.iterdir() if _is_wanted(path)]
            for path in sorted(entries, key=lambda path: path.stat().st_size)[:_MOST_ENTRIES]:
                if path.is_dir():
                    folders.insert(0 if path in first else len(folders), path)
                    found.append(path)
                elif (size := path.stat().st_size) <= room:
                    room -= size
                    found.append(path)
    return found


def _is_wanted(path: Path) -> bool:
    if path.name.startswith(".") or path.name in ("__pycache__", "node_modules"):
        return False
    if path.is_dir():
        marks = (path / "pyvenv.cfg", path / "conda-meta")
        return not (is_link(path) or any(map(os.path.exists, marks)))
    return path.is_file()


def _reachable(word: str, work: Path) -> str:
    """Make a relative path absolute if the scratch folder has no copy of its file."""
    flag, equals, path = word.rpartition("=") if word.startswith("-") else ("", "", word)
    if path and os.path.lexists(path) and (".." in path or not os.path.lexists(work / path)):
        return f"{flag}{equals}{Path(path).absolute()}"
    return word


def _stop(process: "subprocess.Popen[bytes]") -> None:
    """End the program and the processes that it has started."""
    if sys.platform == "win32":
        if process.poll() is None:
            subprocess.run(["taskkill", "/F", "/T", "/PID", str(process.pid)], capture_output=True)
    else:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(process.pid, signal.SIGKILL)
    process.wait()


def _last_lines(log: Path) -> str:
    with log.open("rb") as file:
        file.seek(max(0, log.stat().st_size - 2000))
        lines = [line for line in file.read().decode(errors="replace").splitlines() if line.strip()]
    return "\n  ".join([" Its output ended with:", *lines[-_LAST_LINES:]]) if lines else ""


def _read_output(out: Path, work: Path, beside: list[Path]) -> Cells:
    """Read the program's table. It may have added a suffix to the path, or made it a folder."""
    files = sorted(path for path in out.rglob("*") if path.is_file() and path.stat().st_size)
    tables = [path for path in files if path.suffix in (".csv", ".xlsx", ".parquet", ".txt")]
    files = [out / _OUTPUT] if out / _OUTPUT in files else tables or files
    if len(files) > 1:
        raise ProgramError(
            f"the program wrote {listed([path.name for path in files])} to {{out}}. Make it write "
            "one table there."
        )
    if not files:
        written = {path.relative_to(work) for path in work.rglob("*") if path.is_file()}
        others = sorted(str(path) for path in written - set(beside) if path.suffix != ".pyc")
        raise ProgramError(
            "the program wrote nothing to {out}. Make it write its forecasts to that path"
            + (f"; it wrote {listed(others, 4)}." if others else ".")
        )
    return _cells(str(files[0]))


def _cells(path: str) -> Cells:
    try:
        return read_cells(FileSettings(path=(path,)))[0]
    except InputError as error:
        raise ProgramError(f"the program's output is no table of forecasts: {error}") from None


@dataclass(frozen=True)
class Function:
    function: Callable[[Any], Any]
    make_frame: Callable[[Values], Any]

    def __call__(self, values: Values) -> Cells:
        frame = self.make_frame(values)
        try:
            table = self.function(frame)
        except Exception as error:
            raise ProgramError(f"the function failed: {type(error).__name__}: {error}") from error
        if table is None:
            raise ProgramError("the function returned nothing. Return a table of its forecasts.")
        with frame_as_path(table, "forecasts") as path:
            return _cells(path)
