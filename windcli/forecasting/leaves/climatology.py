"""The baseline that knows only the calendar."""

from typing import ClassVar

import numpy as np

from windcli.core.arrays import Floats, Indexes
from windcli.core.state import State
from windcli.forecasting.inputs.design import Column, Design, Role
from windcli.forecasting.known import KnownPanel
from windcli.forecasting.leaves.base import LeafModel, TrainingSet
from windcli.forecasting.leaves.baselines import OnOriginPower
from windcli.forecasting.rows import Rows

_DAYS_PER_YEAR = 365.25
_LEAST_DAYS_FOR_SEASON = 350


class _OnCalendar(OnOriginPower):
    """The model gets the target time, in days since 1970. Without times it gets 0."""

    def design(self, panel: KnownPanel, rows: Rows) -> Design:
        record, days = panel.record, np.zeros(len(rows))
        if record.step:
            days = (record.ends(rows.targets) - np.datetime64(0, "D")) / np.timedelta64(1, "D")
        return Design.of({Column(Role.CALENDAR, "day"): days}, rows, panel.now(rows))

    def lead_edges(self, training: TrainingSet) -> Indexes:
        return np.empty(0, dtype=np.int64)


class Climatology(LeafModel):
    """The mean power, with its daily cycle and, after a year of training, its yearly one."""

    title: ClassVar[str] = "climatology"
    leaf = _OnCalendar

    def fit(self, inputs: Floats, target: Floats, rng: np.random.Generator) -> State:
        days, places, counts = np.unique(inputs[:, 0], return_inverse=True, return_counts=True)
        span = float(np.ptp(days))
        cycles = [1.0, 0.5] * (span >= 2) + [_DAYS_PER_YEAR] * (span >= _LEAST_DAYS_FOR_SEASON)
        if not cycles:
            return {"cycles": [], "weights": target.mean(keepdims=True)}
        # A cycle that the step cannot resolve gives a constant column, which rcond drops.
        means = np.bincount(places, target) / counts
        return {"cycles": cycles, "weights": np.linalg.lstsq(_waves(days, cycles), means, 1e-6)[0]}

    def predict(self, state: State, inputs: Floats) -> Floats:
        return _waves(inputs[:, 0], state["cycles"]) @ state["weights"]


def _waves(days: Floats, cycles: list[float]) -> Floats:
    angles = [2 * np.pi * (days / length % 1) for length in cycles]
    return np.column_stack([np.ones(len(days)), *map(np.sin, angles), *map(np.cos, angles)])
