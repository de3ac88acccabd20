"""A task's outcome as bytes: one line of JSON, and then the raw memory of its arrays.

Reading it runs no code. Saved models use a zip file instead, but writing one would take longer
than a small task itself.
"""

import json
import math
from typing import Any

import numpy as np

from windcli.core.state import State, Stored, as_plain


def pack(state: State) -> bytes:
    buffers: list[bytes] = []
    size = 0

    def describe(value: Any) -> Any:
        nonlocal size
        if isinstance(value, Stored):
            return as_plain(value)
        if isinstance(value, np.generic):
            return value.item()
        if not isinstance(value, np.ndarray):
            raise TypeError(f"a state holds arrays and JSON values, not {type(value).__name__}")
        if value.dtype.kind in "OV":
            raise TypeError(f"a state holds no arrays of {value.dtype}")
        buffers.append(value.tobytes())
        start, size = size, size + value.nbytes
        return {"$array": [value.dtype.str, value.shape, start]}

    header = json.dumps(state, default=describe).encode()
    return b"".join([header, b"\n", *buffers])


def unpack(content: bytes) -> State:
    end = content.index(b"\n")

    def restore(mapping: dict[str, Any]) -> Any:
        if "$type" in mapping:
            return Stored.classes[mapping.pop("$type")](**mapping)
        if len(mapping) != 1 or "$array" not in mapping:
            return mapping
        dtype, shape, start = mapping["$array"]
        values = np.frombuffer(content, dtype, math.prod(shape), end + 1 + start)
        # The copy is aligned, and can be written to.
        return values.reshape(shape).copy()

    return json.loads(content[:end], object_hook=restore)
