"""Names for components. A component's module is imported when its name is first used."""

from collections.abc import Callable, Iterator, Mapping
from importlib import import_module
from typing import Any, Generic, TypeVar

from pydantic import ValidationError

from windcli.core.errors import InputError, suggest
from windcli.core.settings import Component, explain

Kind = TypeVar("Kind", bound=Component)


class Registry(Generic[Kind]):
    """The components of one kind, each given as a class or as `module:Class`."""

    def __init__(
        self,
        kind: str,
        base: type[Kind],
        entries: Mapping[str, str],
        hints: Mapping[str, str] | None = None,
    ) -> None:
        self.kind = kind
        self.base = base
        self._entries: dict[str, str | type[Kind]] = dict(entries)
        self._hints = dict(hints or {})

    def __iter__(self) -> Iterator[str]:
        return iter(self._entries)

    def __contains__(self, name: object) -> bool:
        return name in self._entries

    def add(self, name: str, component: str | type[Kind]) -> None:
        if name in self._entries or name == "none":
            raise InputError(f"the {self.kind} name '{name}' is taken. Choose another.")
        if not isinstance(component, str):
            if not issubclass(component, self.base):
                raise InputError(f"the {self.kind} '{name}' must subclass {self.base.__name__}.")
            component.name = name
        self._entries[name] = component

    def remove(self, name: str) -> None:
        del self._entries[name]

    def register(self, name: str) -> Callable[[type[Kind]], type[Kind]]:
        """A class decorator, for plugins."""

        def decorate(component: type[Kind]) -> type[Kind]:
            self.add(name, component)
            return component

        return decorate

    def get(self, name: str) -> type[Kind]:
        if name not in self._entries:
            hint = self._hints.get(name.casefold()) or suggest(name, self._entries)
            raise InputError(f"unknown {self.kind} '{name}'. {hint}", ("name",))
        entry = self._entries[name]
        if not isinstance(entry, str):
            return entry
        module, class_name = entry.split(":")
        component: type[Kind] = getattr(import_module(module), class_name)
        component.name = name
        self._entries[name] = component
        return component

    def create(self, spec: Any, **settings: Any) -> Kind:
        """A component from a name, a mapping with `name`, or an instance; `settings` win."""
        if isinstance(spec, self.base):
            if not settings:
                return spec
            spec = spec.model_dump()
        if isinstance(spec, str):
            spec = {"name": spec}
        if not isinstance(spec, Mapping) or not isinstance(spec.get("name"), str):
            example = next(iter(self))
            raise InputError(f"name the {self.kind}, as in '{example}' or '{{name: {example}}}'.")
        values = {**spec, **settings}
        try:
            return self.get(values.pop("name")).model_validate(values)
        except ValidationError as error:
            raise explain(error) from None

    def create_optional(self, spec: Any) -> Kind | None:
        return None if is_none(spec) else self.create(spec)


def is_none(spec: Any) -> bool:
    """Whether a config switches a component off."""
    name = spec.get("name", "") if isinstance(spec, Mapping) else spec
    return name is None or name in ("none", "None")
