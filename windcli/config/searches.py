"""Which keys of the main method's search space the compared methods and ablations inherit."""

from collections.abc import Collection
from typing import Any

from pydantic import ValidationError

from windcli.config import sweeps
from windcli.core.errors import InputError
from windcli.forecasting.merging import Raw, is_chosen
from windcli.forecasting.method import Method
from windcli.forecasting.search.space import Space
from windcli.forecasting.search_settings import default_space


def check_space(method: Method, swept: Collection[str] = ()) -> None:
    """Refuse a search space that is invalid, or that shares a key with the sweep."""
    if method.used_search is None:
        return
    for key in method.used_search.space:
        if key in swept and method.search and method.search.space:
            raise InputError("this key is swept too. Keep one.", ("search", "space", key))
        if key in swept:
            raise InputError(
                "the model's default space has this key too. List the others under search.space.",
                ("sweep", key),
            )
    Space(method)


def narrowed(raw: Raw, changes: Raw) -> Raw:
    """Remove from the inherited search space the keys that the method lacks or `changes` set."""
    search = raw.get("search")
    if not isinstance(search, dict) or not isinstance(space := search.get("space") or {}, dict):
        return raw
    try:
        method = Method.model_validate(
            {key: value for key, value in raw.items() if key not in ("search", "label")}
        )
    except ValidationError:
        # The caller's own validation names the place.
        return raw
    chosen = [key for key in space if not _sets(changes, key.split("."))]
    kept = {
        key: values
        for key, values in space.items()
        if _sets(changes, ["search", "space", key])
        or not (_sets(changes, key.split(".")) or _lacks(method, key, chosen))
    }
    if kept or (not space and ("search" in changes or default_space(method.model))):
        return raw | {"search": search | {"space": kept}}
    return raw | {"search": None}


def _lacks(method: Method, key: str, space: Collection[str]) -> bool:
    path = key.split(".")
    depth = 3 if path[:2] in (["model", "members"], ["decomposition", "then"]) else 2
    known = is_chosen(path[0], space) or sweeps.has_key(method, ".".join(path[:depth]))
    if path[0] == "components" and not method.by_component:
        return True
    return method.leaf.baseline or not known


def _sets(changes: Any, path: list[str]) -> bool:
    for name in path:
        if not isinstance(changes, dict):
            return name == "name"
        if name not in changes:
            return False
        changes = changes[name]
    return True
