"""Error correction (Li 2016): the error at the origin is added to the forecast."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from windcli.core.arrays import Floats, Indexes
from windcli.core.registry import Registry
from windcli.core.settings import Component
from windcli.core.state import State, Stored
from windcli.forecasting.forecaster import Forecast, Wrapper
from windcli.forecasting.known import KnownPanel
from windcli.forecasting.rows import Rows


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
        "persistence": "windcli.forecasting.wrappers.corrected:PersistentError",
        "damped": "windcli.forecasting.wrappers.corrected:DampedError",
    },
)


@dataclass(frozen=True)
class CorrectedState(Stored):
    inner: Any
    correction: State


@dataclass(frozen=True)
class Corrected(Wrapper[CorrectedState]):
    correction: Correction

    def fit(self, panel: KnownPanel, rows: Rows, rng: np.random.Generator) -> CorrectedState:
        inner = self.inner.fit(panel, rows, rng)
        before = self._origin_errors(inner, panel, rows)
        after = panel.outcomes(rows) - self.inner.predict(inner, panel, rows).mean
        known = np.isfinite(before + after)
        learned = self.correction.fit(before[known], after[known], rows.leads[known])
        return CorrectedState(inner, learned)

    def predict(self, state: CorrectedState, panel: KnownPanel, rows: Rows) -> Forecast:
        factors = self.correction.factors(state.correction, rows.leads)
        shift = factors * self._origin_errors(state.inner, panel, rows)
        limits = panel.floor(rows), panel.ceiling(rows)
        forecast = self.inner.predict(state.inner, panel, rows)
        return forecast.mapped(lambda values: (values + shift).clip(*limits))

    def _origin_errors(self, inner: Any, panel: KnownPanel, rows: Rows) -> Floats:
        """Return the error of the nearest forecast of each origin's newest measurement."""
        first, places = rows.distinct_origins()
        origins, schedule = rows[first], panel.schedule
        newest = origins.origins - schedule.delay
        nearest = Rows(origins.series, newest - schedule.leads[0], newest)
        return (panel.now(origins) - self.inner.predict(inner, panel, nearest).mean)[places]

    def history_rows(self, state: CorrectedState, panel: KnownPanel) -> int:
        return super().history_rows(state, panel) + panel.schedule.leads[0]
