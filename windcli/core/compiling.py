"""Compiling kernels with Numba. Import this, and the kernels, only where they are called."""

import math
import pickle
import zlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

import numpy as np
from numba import njit
from numpy.typing import DTypeLike, NDArray

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

_CACHE_LINE = 64
_OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True}
_SHARED_CODE = zlib.crc32(
    Path(__file__).read_bytes() + Path(__file__).with_name("lanes.py").read_bytes()
)


def kernel(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Compile at the first call, and keep the code on disk for later runs.

    Numba caches beside the source, or else in the user's cache folder. Where neither can be
    written, or a cached file is damaged, the kernel is compiled in memory.
    """
    # Numba watches the kernel's own file alone, but the name is part of its cache's key.
    # It also unpickles an old index before it sees that it is stale, which fails once a class in
    # the index has been renamed. So each version of the kernel's file gets an index of its own.
    source = Path(function.__code__.co_filename).read_bytes()
    function.__qualname__ += f"_{zlib.crc32(source, _SHARED_CODE):08x}"
    compiled = in_memory = njit(function, nogil=True, **_OPTIONS)
    with suppress(RuntimeError):
        compiled = njit(function, cache=True, nogil=True, **_OPTIONS)

    def call(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        nonlocal compiled
        try:
            return compiled(*args, **kwargs)
        except (OSError, EOFError, pickle.UnpicklingError):
            compiled = in_memory
            return compiled(*args, **kwargs)

    return call


def step(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """A function that only kernels call."""
    return njit(function, no_cpython_wrapper=True, **_OPTIONS)


def aligned_zeros(shape: tuple[int, ...], dtype: DTypeLike) -> NDArray[Any]:
    """Zeros that start on a cache line. A vector that straddles two takes twice as long."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    memory = np.zeros(size + _CACHE_LINE, np.uint8)
    start = -memory.ctypes.data % _CACHE_LINE
    return memory[start : start + size].view(dtype).reshape(shape)
