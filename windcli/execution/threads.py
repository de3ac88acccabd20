"""One thread for each task: more would fight the other workers, and change the rounding."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import Any

from threadpoolctl import ThreadpoolController

_VARIABLES = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "BLIS_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)


def usable_cores() -> int:
    """Return the cores that this process may use, within its affinity and its container's quota."""
    return import_joblib().cpu_count()


def import_joblib(module: str = "joblib") -> Any:
    """Import joblib, and remove the environment variable that it sets on import."""
    unset = "joblib" not in sys.modules and "KMP_INIT_AT_FORK" not in os.environ
    imported = import_module(module)
    if unset:
        os.environ.pop("KMP_INIT_AT_FORK", None)
    return imported


@contextmanager
def one_thread() -> Iterator[None]:
    """Limit numerical libraries to one thread, also those that load later."""
    before = {name: os.environ.get(name) for name in _VARIABLES}
    libraries, had_torch = ThreadpoolController(), "torch" in sys.modules
    os.environ.update(dict.fromkeys(_VARIABLES, "1"))
    try:
        with libraries.limit(limits=1):
            yield
    finally:
        for name, value in before.items():
            if value is None:
                os.environ.pop(name, None)
            else:
                os.environ[name] = value
        # The caller's own work should not stay on one thread because a task loaded a library.
        known = {library.filepath: library.num_threads for library in libraries.lib_controllers}
        usual = max(known.values(), default=1)
        for library in ThreadpoolController().lib_controllers:
            if library.filepath not in known:
                library.set_num_threads(usual)
        if not had_torch and (torch := sys.modules.get("torch")):
            torch.set_num_threads(usual)
