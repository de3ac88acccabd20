"""Kernel extreme learning machine."""

import numpy as np
from pydantic import Field

from windcli.core.arrays import Floats
from windcli.core.state import State
from windcli.models.base import Model


class Kelm(Model):
    """Kernel extreme learning machine: solves `(K + I / gamma) a = y` with a Gaussian kernel."""

    gamma: float = Field(100, gt=0, description="The inverse of the ridge penalty.")
    sigma2: float = Field(1, gt=0, description="The kernel's squared width.")

    def _kernel(self, inputs: Floats, centres: Floats) -> Floats:
        distances = (inputs**2).sum(axis=1)[:, None] + (centres**2).sum(axis=1)
        return np.exp((2 * inputs @ centres.T - distances) / (2 * self.sigma2))

    def fit(self, inputs: Floats, target: Floats, rng: np.random.Generator) -> State:
        system = self._kernel(inputs, inputs) + np.eye(len(inputs)) / self.gamma
        return {"centres": inputs, "weights": np.linalg.solve(system, target)}

    def predict(self, state: State, inputs: Floats) -> Floats:
        return self._kernel(inputs, state["centres"]) @ state["weights"]
