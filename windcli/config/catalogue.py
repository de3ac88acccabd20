"""What there is to choose from: components with their settings, shipped configs and datasets."""

import inspect
import json
import re
from collections.abc import Sequence
from itertools import takewhile
from typing import Any

from pydantic_core import to_jsonable_python

from windcli.core.errors import InputError, suggest
from windcli.core.settings import Settings
from windcli.core.shipped import shipped_configs
from windcli.datasets.loading import BUNDLED
from windcli.forecasting.method import COMPONENTS

Catalogue = dict[str, list[dict[str, Any]]]


def catalogue() -> Catalogue:
    """Return the components, shipped configs and bundled datasets, by kind."""
    listed: Catalogue = {}
    for key, registry in COMPONENTS.items():
        classes = {name: registry.get(name) for name in registry}
        listed[f"{key.removesuffix('s')}s"] = [
            _entry(name, inspect.cleandoc(kind.__doc__ or "")) | {"settings": settings_of(kind)}
            for name, kind in classes.items()
        ]
    listed["configs"] = [
        _entry(name, _opening_comment(path.read_text("utf-8")))
        for name, path in shipped_configs().items()
    ]
    listed["datasets"] = [_entry(name, text) for name, text in BUNDLED.items()]
    return listed


def select(listed: Catalogue, names: Sequence[str]) -> Catalogue:
    """Keep the kinds and the entries that have one of these names."""
    known = [*listed, *(entry["name"] for entries in listed.values() for entry in entries)]
    for name in names:
        if name not in known:
            raise InputError(f"nothing is named '{name}'. {suggest(name, known)}")
    chosen = {
        kind: [entry for entry in entries if kind in names or entry["name"] in names]
        for kind, entries in listed.items()
    }
    return {kind: entries for kind, entries in chosen.items() if entries}


def settings_of(kind: type[Settings]) -> list[dict[str, Any]]:
    """Return each field's name, description and default, the last also as a config spells it."""
    settings = []
    for name, field in kind.model_fields.items():
        required = field.is_required()
        default = (
            None if required else field.get_default(call_default_factory=True, validated_data={})
        )
        default = to_jsonable_python(default)
        text = "none" if default is None else json.dumps(default).replace('"', "")
        settings.append(
            {
                "name": name,
                "description": field.description or "",
                "default": default,
                "default_text": "required" if required else text,
            }
        )
    return settings


def _entry(name: str, text: str) -> dict[str, Any]:
    paragraphs = [" ".join(paragraph.split()) for paragraph in text.split("\n\n")]
    summary = re.split(r"(?<!\bal\.)(?<!Eq\.)(?<=\.) ", paragraphs[0])[0]
    return {"name": name, "summary": summary, "description": "\n".join(paragraphs)}


def _opening_comment(text: str) -> str:
    lines = takewhile(lambda line: line.startswith("#"), text.splitlines())
    return "\n".join(line.removeprefix("#").strip() for line in lines)
