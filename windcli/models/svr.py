"""Support vector regression (Drucker et al. 1997)."""

from typing import ClassVar

import numpy as np
from pydantic import Field

from windcli.core.arrays import Floats
from windcli.core.state import State
from windcli.models.algebra import chunks
from windcli.models.base import SearchSpace
from windcli.models.gaussian import GaussianModel, gaussian_state
from windcli.models.nystrom import fit_facts, make_basis, spread_centres

# The loss's two corners are rounded over this range of errors, so that it has a curvature.
_ROUNDING = 1e-3
_MOST_STEPS = 200
_LEAST_GAIN = 1e-6


class Svr(GaussianModel):
    """Support vector regression with a Gaussian kernel, by LIBSVM."""

    search_space: ClassVar[SearchSpace] = {
        "c": {"from": 0.1, "to": 100.0, "log": True},
        "epsilon": {"from": 0.001, "to": 0.2, "log": True},
        "sigma2": {"from": 0.1, "to": 100.0, "log": True},
    }

    c: float = Field(10, ge=1e-6, le=1e4, description="The cost of errors beyond `epsilon`.")
    epsilon: float = Field(0.02, ge=0, description="Scaled errors up to this cost nothing.")
    exact_rows: int = Field(
        5000,
        ge=0,
        description="The fit is exact up to this many training rows, and uses `centres` beyond.",
    )
    centres: int = Field(
        200, ge=1, le=1000, description="How many rows represent the training set in a large fit."
    )

    def fit(self, inputs: Floats, target: Floats, rng: np.random.Generator) -> State:
        exact = len(inputs) <= self.exact_rows
        state = (self._fit_exactly if exact else self._fit_centres)(inputs, target)
        return {**state, "facts": fit_facts(exact, len(inputs), state)}

    def _fit_exactly(self, inputs: Floats, target: Floats) -> State:
        from sklearn.svm import SVR

        sigma2 = self.width(inputs)
        fitted = SVR(C=self.c, epsilon=self.epsilon, gamma=0.5 / sigma2).fit(inputs, target)
        weights, bias = fitted.dual_coef_[0].copy(), fitted.intercept_[0]
        return gaussian_state(fitted.support_vectors_, sigma2, weights, bias)

    def _fit_centres(self, inputs: Floats, target: Floats) -> State:
        """Solve the primal problem, by majorising the loss with a parabola in each row.

        Twice the loss is `|e - epsilon| + |e + epsilon|`, less a constant.
        """
        basis = make_basis(spread_centres(inputs, self.centres), self.width(inputs))
        size = len(basis.centres)
        features = np.ones((len(inputs), size + 1))
        for rows in chunks(len(inputs), size):
            features[rows, :size] = basis.features(inputs[rows])
        penalty = np.append(np.full(size, 2 / self.c), 0)
        solution: Floats = np.append(np.zeros(size), np.median(target))
        previous = np.inf
        for _ in range(_MOST_STEPS):
            errors = target - features @ solution
            upper, lower = (np.hypot(errors - side * self.epsilon, _ROUNDING) for side in (1, -1))
            cost = (upper + lower - 2 * self.epsilon).sum() + penalty @ solution**2 / 2
            if previous - cost < _LEAST_GAIN * cost:
                break
            previous, gram = cost, np.diag(penalty)
            roots = np.sqrt(1 / upper + 1 / lower)
            for rows in chunks(len(inputs), size):
                weighted = features[rows] * roots[rows, None]
                gram += weighted.T @ weighted
            pull = (target - self.epsilon) / upper + (target + self.epsilon) / lower
            solution = np.asarray(np.linalg.solve(gram, pull @ features), dtype=float)
        weights = basis.mixing @ solution[:-1]
        return gaussian_state(basis.centres, basis.sigma2, weights, solution[-1])
