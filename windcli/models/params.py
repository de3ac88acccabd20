"""The parameters that a config hands on to another library."""

import math
from contextlib import suppress
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator, JsonValue

_WORDS = {"true": True, "false": False, "none": None, "null": None}


def _read(params: Any) -> Any:
    typed = _typed(params)
    return {} if typed is None else typed


def _typed(value: Any) -> Any:
    """Guess the types of values that a config gives as text, since no field declares them."""
    if isinstance(value, dict):
        return {key: _typed(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [_typed(each) for each in value]
    if not isinstance(value, str):
        return value.item() if isinstance(value, np.generic) else value
    for kind in (int, float):
        with suppress(ValueError):
            if math.isfinite(number := kind(value)):
                return number
    return _WORDS.get(value.lower(), value)


Params = Annotated[dict[str, JsonValue], BeforeValidator(_read)]
