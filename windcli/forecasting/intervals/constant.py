"""The band that any interval method must beat."""

from typing import ClassVar

import numpy as np

from windcli.core.arrays import Floats
from windcli.core.state import State
from windcli.forecasting.intervals.base import Intervals, Outlook, default_held_out


class Constant(Intervals):
    """The same band around every forecast: two quantiles of the past errors."""

    title: ClassVar[str] = "constant"

    def held_out(self, rows: int, baseline: bool) -> int:
        return default_held_out(rows, baseline)

    def fit(self, learned: Outlook, calibration: Outlook) -> State:
        tail = (1 - self.level) / 2
        return {"offsets": np.quantile(calibration.errors, [tail, 1 - tail])}

    def bounds(self, state: State, outlook: Outlook, cutoff: int) -> tuple[Floats, Floats]:
        below, above = state["offsets"]
        return outlook.forecast + below, outlook.forecast + above
