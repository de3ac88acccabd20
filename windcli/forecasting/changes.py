"""Changes that turn a method into one of its parts: a blend's member, or a component's method."""

from collections.abc import Collection, Mapping
from typing import Any

from pydantic import ValidationError

from windcli.core.errors import InputError, at_key
from windcli.core.registry import Registry, is_none
from windcli.core.settings import Settings, explain
from windcli.decompositions import DECOMPOSITIONS
from windcli.forecasting.inputs.settings import Inputs
from windcli.forecasting.wrappers.corrected import CORRECTIONS
from windcli.models import MODELS
from windcli.optimizers import OPTIMIZERS

Changes = dict[str, Any]

_REGISTRIES: dict[str, Registry[Any]] = {
    "decomposition": DECOMPOSITIONS,
    "model": MODELS,
    "optimizer": OPTIMIZERS,
    "correction": CORRECTIONS,
}


def read_changes(entries: Any, keys: Collection[str], example: str) -> dict[str, Changes]:
    """Check changes by their labels, and write out the defaults of whatever they name."""
    if not isinstance(entries, Mapping):
        raise InputError(f"expected the keys to change under each name, as in '{example}'.")
    read: dict[str, Changes] = {}
    for label, changes in entries.items():
        with at_key(label):
            if not isinstance(changes, Mapping | None):
                raise InputError(f"expected the keys to change, as in '{example}'.")
            read[str(label)] = {key: _read(key, own, keys) for key, own in (changes or {}).items()}
    return read


def _read(key: str, change: Any, keys: Collection[str]) -> Any:
    with at_key(key):
        if key not in keys:
            raise InputError(
                f"'{key}' cannot be set here. Choose from {', '.join(keys)}, and set anything "
                "else for the whole method."
            )
        if key == "inputs":
            try:
                return Inputs.model_validate(change).model_dump(mode="json", exclude_unset=True)
            except ValidationError as error:
                raise explain(error) from None
        if key in _REGISTRIES and not _changes_settings(change):
            return None if is_none(change) else _REGISTRIES[key].create(change)
        return change


def _changes_settings(change: Any) -> bool:
    return isinstance(change, Mapping) and "name" not in change


def changed(settings: Mapping[str, Any], changes: Changes) -> dict[str, Any]:
    """Apply changes. One with a `name` starts from the defaults, and one without keeps the rest."""
    result = dict(settings)
    for key, change in changes.items():
        old = settings.get(key)
        keeps = isinstance(old, Settings) and _changes_settings(change)
        result[key] = old.model_dump() | change if old and keeps else change
    return result
