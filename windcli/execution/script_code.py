"""A fingerprint of a component that a script or a notebook defines."""

import dis
import hashlib
import inspect
import uuid
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

from windcli.core.files import file_digest


def class_digest(component: type) -> str:
    """Return a digest that changes when the code of a component's class does."""
    if component.__module__ != "__main__":
        return _definition(component)
    # Another cell can change a function or a value that the class reads, and leave the class.
    digest = hashlib.sha256()
    for part in _parts(component, set()):
        digest.update(part)
    return digest.hexdigest()


@cache
def _definition(defined: Any) -> str:
    try:
        return file_digest(Path(inspect.getfile(defined)))
    except (OSError, TypeError):
        # A class from a notebook has no file, so its results are reused only while it lives.
        return uuid.uuid4().hex


def _parts(value: Any, seen: set[int]) -> Iterator[bytes]:
    """Yield bytes that identify `value`.

    For code of the main script, they also cover the global names that it reads.
    """
    if id(value) in seen or isinstance(value, ModuleType):
        return
    seen.add(id(value))
    if not isinstance(value, type | FunctionType):
        yield _content(value)
    elif value.__module__ != "__main__":
        yield f"{value.__module__}.{value.__qualname__}".encode()
    else:
        yield _definition(value).encode()
        for inner in _members(value) if isinstance(value, type) else _globals(value):
            yield from _parts(inner, seen)


def _members(owner: type) -> list[Any]:
    members = [getattr(member, "fget", member) for member in vars(owner).values()]
    members = [getattr(member, "__func__", member) for member in members]
    return [*owner.__bases__, *(member for member in members if isinstance(member, FunctionType))]


def _globals(function: FunctionType) -> list[Any]:
    codes, names = [function.__code__], set[str]()
    for code in codes:
        names.update(i.argval for i in dis.get_instructions(code) if i.opname == "LOAD_GLOBAL")
        codes += [constant for constant in code.co_consts if isinstance(constant, CodeType)]
    return [function.__globals__[name] for name in sorted(names & function.__globals__.keys())]


def _content(value: Any) -> bytes:
    import cloudpickle

    with suppress(Exception):
        return cloudpickle.dumps(value)
    return type(value).__qualname__.encode()
