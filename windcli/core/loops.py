"""Loops that load Numba at their first call, so that importing their module stays cheap."""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

Loop = TypeVar("Loop", bound=Callable[..., Any])


def compiled(loop: Loop) -> Loop:
    """Compile the function with Numba at its first call.

    Division by zero then gives infinity or NaN with no warning, and indexes are not checked.
    """
    ready: Callable[..., Any] | None = None

    @wraps(loop)
    def call(*arguments: Any) -> Any:
        nonlocal ready
        if ready is None:
            from windcli.core.compiling import kernel

            ready = kernel(loop)
        return ready(*arguments)

    return cast(Loop, call)
