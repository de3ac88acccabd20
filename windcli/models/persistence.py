"""The baseline of every run."""

from typing import ClassVar

import numpy as np

from windcli.core.arrays import Floats
from windcli.core.state import State
from windcli.models.base import Model


class Persistence(Model):
    """The power at the origin."""

    title: ClassVar[str] = "persistence"
    reads = "origin_power"
    clipped: ClassVar[bool] = False

    def fit(self, inputs: Floats, target: Floats, rng: np.random.Generator) -> State:
        return {}

    def predict(self, state: State, inputs: Floats) -> Floats:
        return inputs[:, 0].copy()
