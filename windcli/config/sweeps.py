"""The grid of a `sweep`."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from math import prod
from typing import Any

from pydantic import BaseModel

from windcli.core.errors import InputError
from windcli.core.text import value_text
from windcli.forecasting.merging import ABSENT, Raw, components_first, lookup, with_key
from windcli.forecasting.method import COMPONENTS, component_keys

MAX_POINTS = 100_000


def has_key(settings: BaseModel, dotted: str) -> bool:
    return lookup(settings, dotted) is not ABSENT


def all_keys(settings: BaseModel, prefix: str = "") -> Iterator[str]:
    for name in type(settings).model_fields:
        yield prefix + name
        if isinstance(value := getattr(settings, name), BaseModel):
            yield from all_keys(value, f"{prefix}{name}.")


def grid(
    raw: Raw, sweep: Mapping[str, tuple[Any, ...]], seeds: int = 1
) -> Iterator[tuple[Raw, dict[str, Any]]]:
    """Yield the raw settings at each point of the grid, with the values that were put in."""
    if seeds * prod(len(values) for values in sweep.values()) > MAX_POINTS:
        raise InputError(f"the sweep is over the limit of {MAX_POINTS:,} points. Thin it out.")
    for changed, point in _points(raw, sweep, components_first(sweep)):
        yield changed, {dotted: point[dotted] for dotted in sweep if dotted in point}


def _points(
    raw: Raw, sweep: Mapping[str, tuple[Any, ...]], order: Sequence[str]
) -> Iterator[tuple[Raw, dict[str, Any]]]:
    if not order:
        yield raw, {}
        return
    dotted, path = order[0], order[0].split(".")
    setting = path[0] in COMPONENTS and path[1:] not in ([], ["name"])
    if setting and path[1] not in component_keys(path[0], raw.get(path[0])):
        yield from _points(raw, sweep, order[1:])
        return
    for value in sweep[dotted]:
        for changed, point in _points(with_key(raw, path, value), sweep, order[1:]):
            yield changed, {dotted: value} | point


def may_have_key(settings: BaseModel, dotted: str, swept: Collection[str]) -> bool:
    """Return whether the settings have the key, or can get it from a component that is swept in."""
    kind, _, rest = dotted.partition(".")
    chosen = kind in swept or (f"{kind}.name" in swept and has_key(settings, f"{kind}.name"))
    return has_key(settings, dotted) or (kind in COMPONENTS and chosen and "." not in rest)


def cell(settings: BaseModel, dotted: str, written: Any) -> str | int | float:
    """Return a swept value for a table: a number where the setting is one, else text."""
    value = lookup(settings, dotted)
    if isinstance(value, int | float) and not isinstance(value, bool):
        return value
    return value_text(written)


def swept_label(label: str, swept: Mapping[str, Any]) -> str:
    """Return a label such as `ELM (hidden=5)`.

    A key keeps its full path where its last part would be ambiguous.
    """
    last = [dotted.rpartition(".")[2] for dotted in swept]
    names = [
        dotted if name == "name" or last.count(name) > 1 else name
        for dotted, name in zip(swept, last, strict=True)
    ]
    pairs = ", ".join(f"{name}={value}" for name, value in zip(names, swept.values(), strict=True))
    return f"{label} ({pairs})" if pairs else label
