"""The base of every settings model, and of every component."""

import operator
from functools import partial
from typing import Annotated, Any, ClassVar, TypeVar

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    SerializerFunctionWrapHandler,
    ValidationError,
    model_serializer,
    model_validator,
)

from windcli.core.errors import InputError, Key, suggest

Item = TypeVar("Item")


def _as_list(value: Any) -> Any:
    if value is None:
        return ()
    return value if isinstance(value, list | tuple) else (value,)


OneOrMore = Annotated[tuple[Item, ...], BeforeValidator(_as_list)]
"""A list, for which a single value may stand."""


def newer_key(default: Any, description: str, **limits: Any) -> Any:
    """Return a field that is dumped only where it is set.

    A saved model's identifier is a hash of its settings. So a key that releases 0.1 and 0.2 lack
    must not appear at its default, or a refitted model could not go on with its log.
    """
    unset = partial(operator.eq, default)
    return Field(default, description=description, exclude_if=unset, **limits)


class Settings(BaseModel):
    """Frozen settings that refuse unknown keys."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        defer_build=True,
    )

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, values: Any) -> Any:
        if isinstance(values, dict):
            for key in values:
                if key not in cls.model_fields:
                    hint = suggest(str(key), cls.model_fields)
                    raise InputError(f"unknown key '{key}'. {hint}", (key,))
        return values


class Component(Settings):
    """Settings with the code that they control. A registry gives the class its name."""

    name: ClassVar[str] = ""
    title: ClassVar[str] = ""
    """The spelling for method labels, such as `ELM`. Default: the name in capitals."""

    libraries: ClassVar[tuple[str, ...]] = ()
    """The optional packages that it runs on, by their names on PyPI."""

    @property
    def is_built_in(self) -> bool:
        return type(self).__module__.startswith("windcli.")

    @classmethod
    def display_name(cls) -> str:
        return cls.title or cls.name.upper()

    @model_serializer(mode="wrap")
    def _with_name(self, handler: SerializerFunctionWrapHandler) -> dict[str, Any]:
        return {"name": self.name, **handler(self)}


def explain(error: ValidationError) -> InputError:
    """Turn pydantic's first complaint into a plain message with the path of its key."""
    first = error.errors(include_url=False)[0]
    key: Key = first["loc"]
    cause = first.get("ctx", {}).get("error")
    if isinstance(cause, InputError):
        return InputError(str(cause), key + cause.key)
    if cause is not None:
        return InputError(str(cause), key)
    if first["type"] == "missing":
        return InputError(f"the key '{key[-1]}' is required. Add it.", key)
    if first["type"] in ("model_type", "dict_type"):
        return InputError(f"expected keys with values, but got {first['input']!r}.", key)
    demand = first["msg"].replace("Input should", "the value should").split(", unable")[0]
    return InputError(f"{demand[0].lower()}{demand[1:]}, but is {first['input']!r}.", key)
