"""KELM (Huang et al. 2012) and LSSVM (Suykens and Vandewalle 1999), and their search."""

import hashlib
from collections.abc import Callable
from functools import cached_property, lru_cache
from typing import Any, ClassVar

import numpy as np
from pydantic import Field

from windcli.core.arrays import Floats, Indexes
from windcli.core.state import State
from windcli.models.base import Search, TunableModel
from windcli.models.gaussian import GaussianModel, gaussian_state, kernel, total_variance
from windcli.models.kernel_system import solve_system
from windcli.models.nystrom import Spectrum, fit_facts, make_basis, spread_centres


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
        200,
        ge=1,
        le=2000,
        description="How many rows represent the training set in a search or a large fit.",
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
        if not self.biased:
            (weights,) = solve_system(inputs, sigma2, gamma, target[None])
            return gaussian_state(inputs.copy(), sigma2, weights, 0.0)
        sides = np.array([target, np.ones(len(target))])
        for_target, for_ones = solve_system(inputs, sigma2, gamma, sides)
        # The bias is what makes the weights sum to zero, the first row of LSSVM's system.
        bias = for_target.sum() / for_ones.sum()
        return gaussian_state(inputs.copy(), sigma2, for_target - bias * for_ones, bias)

    def _fit_centres(self, gamma: float, sigma2: float, inputs: Floats, target: Floats) -> State:
        basis = make_basis(spread_centres(inputs, self.centres), sigma2)
        (weights,), (bias,) = Spectrum(basis, inputs, target, self.biased).solve(np.array([gamma]))
        return gaussian_state(basis.centres, sigma2, weights, bias)


class Kelm(KernelMachine):
    """Kernel extreme learning machine: solves `(K + I / gamma) a = y` with a Gaussian kernel.

    An optimizer searches `gamma` and `sigma2`.
    """

    biased: ClassVar[bool] = False


class Lssvm(KernelMachine):
    """Least squares support vector machine: Gaussian kernel ridge regression with a free bias.

    It solves `[[0, 1'], [1, K + I / gamma]] [b, a] = [0, y]`. An optimizer searches `gamma` and
    `sigma2`.
    """

    biased: ClassVar[bool] = True


# A candidate is log10 of gamma, and log10 of sigma2 over the inputs' total variance.
_LOWER = np.array([-1.0, -1.5])
_UPPER = np.array([8.0, 4.0])
_STEPS_PER_DECADE = np.array([16, 6])
# The predictions of the whole grid take 200 MB at this many rows.
_MOST_SCORED_ROWS = 5000

Scoring = Callable[..., Floats]


class KernelSearch(Search):
    """Fits the earlier rows on centres, and scores the later ones.

    Candidates snap to a fine grid. The first at a width computes every gamma's predictions, and
    the rest look theirs up.
    """

    def __init__(self, model: KernelMachine, inputs: Floats, target: Floats) -> None:
        rows = len(target)
        held_out = int(np.clip(round(rows * model.validation), 1, rows - 1))
        scored = slice(rows - held_out, rows, -(-held_out // _MOST_SCORED_ROWS))
        super().__init__(_LOWER.copy(), _UPPER.copy(), target, scored)
        self._model = model
        self._data = (inputs, target)
        self._variance = total_variance(inputs)
        self._predictions: dict[int, Floats] = {}
        self._gammas: dict[int, Floats] = _shared_cache(model, _digest(inputs, target))

    def predictions(self, candidates: Floats) -> Floats:
        cells = _snap(candidates).tolist()
        for width in {width for _, width in cells} - self._predictions.keys():
            self._predictions[width] = self._solve(width)
        return np.array([self._predictions[width][gamma] for gamma, width in cells])

    def scorer(self, score: Scoring, *arguments: Floats) -> Callable[[Floats], Floats]:
        """Return a function that gives `score(predictions, target, *arguments)` for each candidate.

        The scores are cached in the process, so searches of the same rows solve each width once.
        """
        known = _shared_cache(self._model, score, _digest(*self._data, *arguments))

        def scores(candidates: Floats) -> Floats:
            gammas, widths = _snap(candidates).T
            present, places = np.unique(widths, return_inverse=True)
            for width in set(present.tolist()) - known.keys():
                known[width] = score(self._solve(width), self.target, *arguments)
            return np.array([known[width] for width in present.tolist()])[places, gammas]

        return scores

    def fit(self, candidate: Floats) -> State:
        tuned = self.describe(candidate)
        return self._model.fit_with(tuned["gamma"], tuned["sigma2"], *self._data)

    def describe(self, candidate: Floats) -> dict[str, Any]:
        gamma, width = _snap(candidate).tolist()
        if width not in self._gammas:
            self._solve(width)
        return {"gamma": float(self._gammas[width][gamma]), "sigma2": self._sigma2(width)}

    @cached_property
    def _centres(self) -> Floats:
        return spread_centres(self._data[0][: self.rows.start], self._model.centres)

    def _sigma2(self, width: int) -> float:
        return self._variance * float(_grid(1)[width])

    def _solve(self, width: int) -> Floats:
        """Return the predictions as (gammas, scored rows)."""
        (inputs, target), fitted = self._data, slice(self.rows.start)
        basis = make_basis(self._centres, self._sigma2(width))
        spectrum = Spectrum(basis, inputs[fitted], target[fitted], self._model.biased)
        gammas = _grid(0)
        if len(target) <= self._model.exact_rows and spectrum.unexplained:
            # What the centres leave out gives the exact fit up to `gamma * unexplained` more
            # degrees of freedom, with which it would overfit unseen by the search.
            gammas = np.minimum(gammas, len(self._centres) / spectrum.unexplained)
        self._gammas[width] = gammas
        weights, biases = spectrum.solve(gammas)
        return weights @ kernel(basis.centres, inputs[self.rows], basis.sigma2) + biases[:, None]


@lru_cache(maxsize=256)
def _shared_cache(*key: object) -> dict[int, Floats]:
    """Return a dict for values by width, the same one for every equal key."""
    return {}


def _digest(*arrays: Floats) -> bytes:
    digest = hashlib.sha256(repr([array.shape for array in arrays]).encode())
    for array in arrays:
        digest.update(array.tobytes())
    return digest.digest()


def _snap(candidates: Floats) -> Indexes:
    return np.rint((candidates - _LOWER) * _STEPS_PER_DECADE).astype(np.int64)


def _grid(axis: int) -> Floats:
    return np.logspace(_LOWER[axis], _UPPER[axis], _snap(_UPPER)[axis] + 1)
