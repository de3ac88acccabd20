"""A config as written, with the place that each of its keys came from."""

import os
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from windcli.config.python_values import plain
from windcli.config.yaml_text import MAX_BYTES, decode, parse_yaml
from windcli.core.errors import InputError, Key, suggest
from windcli.core.settings import explain
from windcli.core.shell import quoted
from windcli.core.shipped import shipped_configs
from windcli.datasets.settings import map_paths
from windcli.forecasting.merging import Raw, merge, with_key

ConfigSource = str | os.PathLike[str] | Mapping[str, Any]
"""A path, the name of a shipped config, or the config itself."""


@dataclass(frozen=True)
class Document:
    """A raw config. `places` has the file and line, or the `--set`, that gave each key."""

    raw: Raw
    name: str
    places: dict[Key, str]

    def changed(self, changes: Raw) -> "Document":
        """Return the document with `changes` merged in.

        Their paths count from the working folder.
        """
        return replace(self, raw=merge(self.raw, _with_absolute_paths(changes, Path())))

    @contextmanager
    def locating(self, scope: Key = (), subject: str = "") -> Iterator[None]:
        """Add the file and the line to any error in the block.

        Keys under `scope` are tried first.
        """
        try:
            yield
        except (InputError, ValidationError) as raised:
            error = explain(raised) if isinstance(raised, ValidationError) else raised
            prefixes = [error.key[:length] for length in range(len(error.key), 0, -1)]
            candidates = [key for prefix in prefixes for key in (scope + prefix, prefix)]
            if scope == ("sweep",):
                dotted = [("sweep", ".".join(map(str, prefix))) for prefix in prefixes]
                candidates = dotted + candidates
            found = next((key for key in [*candidates, scope] if key and key in self.places), None)
            path = ".".join(part for part in error.key if isinstance(part, str))
            place = self.places[found] if found else self.name
            parts = (place, subject, path, f"{error}{_list_hint(place)}")
            raise InputError(": ".join(filter(None, parts))) from raised


def _list_hint(place: str) -> str:
    match = re.fullmatch(r"--set ([^=]+)=([^\[{'\"]+,.+)", place)
    return f" For a list, write --set {quoted(f'{match[1]}=[{match[2]}]')}." if match else ""


def read_document(source: ConfigSource | Document, overrides: Sequence[str] = ()) -> Document:
    """Read a config, and apply `overrides`, which are `key=value` texts as `--set` takes them."""
    pairs = (override.partition("=") for override in overrides)
    folder = {key.strip(): text for key, _, text in pairs}.get("folder")
    if folder is not None:
        folder = _override(Document({}, "config", {}), f"folder={folder}").raw["folder"]
    if isinstance(source, Document):
        document = source
    elif isinstance(source, Mapping):
        with Document({}, "config", {}).locating():
            raw = {"name": "run", **plain(source)}
        document = Document(
            _with_absolute_paths(raw, _data_folder(raw, Path(), folder)), "config", {}
        )
    elif isinstance(source, str | os.PathLike):
        document = _read_file(_find(source), folder)
    else:
        raise InputError(
            f"a config is a path, a name or a dict, but this is a {type(source).__name__}. "
            "Pass the config first, and then the data."
        )
    for override in overrides:
        document = _override(document, override)
    return document


def _find(source: str | os.PathLike[str]) -> Path:
    path, shipped = Path(source), shipped_configs()
    if path.is_file():
        return path
    if path.stem in shipped and path.parent in (Path(), Path("configs")):
        return shipped[path.stem]
    hint = f" Shipped configs run by name. {suggest(path.stem, shipped)}"
    raise InputError(f"there is no config file {path}. Check the path.{hint}")


def _data_folder(raw: Raw, home: Path, chosen: Any) -> Path:
    """Return the folder that data paths count from. `chosen` overrides the config's `folder`."""
    if isinstance(chosen, str):
        return Path(chosen).expanduser()
    own = raw.get("folder")
    return home / Path(own).expanduser() if isinstance(own, str) else home


