"""The grid of a `sweep`."""

from collections.abc import Iterator, Mapping
from itertools import product
from math import prod
from typing import Any

from pydantic import BaseModel

from windcli.core.errors import InputError
from windcli.core.settings import Component
from windcli.experiment.merging import Raw, merge, nest

MAX_POINTS = 100_000
_ABSENT = object()


def lookup(settings: Any, dotted: str) -> Any:
    for name in dotted.split("."):
        if isinstance(settings, Component) and name == "name":
            settings = settings.name
        elif isinstance(settings, BaseModel) and name in type(settings).model_fields:
            settings = getattr(settings, name)
        else:
            return _ABSENT
    return settings


def has_key(settings: BaseModel, dotted: str) -> bool:
    return lookup(settings, dotted) is not _ABSENT


def all_keys(settings: BaseModel, prefix: str = "") -> Iterator[str]:
    for name in type(settings).model_fields:
        yield prefix + name
        if isinstance(value := getattr(settings, name), BaseModel):
            yield from all_keys(value, f"{prefix}{name}.")


def grid(raw: Raw, sweep: Mapping[str, tuple[Any, ...]]) -> Iterator[tuple[Raw, dict[str, Any]]]:
    """The raw settings at each point of the grid, with the values that were put in."""
    if prod(len(values) for values in sweep.values()) > MAX_POINTS:
        raise InputError(f"the sweep is over the limit of {MAX_POINTS:,} points. Thin it out.")
    for values in product(*sweep.values()):
        point = dict(zip(sweep, values, strict=True))
        changed = raw
        for dotted, value in point.items():
            changed = merge(changed, nest(dotted.split("."), value))
        yield changed, point


def cell(settings: BaseModel, dotted: str, written: Any) -> str | int | float:
    """A swept value for a table: a number where the setting is one, else text."""
    value = lookup(settings, dotted)
    if isinstance(value, int | float) and not isinstance(value, bool):
        return value
    return _text(written)


def _text(value: Any) -> str:
    if isinstance(value, Mapping):
        return " ".join(
            _text(item) if key == "name" else f"{key}={_text(item)}" for key, item in value.items()
        )
    if isinstance(value, list | tuple):
        return "+".join(map(_text, value)) or "none"
    return "none" if value is None else str(value)


def swept_label(label: str, swept: Mapping[str, Any]) -> str:
    """`ELM (hidden=5)`; a key keeps its full path where its last part would be ambiguous."""
    last = [dotted.rpartition(".")[2] for dotted in swept]
    names = [
        dotted if name == "name" or last.count(name) > 1 else name
        for dotted, name in zip(swept, last, strict=True)
    ]
    pairs = ", ".join(f"{name}={value}" for name, value in zip(names, swept.values(), strict=True))
    return f"{label} ({pairs})" if pairs else label
