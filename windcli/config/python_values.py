"""What Python users write in a config, as the values that YAML would give."""

import json
import os
from collections.abc import Iterator, KeysView, Mapping, Sequence, Set, ValuesView
from datetime import date, datetime, time, timedelta, tzinfo
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from windcli.core.durations import format_duration
from windcli.core.errors import InputError, at_key

Overrides = str | Sequence[str] | Mapping[str, Any]
"""`key=value` texts as `--set` takes them, or values by their dotted keys."""

_LISTS = (list, tuple, range, np.ndarray, pd.Series, pd.Index, KeysView, ValuesView, Iterator)
_LONGEST_LIST, _DEEPEST = 100_000, 20


def plain(value: Any, depth: int = 0) -> Any:
    """Return a copy made of dicts, lists, texts and numbers. Anything else stays as it is."""
    if depth > _DEEPEST:
        raise InputError(
            f"this is nested over the limit of {_DEEPEST} levels. Does it hold itself?"
        )
    if isinstance(value, pd.DataFrame):
        raise InputError("a table is no setting. Pass it beside the config, as data= or weather=.")
    if isinstance(value, Mapping):
        return dict(_entry(key, item, depth + 1) for key, item in value.items())
    if isinstance(value, np.ndarray) and not value.ndim:
        return _scalar(value[()])
    if isinstance(value, _LISTS):
        items = list(islice(value, _LONGEST_LIST + 1))
        if len(items) > _LONGEST_LIST:
            raise InputError(f"this list has over {_LONGEST_LIST:,} values. Give fewer.")
        return [plain(item, depth + 1) for item in items]
    if isinstance(value, Set):
        # A set's own order changes from one process to the next.
        return sorted(map(plain, value), key=lambda item: (len(str(item)), str(item)))
    return _scalar(value)


def _entry(key: Any, item: Any, depth: int) -> tuple[Any, Any]:
    key = _scalar(key)
    with at_key(key):
        return key, plain(item, depth)


def _scalar(value: Any) -> Any:
    if isinstance(value, np.datetime64):
        value = pd.Timestamp(value)
    elif isinstance(value, np.timedelta64 | pd.offsets.Tick | pd.offsets.Day):
        value = pd.Timedelta(value if isinstance(value, np.timedelta64) else value.nanos)
    if isinstance(value, np.generic):
        # By its text, since float32's 0.9 is 0.899999976 as a Python float.
        return float(str(value)) if isinstance(value, np.floating) else value.item()
    if isinstance(value, datetime):
        return str(value).removesuffix(" 00:00:00")
    if isinstance(value, time):
        return str(value) if value.second or value.microsecond or value.tzinfo else f"{value:%H:%M}"
    if isinstance(value, timedelta):
        return format_duration(value)
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    return str(value) if isinstance(value, date | tzinfo) else value


def assignments(overrides: Overrides) -> Sequence[str]:
    """Return the overrides as `key=value` texts."""
    if not isinstance(overrides, Mapping):
        return [overrides] if isinstance(overrides, str) else overrides
    return [
        f"{key}={json.dumps(value, ensure_ascii=False, default=str)}"
        for key, value in plain(overrides).items()
    ]
