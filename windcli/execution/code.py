"""A fingerprint of the code that computes results."""

import ast
import hashlib
import json
import sys
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from importlib.util import find_spec
from pathlib import Path

from windcli.core.files import file_digest
from windcli.core.imports import imported_names
from windcli.core.plugins import Plugin, plugin_file
from windcli.core.settings import Component
from windcli.execution.script_code import class_digest
from windcli.models import Model

_PACKAGE = Path(__file__).resolve().parents[1]
_PRESENTATION = ("cli", "reports")
_LIBRARIES = (
    "numpy", "scipy", "pandas", "numba", "llvmlite", "scikit-learn", "lightgbm", "cmaes", "moocore",
    "pywavelets",
)  # fmt: skip
_OPTIONAL = "torch"


@cache
def code_versions() -> dict[str, str]:
    """Return the versions of Python, the source and the libraries that affect results.

    Two installations that agree on these compute the same results.
    """
    own = {"Python": "{}.{}".format(*sys.version_info), "windcli source": source_digest(_PACKAGE)}
    with suppress(PackageNotFoundError):
        own[_OPTIONAL] = version(_OPTIONAL).partition("+")[0]
    return own | {name: version(name) for name in _LIBRARIES}


def code_difference(ours: Mapping[str, str], theirs: Mapping[str, str]) -> str:
    """Describe how a worker's versions differ from ours, or return '' if they do not.

    The text continues a sentence whose subject is the worker.
    """
    differences = [
        f"{name} {theirs.get(name)}, not {own}"
        for name, own in ours.items()
        if theirs.get(name) != own and (name in theirs or name != _OPTIONAL)
    ]
    if not differences:
        return ""
    found = "; ".join(differences) if theirs else "it cannot import this windcli"
    return f"runs other code ({found}). Install the same versions there, and start it again."


def source_digest(package: Path, left_out: Collection[str] = _PRESENTATION) -> str:
    """Return a digest of a package's Python files, without the subpackages in `left_out`."""
    digest = hashlib.sha256()
    for name in sorted(path.relative_to(package).as_posix() for path in package.rglob("*.py")):
        if name.split("/")[0] not in left_out:
            digest.update(name.encode() + (package / name).read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:16]


def imported_by(plugin: Plugin) -> set[str]:
    """Return the modules and packages that a plugin imports, apart from Python's own."""
    return imported_names(plugin.source)


def plugin_digests(plugin: Plugin) -> list[str]:
    """Return a digest of the plugin, and one of each module or package that it imports."""
    names = imported_by(plugin) - {*_LIBRARIES, _OPTIONAL, "sklearn", "pywt"}
    digests = [plugin.checksum + plugin.beside_checksum]
    for spec in filter(None, map(find_spec, sorted(names))):
        if folders := spec.submodule_search_locations:
            digests += [source_digest(Path(folder), ()) for folder in folders]
        elif spec.origin and Path(spec.origin).is_file():
            digests.append(file_digest(Path(spec.origin)))
    return digests


class PluginCode:
    """Which plugins a task depends on, so that an edit of one leaves the others' tasks stored."""

    def __init__(self, plugins: Sequence[Plugin]) -> None:
        self._digests = {plugin: "".join(plugin_digests(plugin)) for plugin in plugins}
        self._words = {
            plugin: [json.dumps(word) for word in (*plugin.names, plugin.module)]
            for plugin in plugins
        }
        # A plugin that registers nothing can only be there to patch other code, so every task
        # depends on it.
        self._always = [plugin for plugin in plugins if not plugin.names]
        self._needs = {
            plugin: [other for other in plugins if other.names & _constants(plugin.source)]
            for plugin in plugins
        }

    def digests(self, identity: str) -> list[str]:
        """Return the digests of the plugins that a task's identity names, directly or not."""
        used = self._always + [
            plugin for plugin, words in self._words.items() if any(w in identity for w in words)
        ]
        for plugin in used:
            used += [other for other in self._needs[plugin] if other not in used]
        return sorted({self._digests[plugin] for plugin in used})


@cache
def _installed_version(library: str) -> str:
    return version(library).partition("+")[0]


def _constants(source: str) -> set[object]:
    return {node.value for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Constant)}


def outside_source(component: Component) -> str | None:
    """Return a text that changes with a component's third-party code or weights, if it has any.

    It becomes part of a task's identity.
    """
    if component.is_built_in:
        revision = component.revision_used() if isinstance(component, Model) else None
        parts = [*map(_installed_version, component.libraries), revision]
        return " ".join(filter(None, parts)) or None
    return type(component).__module__ if plugin_file(component) else class_digest(type(component))
