"""Python files, named by the user, that register more components."""

import hashlib
import importlib
import linecache
import os
import sys
import traceback
from collections.abc import Collection, Iterable
from contextlib import redirect_stdout
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType

from windcli.core.errors import InputError
from windcli.core.imports import modules_beside
from windcli.core.registry import ADDED
from windcli.core.settings import Component

_MODULE_PREFIX = "windcli_plugin_"
_FILE_NAMES: dict[str, str] = {}
_LOADED_FROM: dict[str, str] = {}
_REGISTERED: dict[str, set[tuple[str, str]]] = {}
_FOLDERS: list[str] = []
"""The plugins' folders, the newest first. They stand at the end of `sys.path`."""

_IMPORTED: dict[str, str] = {}
"""For each module from those folders, the `beside_checksum` of the last plugin to import it."""


@dataclass(frozen=True)
class Plugin:
    """A plugin carries its source, so that a worker needs no access to the file."""

    path: str
    source: str
    folder: str = ""
    beside: tuple[str, ...] = ()
    """The modules in its `folder` that it imports."""

    beside_checksum: str = ""

    @classmethod
    def read(cls, path: str | Path) -> "Plugin":
        try:
            source, folder = Path(path).read_text(encoding="utf-8-sig"), Path(path).resolve().parent
            modules = modules_beside(source, folder)
            return cls(str(path), source, str(folder), tuple(modules), _digest(modules.values()))
        except (OSError, UnicodeDecodeError) as error:
            reason = getattr(error, "strerror", None) or "it is not UTF-8 text"
            raise InputError(f"cannot read the plugin {path}: {reason}. Check --plugin.") from None

    @property
    def checksum(self) -> str:
        return hashlib.sha256(self.source.encode()).hexdigest()

    @property
    def module(self) -> str:
        return _MODULE_PREFIX + self.checksum[:16] + self.beside_checksum

    @property
    def names(self) -> set[str]:
        """The names of the components that it registered."""
        return {name for _, name in _REGISTERED.get(self.module, ())}

    def load(self) -> None:
        """Run the source, once per process. It takes the place of the file's earlier version."""
        name, place = self.module, os.path.realpath(self.path)
        if name in sys.modules:
            return
        if earlier := _LOADED_FROM.pop(place, None):
            _unload_with_subclasses(earlier)
        self._add_folder_to_path()
        known = set(ADDED)
        module = sys.modules[name] = ModuleType(name)
        module.__file__, _FILE_NAMES[name] = self.path, Path(self.path).name
        linecache.cache[self.path] = (0, None, self.source.splitlines(True), self.path)
        try:
            with redirect_stdout(sys.stderr):
                exec(compile(self.source, self.path, "exec", dont_inherit=True), module.__dict__)
        except (Exception, SystemExit) as error:
            _REGISTERED[name] = ADDED.keys() - known
            _unload(name)
            frames = traceback.extract_tb(error.__traceback__)
            lines = [frame.lineno for frame in frames if frame.filename == self.path]
            line = lines[-1] if lines else getattr(error, "lineno", 1)
            raise InputError(
                f"{self.path}, line {line}: the plugin raised {type(error).__name__}: {error}"
            ) from error
        _LOADED_FROM[place], _REGISTERED[name] = name, ADDED.keys() - known

    def _add_folder_to_path(self) -> None:
        """Let the plugin import the modules in its folder.

        The folder is searched last, so that a file named like a library does not hide it.
        """
        if not self.folder:
            return
        if self.folder in _FOLDERS or self.folder not in sys.path:
            rest = [folder for folder in sys.path if folder not in _FOLDERS]
            _FOLDERS[:] = dict.fromkeys([self.folder, *_FOLDERS])
            sys.path[:] = rest + _FOLDERS
        importlib.invalidate_caches()
        # In a notebook, the modules may be of an earlier version, or of another plugin's folder.
        if any(
            _IMPORTED.get(name, self.beside_checksum) != self.beside_checksum
            for name in self.beside
        ):
            _forget(self.beside, {self.folder, *_FOLDERS})
        _IMPORTED.update(dict.fromkeys(self.beside, self.beside_checksum))


def _digest(modules: Iterable[list[Path]]) -> str:
    contents = [file.read_bytes() for files in modules for file in files]
    return hashlib.sha256(b"\0".join(contents)).hexdigest()[:16] if contents else ""


def _forget(names: Collection[str], folders: Collection[str]) -> None:
    """Let these modules and packages be imported anew, if they came from one of the folders."""
    for name in names:
        module = sys.modules.get(name)
        places = [getattr(module, "__file__", None) or "", *getattr(module, "__path__", ())]
        if any(os.path.dirname(place) in folders for place in places):  # noqa: PTH120
            for own in [own for own in sys.modules if own.partition(".")[0] == name]:
                del sys.modules[own]


def _unload_with_subclasses(module: str) -> None:
    """Unload a plugin, and every plugin that subclasses one of its classes."""
    for key, entry in list(ADDED.items()):
        bases = {base.__module__ for base in getattr(entry, "__mro__", ())}
        if module in bases and key in ADDED and is_from_plugin(entry):
            _unload(entry.__module__)
    _unload(module)


def _unload(module: str) -> None:
    """Remove a plugin and the components that it defines.

    Classes from the modules that it imported stay, since those modules will not run again.
    """
    for key in _REGISTERED.pop(module, ()):
        if key in ADDED and (isinstance(ADDED[key], str) or ADDED[key].__module__ == module):
            del ADDED[key]
    sys.modules.pop(module, None)


def load_plugins(paths: Iterable[str | os.PathLike[str]] | None) -> tuple[Plugin, ...]:
    plugins = tuple(Plugin.read(Path(path)) for path in paths or ())
    for plugin in plugins:
        plugin.load()
    return plugins


def is_from_plugin(entry: object) -> bool:
    return getattr(entry, "__module__", None) in _FILE_NAMES


def plugin_file(component: Component) -> str | None:
    """Return the name of the plugin file that defines a component, if one does."""
    return _FILE_NAMES.get(type(component).__module__)
