"""Python files, named by the user, that register more components."""

import hashlib
import linecache
import os
import sys
import traceback
from collections.abc import Iterable
from contextlib import redirect_stdout
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType

from windcli.core.errors import InputError
from windcli.core.settings import Component

_MODULE_PREFIX = "windcli_plugin_"


@dataclass(frozen=True)
class Plugin:
    """A plugin carries its source, so that a worker needs no access to the file."""

    path: str
    source: str

    @classmethod
    def read(cls, path: str | Path) -> "Plugin":
        try:
            return cls(str(path), Path(path).read_text(encoding="utf-8-sig"))
        except (OSError, UnicodeDecodeError) as error:
            reason = getattr(error, "strerror", None) or "it is not UTF-8 text"
            raise InputError(f"cannot read the plugin {path}: {reason}. Check --plugin.") from None

    @property
    def checksum(self) -> str:
        return hashlib.sha256(self.source.encode()).hexdigest()

    def load(self) -> None:
        """Run the source, once per process."""
        name = _MODULE_PREFIX + self.checksum[:16]
        if name in sys.modules:
            return
        module = sys.modules[name] = ModuleType(name)
        module.__file__ = self.path
        linecache.cache[self.path] = (0, None, self.source.splitlines(True), self.path)
        try:
            with redirect_stdout(sys.stderr):
                exec(compile(self.source, self.path, "exec", dont_inherit=True), module.__dict__)
        except (Exception, SystemExit) as error:
            del sys.modules[name]
            frames = traceback.extract_tb(error.__traceback__)
            lines = [frame.lineno for frame in frames if frame.filename == self.path]
            line = lines[-1] if lines else getattr(error, "lineno", 1)
            raise InputError(
                f"{self.path}, line {line}: the plugin raised {type(error).__name__}: {error}"
            ) from error


def load_plugins(paths: Iterable[str | os.PathLike[str]] | None) -> tuple[Plugin, ...]:
    plugins = tuple(Plugin.read(Path(path)) for path in paths or ())
    for plugin in plugins:
        plugin.load()
    return plugins


def plugin_file(component: Component) -> str | None:
    """The name of the plugin file that defines a component, if one does."""
    module = type(component).__module__
    if not module.startswith(_MODULE_PREFIX):
        return None
    return Path(str(sys.modules[module].__file__)).name
