"""Changing and reading settings by key, as `compare`, `--set`, a sweep and a search all do."""

from collections.abc import Collection, Iterable, Sequence
from typing import Any

from pydantic import BaseModel

from windcli.core.registry import Registry, is_none
from windcli.core.settings import Component
from windcli.decompositions.base import Then
from windcli.forecasting.method import COMPONENTS, Method

Raw = dict[str, Any]
ABSENT = object()

# Keys of one section that exclude each other: a change to one drops the other.
_RIVALS = {
    "split": {"test": "test_start", "test_start": "test"},
    "dataset": {"name": "path", "path": "name"},
}
_LABELLED = ("compare", "cases")


def lookup(settings: Any, dotted: str) -> Any:
    """Return the value of a dotted key, or `ABSENT`."""
    for key, inner in settings.inner_methods.items() if isinstance(settings, Method) else ():
        if dotted.startswith(prefix := "".join(f"{name}." for name in key)):
            return lookup(inner, dotted.removeprefix(prefix))
    for name in dotted.split("."):
        if isinstance(settings, Then) and name not in Then.model_fields:
            settings = settings.decomposition
        if isinstance(settings, Component) and name == "name":
            settings = settings.name
        elif isinstance(settings, BaseModel) and name in type(settings).model_fields:
            settings = getattr(settings, name)
        elif isinstance(settings, dict) and name in settings:
            settings = settings[name]
        else:
            return ABSENT
    return settings


def components_first(keys: Iterable[str]) -> list[str]:
    """Order dotted keys so that a component is chosen before its own settings are set."""
    return sorted(keys, key=lambda dotted: dotted.removesuffix(".name").count("."))


def is_chosen(kind: str, keys: Collection[str]) -> bool:
    """Tell whether dotted keys choose a component itself, and not only its settings."""
    return kind in keys or f"{kind}.name" in keys


def nest(path: Sequence[str], value: Any) -> Raw:
    """Nest a value under a path, so that `["a", "b"], 1` gives `{"a": {"b": 1}}`."""
    return {path[0]: nest(path[1:], value) if len(path) > 1 else value}


def with_key(raw: Raw, path: Sequence[str], value: Any) -> Raw:
    """Return the settings with one key set. The keys beside it stay, at any depth."""
    if path[0] == "components" and path[1:]:
        old = raw.get("components")
        numbered = {str(key): own for key, own in old.items()} if isinstance(old, dict) else {}
        return raw | {"components": _inside(numbered, path[1:], value)}
    if path[0] in COMPONENTS and path[2:] and isinstance(section := raw.get(path[0]), dict):
        return merge(raw, nest(path[:2], _inside(section.get(path[1]), path[2:], value)))
    return merge(raw, nest(path, value))


def _inside(old: Any, path: Sequence[str], value: Any) -> Any:
    if not path:
        return old | value if isinstance(old, dict) and isinstance(value, dict) else value
    old = _named(old) if isinstance(old, str | dict) else {}
    return old | {path[0]: _inside(old.get(path[0]), path[1:], value)}


def merge(base: Raw, changes: Raw) -> Raw:
    merged = dict(base)
    for key, change in changes.items():
        old = base.get(key)
        if key in COMPONENTS:
            merged[key] = _merge_component(old, change, COMPONENTS[key])
        elif key in (*_LABELLED, "sweep") and (not change or change == "none"):
            merged[key] = {}
        else:
            merged[key] = _merge_section(key, old, change)
    return merged


def _merge_section(key: str, old: Any, change: Any) -> Any:
    if key == "dataset":
        old, change = _named(old), _named(change)
    if key == "clean" and old and not isinstance(old, dict):
        old = {"rules": old}
    if not isinstance(old, dict) or not isinstance(change, dict) or key == "components":
        return change
    if key in _LABELLED:
        entries = old | {
            label: _merge_section("", old.get(label), entry) for label, entry in change.items()
        }
        removed = [label for label in old if change.get(label) == "none"]
        return {label: entry for label, entry in entries.items() if label not in removed}
    if key == "columns":
        return old | change
    if key == "space":
        return {name: each for name, each in (old | change).items() if each not in (None, "none")}
    rivals = _RIVALS.get(key, {})
    dropped = {rivals[name] for name in change if name in rivals and change[name]}
    return merge({name: value for name, value in old.items() if name not in dropped}, change)


def _named(spec: Any) -> Any:
    return {"name": spec} if isinstance(spec, str) else spec


def _merge_component(old: Any, change: Any, registry: Registry[Any]) -> Any:
    old, change = _named(old), _named(change)
    if not isinstance(old, dict) or not isinstance(change, dict) or is_none(change):
        return change
    name = change.get("name")
    if isinstance(name, str) and name != old.get("name") and name in registry:
        shared = registry.get(name).model_fields
        old = {key: value for key, value in old.items() if key in shared}
    return old | change