def _read_file(path: Path, folder: Any) -> Document:
    name = str(path)
    try:
        with path.open("rb") as file:
            text = decode(file.read(MAX_BYTES + 1), name)
    except OSError as error:
        raise InputError(f"cannot read {name}: {error.strerror}.") from None
    raw, lines = parse_yaml(text, name)
    if not isinstance(raw, dict):
        raise InputError(
            f"{name} is no config: it needs keys such as 'dataset' and 'model'. "
            "'windcli init FILE' writes one for a data file."
        )
    # A section whose lines are all commented out keeps its defaults.
    raw = {key: item for key, item in raw.items() if item or key not in ("split", "inputs")}
    places = {key: f"{name}, line {line}" for key, line in lines.items()}
    anchored = _with_absolute_paths(
        {"name": path.stem, **raw}, _data_folder(raw, path.parent, folder)
    )
    return Document(anchored, name, places)


def _override(document: Document, override: str) -> Document:
    dotted, equals, text = override.partition("=")
    place = f"--set {override}"
    if not equals or not dotted.strip():
        raise InputError(f"{place}: write it as KEY=VALUE, as in model.hidden=40.")
    path = _key_path(dotted.strip(), document.raw)
    # Only lists, mappings and quoted text need YAML; a path may hold a '#' or a ': '.
    if text.lstrip()[:1] in tuple("[{'\"") or text.strip() in ("", "null", "~"):
        value, lines = parse_yaml(text, place)
    else:
        value, lines = text.strip(), {}
    replaced: list[Key] = [tuple(path)]
    # Mappings are merged, and their other keys keep their places. A list is replaced whole.
    replaced += [key for key in document.places if key[:-1] == replaced[0] and type(key[-1]) is int]
    places = {key: at for key, at in document.places.items() if key not in replaced}
    places = {tuple(path[:length]): place for length in range(1, len(path))} | places
    places |= {(*path, *key): place for key in [(), *lines]}
    # The document's own paths are absolute already.
    return Document(
        _with_absolute_paths(with_key(document.raw, path, value), Path()), document.name, places
    )


def _key_path(dotted: str, raw: Raw) -> list[str]:
    """Split at the dots, but not inside a sweep's or a space's key, or a label of the config."""
    if searched := re.fullmatch(r"((?:compare\..+\.)?search\.space)\.(.+)", dotted):
        return [*_key_path(searched[1], raw), searched[2]]
    section, _, rest = dotted.partition(".")
    if section in ("compare", "cases") and isinstance(raw.get(section), dict):
        for label in sorted(map(str, raw[section]), key=len, reverse=True):
            if f"{rest}.".startswith(f"{label}."):
                return [section, label, *rest[len(label) :].split(".")[1:]]
    return dotted.split(".", 1 if section == "sweep" else -1)


def _with_absolute_paths(raw: Raw, folder: Path) -> Raw:
    """Make every data path absolute, so that the config means the same from anywhere."""

    def absolute(path: Any) -> Any:
        if not isinstance(path, str | os.PathLike):
            return path
        return os.path.abspath(folder / Path(path).expanduser())  # noqa: PTH100 (keeps symlinks)

    return with_paths(raw, absolute)


def with_paths(raw: Raw, change: Callable[[Any], Any]) -> Raw:
    """Return a raw config with `change` applied to each path of a data file or of weights."""
    changed = _with_weights(raw, change)
    if isinstance(raw.get("dataset"), dict):
        changed["dataset"] = map_paths(raw["dataset"], change)
    if isinstance(raw.get("cases"), dict):
        changed["cases"] = {
            label: with_paths(case, change) if isinstance(case, dict) else case
            for label, case in raw["cases"].items()
        }
    if isinstance(sweep := raw.get("sweep"), dict) and isinstance(sweep.get("dataset.path"), list):
        changed["sweep"] = sweep | {"dataset.path": list(map(change, sweep["dataset.path"]))}
    return changed


def _with_weights(raw: Raw, change: Callable[[Any], Any]) -> Raw:
    """Apply `change` to each `weights` that is a path.

    It may also be a model's name, so it counts as a path only if it is absolute or a model lies
    there.
    """

    def changed(weights: Any) -> Any:
        if isinstance(weights, list):
            return list(map(changed, weights))
        if not isinstance(weights, str | os.PathLike):
            return weights
        path = change(weights)
        return (
            path if Path(weights).is_absolute() or Path(path, "config.json").is_file() else weights
        )

    def entry(key: object, value: Any) -> Any:
        if isinstance(value, dict):
            return _with_weights(value, change)
        return changed(value) if str(key).rpartition(".")[2] == "weights" else value

    return {key: entry(key, value) for key, value in raw.items()}
