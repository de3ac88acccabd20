"""The JSON schema of a config, with which an editor completes and checks its keys.

Pydantic's own schema knows neither the registries nor the short forms, such as a bare name.
"""

from collections.abc import Container
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic.fields import FieldInfo

from windcli.config.settings import Config, DataSettings, LabelledMethod
from windcli.core.registry import Registry
from windcli.core.settings import Settings
from windcli.forecasting.method import COMPONENTS
from windcli.forecasting.search_settings import SearchSettings

Schema = dict[str, Any]

_TYPES = {
    bool: ["boolean"],
    int: ["integer"],
    float: ["number"],
    str: ["string", "number"],
    NoneType: ["null"],
}
_BOUNDS = {"ge": "minimum", "gt": "exclusiveMinimum", "le": "maximum", "lt": "exclusiveMaximum"}


def config_schema() -> Schema:
    schema = _settings(Config, COMPONENTS)
    for key, entry in (("compare", LabelledMethod), ("cases", DataSettings)):
        schema["properties"][key]["additionalProperties"] = _settings(entry, COMPONENTS)
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "windcli config",
        "type": "object",
        "required": ["model"],
        "anyOf": [{"required": ["dataset"]}, {"required": ["cases"]}],
        **schema,
        "definitions": {key: _component(registry) for key, registry in COMPONENTS.items()},
    }


def _settings(kind: type[Settings], components: Container[str] = ()) -> Schema:
    """Return a section's schema. It has no `type`, since a section may have a short form."""
    properties = {
        name: {"description": field.description or ""}
        | ({"allOf": [{"$ref": f"#/definitions/{name}"}]} if name in components else _field(field))
        for name, field in kind.model_fields.items()
    }
    return {"properties": properties, "additionalProperties": False}


def _component(registry: Registry[Any]) -> Schema:
    names = [*registry, "none"]
    choices = []
    for name in registry:
        own = _settings(registry.get(name))
        own["properties"]["name"] = {}
        named = {"type": "object", "properties": {"name": {"const": name}}, "required": ["name"]}
        choices.append({"if": named, "then": own})
    # A change under `compare` may leave out the name that it inherits.
    section = {"type": "object", "properties": {"name": {"enum": names}}, "allOf": choices}
    return {"anyOf": [{"enum": [*names, None]}, section]}


def _field(field: FieldInfo) -> Schema:
    bounds = {
        keyword: getattr(rule, name)
        for rule in field.metadata
        for name, keyword in _BOUNDS.items()
        if hasattr(rule, name)
    }
    return _annotation(field.annotation) | bounds


def _annotation(kind: Any) -> Schema:
    origin, arguments = get_origin(kind), get_args(kind)
    if origin is Annotated:
        return _annotation(arguments[0])
    if origin is Literal:
        return {"enum": list(arguments)}
    if origin in (Union, UnionType):
        return {"anyOf": [_annotation(argument) for argument in arguments]}
    if origin is tuple:
        return {"items": _annotation(arguments[0])}
    if isinstance(kind, type) and issubclass(kind, Settings):
        return _settings(kind, COMPONENTS if kind is SearchSettings else ())
    return {"type": _TYPES[kind]} if kind in _TYPES else {}
