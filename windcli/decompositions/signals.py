"""What the decompositions share: checking, scaling and completing a batch of signals."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from pydantic import ValidationError

from windcli.core.arrays import Floats
from windcli.core.errors import InputError
from windcli.core.settings import explain
from windcli.decompositions.base import Decomposition, chunks

_TRANSFORM_GROUP = 8


def apply(kind: type[Decomposition], signal: ArrayLike, **settings: Any) -> Floats:
    """Decompose each signal of (..., n) as a whole, into (..., components, n)."""
    try:
        decomposition = kind(protocol="whole_series", **settings)
    except ValidationError as error:
        problem = explain(error)
        raise InputError(f"{problem.key[0]}: {problem}", problem.key) from None
    values = _checked(signal)
    signals = values.reshape(-1, values.shape[-1])
    parts = [decomposition.decompose(signals[chunk]) for chunk in chunks(*signals.shape)]
    return np.concatenate(parts).reshape(*values.shape[:-1], -1, values.shape[-1])


def _checked(signal: ArrayLike) -> Floats:
    try:
        if np.iscomplexobj(signal):
            raise TypeError("it is complex")
        values = np.asarray(signal, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"the signal must be an array of real numbers, but: {error}") from None
    if isinstance(signal, np.ma.MaskedArray):
        values = np.where(signal.mask, np.nan, values)
    if values.ndim == 0 or values.size == 0:
        raise InputError(f"the signal has shape {values.shape}. Pass values as (..., n).")
    if not np.isfinite(values).all():
        place = np.argwhere(~np.isfinite(values))[0].tolist()
        raise InputError(f"the signal has no finite value at {place}. Fill or cut out its holes.")
    return values


def peaks(signals: Floats) -> Floats:
    """Return each signal's greatest magnitude, or 1, as (signals, 1), to scale the unit away."""
    peak = np.abs(signals).max(axis=1, keepdims=True)
    return np.where(peak > 0, peak, 1.0)


def in_whole_groups(signals: Floats) -> Floats:
    """Return a copy with rows of zeros added, so that a row's transform is the same in any batch.

    SciPy transforms rows in groups, and leftover rows with code that may round otherwise.
    """
    rows, length = signals.shape
    return np.concatenate([signals, np.zeros((-rows % _TRANSFORM_GROUP, length))])


def with_residual(components: Floats, signals: Floats) -> Floats:
    """Append the residual to components as (signals, components, count).

    They may cover only the last `count` values of the signals.
    """
    residual = signals[:, -components.shape[2] :]
    # One at a time, since the order of NumPy's sum depends on the array's shape.
    for index in range(components.shape[1]):
        residual = residual - components[:, index]
    return np.concatenate([components, residual[:, None]], axis=1)
