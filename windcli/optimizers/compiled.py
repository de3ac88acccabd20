"""Loops that Numba compiles on their first call, so that reading a config never imports it."""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

Loop = TypeVar("Loop", bound=Callable[..., Any])


def compiled(loop: Loop) -> Loop:
    """Division by zero gives infinity or NaN, with no warning. Indexes are not checked."""
    kernel: Callable[..., Any] | None = None

    @wraps(loop)
    def call(*arguments: Any) -> Any:
        nonlocal kernel
        if kernel is None:
            kernel = _compile(loop)
        return kernel(*arguments)

    return cast(Loop, call)


def _compile(loop: Callable[..., Any]) -> Callable[..., Any]:
    import numba

    try:
        return numba.njit(loop, cache=True, error_model="numpy")
    except RuntimeError:
        # Neither the package nor the home folder is writable, so there is no place for a cache.
        return numba.njit(loop, error_model="numpy")
