"""The binned power curve."""

from typing import ClassVar

import numpy as np
from pydantic import Field

from windcli.core.arrays import Floats
from windcli.core.state import State
from windcli.models.base import Model


class PowerCurve(Model):
    """Mean power in bins of the wind speed at the target time, interpolated."""

    title: ClassVar[str] = "power_curve"
    reads = "wind_speed"

    bin_width: float = Field(0.5, gt=0, description="Width of a bin, in m/s.")

    def fit(self, inputs: Floats, target: Floats, rng: np.random.Generator) -> State:
        speed = inputs[:, 0]
        _, bins, counts = np.unique(
            np.floor(speed / self.bin_width), return_inverse=True, return_counts=True
        )
        return {
            "speed": np.bincount(bins, speed) / counts,
            "power": np.bincount(bins, target) / counts,
        }

    def predict(self, state: State, inputs: Floats) -> Floats:
        return np.interp(inputs[:, 0], state["speed"], state["power"])
