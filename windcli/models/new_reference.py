"""Nielsen's reference forecast."""

from typing import ClassVar

import numpy as np

from windcli.core.arrays import Floats
from windcli.core.state import State
from windcli.models.base import Model


class NewReference(Model):
    """A blend of persistence and the mean, weighted by the autocorrelation (Nielsen 1998)."""

    title: ClassVar[str] = "new_reference"
    reads = "origin_power"

    def fit(self, inputs: Floats, target: Floats, rng: np.random.Generator) -> State:
        mean = target.mean()
        now, later = inputs[:, 0] - mean, target - mean
        spread = np.sqrt((now @ now) * (later @ later))
        return {"mean": float(mean), "correlation": float(now @ later / spread) if spread else 1.0}

    def predict(self, state: State, inputs: Floats) -> Floats:
        return state["correlation"] * inputs[:, 0] + (1 - state["correlation"]) * state["mean"]
