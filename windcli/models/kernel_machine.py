"""What KELM and LSSVM share: kernel ridge regression, exact or on centres."""

from typing import ClassVar

import numpy as np
from pydantic import Field

from windcli.core.arrays import Floats
from windcli.core.errors import InputError
from windcli.core.state import State
from windcli.models.base import Search, TunableModel
from windcli.models.gaussian import GaussianModel, gaussian_state, kernel
from windcli.models.kernel_search import KernelSearch
from windcli.models.nystrom import Spectrum, fit_facts, make_basis, spread_centres
from windcli.models.rowwise import chunks


class KernelMachine(GaussianModel, TunableModel):
    """Least squares with a Gaussian kernel. An optimizer searches `gamma` and `sigma2`."""

    biased: ClassVar[bool]

    gamma: float = Field(100, ge=1e-6, le=1e10, description="The inverse of the ridge penalty.")
    exact_rows: int = Field(
        5000,
        ge=0,
        le=12_000,
        description="The fit is exact up to this many training rows, and uses `centres` beyond.",
    )
    centres: int = Field(
        200, ge=1, le=2000, description="Rows that stand for all in a search or a large fit."
    )
    validation: float = Field(
        0.25,
        gt=0,
        le=0.9,
        description="The last share of the training rows, on which a search scores candidates.",
    )

    def fit(self, inputs: Floats, target: Floats, rng: np.random.Generator) -> State:
        return self.fit_with(self.gamma, self.width(inputs), inputs, target)

    def search(self, inputs: Floats, target: Floats, rng: np.random.Generator) -> Search:
        return KernelSearch(self, inputs, target)

    def fit_with(self, gamma: float, sigma2: float, inputs: Floats, target: Floats) -> State:
        exact = len(inputs) <= self.exact_rows
        state = (self._fit_exactly if exact else self._fit_centres)(gamma, sigma2, inputs, target)
        return {**state, "facts": fit_facts(exact, len(inputs), state) | {"gamma": gamma}}

    def _fit_exactly(self, gamma: float, sigma2: float, inputs: Floats, target: Floats) -> State:
        from scipy.linalg import cho_factor, cho_solve

        rows = len(inputs)
        # The factorisation reads one triangle, and overwrites it.
        system = np.zeros((rows, rows))
        for chunk in chunks(rows, rows):
            system[chunk, : chunk.stop] = kernel(inputs[chunk], inputs[: chunk.stop], sigma2)
        np.fill_diagonal(system, 1 + 1 / gamma)
        try:
            factor = cho_factor(system.T, overwrite_a=True, check_finite=False)
        except np.linalg.LinAlgError:
            raise InputError(
                f"with gamma {gamma:g} and sigma2 {sigma2:g} the kernel system is singular. "
                "Lower gamma."
            ) from None
        sides = np.column_stack([target, np.ones(rows)])
        for_target, for_ones = cho_solve(factor, sides, check_finite=False).T
        # The bias is what makes the weights sum to zero, the first row of LSSVM's system.
        bias = for_target.sum() / for_ones.sum() if self.biased else 0.0
        return gaussian_state(inputs.copy(), sigma2, for_target - bias * for_ones, bias)

    def _fit_centres(self, gamma: float, sigma2: float, inputs: Floats, target: Floats) -> State:
        basis = make_basis(spread_centres(inputs, self.centres), sigma2)
        (weights,), (bias,) = Spectrum(basis, inputs, target, self.biased).solve(np.array([gamma]))
        return gaussian_state(basis.centres, sigma2, weights, bias)
