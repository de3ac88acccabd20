"""Names for components. A component's module is imported when its name is first used."""

from collections.abc import Callable, Iterator, Mapping
from importlib import import_module
from typing import Any, Generic, TypeVar

from pydantic import ValidationError

from windcli.core.errors import InputError, suggest
from windcli.core.settings import Component, explain

Kind = TypeVar("Kind", bound=Component)

ADDED: dict[tuple[str, str], Any] = {}
"""The components from outside windcli, by kind and name. A worker may get one before it has
imported its registry."""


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
        added = [name for kind, name in ADDED if kind == self.kind]
        return iter(dict.fromkeys([*self._entries, *added]))

    def __contains__(self, name: object) -> bool:
        return name in self._entries or (self.kind, name) in ADDED

    def add(self, name: str, component: str | type[Kind]) -> None:
        """Register a component.

        A user's component takes the place of a built-in one with the same name, so that a release
        can add names without breaking plugins.
        """
        earlier = ADDED.get((self.kind, name))
        if (earlier and not _is_redefinition(earlier, component)) or name == "none":
            raise InputError(f"the {self.kind} name '{name}' is taken. Choose another.")
        if not isinstance(component, str):
            if not issubclass(component, self.base):
                raise InputError(f"the {self.kind} '{name}' must subclass {self.base.__name__}.")
            component.name = name
        if _module(component).startswith("windcli."):
            self._entries[name] = component
        else:
            ADDED[self.kind, name] = component

    def remove(self, name: str) -> None:
        if ADDED.pop((self.kind, name), None) is None:
            del self._entries[name]

    def register(self, name: str) -> Callable[[type[Kind]], type[Kind]]:
        """Return a class decorator that registers a component under this name."""

        def decorate(component: type[Kind]) -> type[Kind]:
            self.add(name, component)
            return component

        return decorate

    def get(self, name: str) -> type[Kind]:
        if name not in self:
            hint = self._hints.get(name.casefold()) or suggest(name, self)
            raise InputError(f"unknown {self.kind} '{name}'. {hint}", ("name",))
        return _loaded(name, ADDED.get((self.kind, name)) or self._entries[name])

    def built_in(self, name: str) -> type[Kind]:
        """Return windcli's own component, even if a user's has taken its name."""
        return _loaded(name, self._entries[name])

    def is_users(self, name: str) -> bool:
        return (self.kind, name) in ADDED

    def is_replaced(self, name: str) -> bool:
        return self.is_users(name) and name in self._entries

    def create(self, spec: Any, **settings: Any) -> Kind:
        """Build a component from a name, a mapping with `name`, or an instance.

        `settings` override those in `spec`.
        """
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


def _loaded(name: str, entry: str | type[Kind]) -> type[Kind]:
    if not isinstance(entry, str):
        return entry
    module, class_name = entry.split(":")
    component: type[Kind] = getattr(import_module(module), class_name)
    component.name = name
    return component


def _module(component: str | type) -> str:
    return component.partition(":")[0] if isinstance(component, str) else component.__module__


def _is_redefinition(earlier: object, component: object) -> bool:
    """Return whether a class was only defined again, by a notebook's cell or a reloaded module."""
    return (
        isinstance(earlier, type)
        and isinstance(component, type)
        and earlier.__module__ == component.__module__
        and earlier.__qualname__ == component.__qualname__
    )


def is_none(spec: Any) -> bool:
    """Return whether a config switches a component off."""
    name = spec.get("name", "") if isinstance(spec, Mapping) else spec
    return name is None or name in ("none", "None")
