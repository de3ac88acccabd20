"""Error correction (Li 2016): the error at the origin is added to the forecast."""

from typing import ClassVar

import numpy as np

from windcli.core.arrays import Floats, Indexes
from windcli.core.registry import Registry
from windcli.core.settings import Component
from windcli.core.state import State


class Correction(Component):
    """Decides how much of the error at the origin is expected to last until the target."""

    def fit(self, origin_errors: Floats, errors: Floats, leads: Indexes) -> State:
        """Both errors are the uncorrected model's, on training rows, and hold no NaN."""
        return {}

    def factors(self, state: State, leads: Indexes) -> Floats:
        raise NotImplementedError


class PersistentError(Correction):
    """Add the whole error at the origin, as Li 2016 does."""

    title: ClassVar[str] = "corrected"

    def factors(self, state: State, leads: Indexes) -> Floats:
        return np.ones(len(leads))


class DampedError(Correction):
    """Add the error at the origin times a factor from 0 to 1, fitted for each horizon.

    Under `origins: refit` the leads 1, 2-3, 4-7 and so on each share a factor.
    """

    title: ClassVar[str] = "damped"

    def fit(self, origin_errors: Floats, errors: Floats, leads: Indexes) -> State:
        groups = _octave(leads)
        products = np.bincount(groups, origin_errors * errors, minlength=1)
        squares = np.bincount(groups, origin_errors**2, minlength=1)
        return {"factors": (products / np.where(squares > 0, squares, np.inf)).clip(0, 1)}

    def factors(self, state: State, leads: Indexes) -> Floats:
        return state["factors"].take(_octave(leads), mode="clip")


def _octave(leads: Indexes) -> Indexes:
    return np.log2(leads).astype(np.intp)


CORRECTIONS = Registry(
    "correction",
    Correction,
    {
        "persistence": "windcli.forecasting.correction:PersistentError",
        "damped": "windcli.forecasting.correction:DampedError",
    },
)
