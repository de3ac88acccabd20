"""Radial basis function network (Moody and Darken 1989)."""

from typing import ClassVar

import numpy as np
from pydantic import Field

from windcli.core.arrays import Floats
from windcli.core.state import State
from windcli.models.gaussian import GaussianModel, gaussian_state, kernel
from windcli.models.linear import Linear

# k-means sees at most this many rows, evenly spread in time.
_CLUSTERED_ROWS = 20_000


class Rbf(GaussianModel):
    """Radial basis function network: Gaussian units at k-means centres, then least squares."""

    random: ClassVar[bool] = True

    hidden: int = Field(20, ge=1, le=1000, description="Gaussian units.")
    ridge: float = Field(1e-3, gt=0, description="Penalty on the squared output weights.")

    def fit(self, inputs: Floats, target: Floats, rng: np.random.Generator) -> State:
        from sklearn.cluster import KMeans

        sample = inputs[:: -(-len(inputs) // _CLUSTERED_ROWS)]
        centres = np.unique(sample, axis=0)
        if len(centres) > self.hidden:
            means = KMeans(self.hidden, n_init=1, random_state=int(rng.integers(2**31)))
            centres = means.fit(sample).cluster_centers_
        sigma2 = self.width(inputs)
        output = Linear(ridge=self.ridge).fit(kernel(inputs, centres, sigma2), target, rng)
        return gaussian_state(centres, sigma2, output["weights"], output["intercept"])
