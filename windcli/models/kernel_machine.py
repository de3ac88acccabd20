"""What KELM and LSSVM share: kernel ridge regression, exact or on centres, and its search."""

from typing import Any, ClassVar

import numpy as np
from pydantic import Field

from windcli.core.arrays import Floats
from windcli.core.errors import InputError
from windcli.core.state import State
from windcli.models.base import Search, TunableModel
from windcli.models.gaussian import GaussianModel, gaussian_state, kernel, total_variance
from windcli.models.nystrom import Spectrum, fit_facts, make_basis, spread_centres
from windcli.models.rowwise import chunks

# A candidate is log10 of gamma, and log10 of sigma2 over the inputs' total variance.
_LOWER = (-1.0, -2.0)
_UPPER = (8.0, 4.0)
_WIDTHS_PER_DECADE = 8
# Validation features kept for each width: 49 widths then take 314 MB.
_KEPT_VALUES = 800_000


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
        return _KernelSearch(self, inputs, target)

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
        spectrum = Spectrum(basis, inputs, target, self.biased)
        (coefficients,) = spectrum.coefficients(np.array([gamma]))
        return spectrum.basis.state(coefficients, spectrum.level - spectrum.mean @ coefficients)


class _KernelSearch(Search):
    """Fits the earlier rows and scores the later ones. Widths snap to a grid, and are kept."""

    def __init__(self, model: KernelMachine, inputs: Floats, target: Floats) -> None:
        rows = len(target)
        held_out = int(np.clip(round(rows * model.validation), 1, rows - 1))
        stride = -(-held_out * model.centres // _KEPT_VALUES)
        scored = slice(rows - held_out, rows, stride)
        super().__init__(np.array(_LOWER), np.array(_UPPER), target, scored)
        self._model = model
        self._data = (inputs, target)
        self._variance = total_variance(inputs)
        self._centres = spread_centres(inputs[: scored.start], model.centres)
        self._widths: dict[float, tuple[Spectrum, Floats]] = {}

    def predictions(self, candidates: Floats) -> Floats:
        result = np.empty((len(candidates), len(self.target)))
        steps = _grid_steps(candidates)
        for step in np.unique(steps).tolist():
            spectrum, features = self._at_width(step)
            chosen = steps == step
            coefficients = spectrum.coefficients(self._gammas(candidates[chosen], spectrum))
            result[chosen] = coefficients @ features + spectrum.level
        return result

    def fit(self, candidate: Floats) -> State:
        tuned = self.describe(candidate)
        return self._model.fit_with(tuned["gamma"], tuned["sigma2"], *self._data)

    def describe(self, candidate: Floats) -> dict[str, Any]:
        spectrum, _ = self._at_width(float(_grid_steps(candidate)))
        return {"gamma": float(self._gammas(candidate, spectrum)), "sigma2": spectrum.basis.sigma2}

    def _at_width(self, step: float) -> tuple[Spectrum, Floats]:
        """The fit, and the validation rows' centred features as (features, rows)."""
        if step not in self._widths:
            (inputs, target), fitted = self._data, slice(self.rows.start)
            basis = make_basis(self._centres, self._variance * 10 ** (step / _WIDTHS_PER_DECADE))
            spectrum = Spectrum(basis, inputs[fitted], target[fitted], self._model.biased)
            features = spectrum.basis.features(inputs[self.rows]) - spectrum.mean
            self._widths[step] = spectrum, np.ascontiguousarray(features.T)
        return self._widths[step]

    def _gammas(self, candidates: Floats, spectrum: Spectrum) -> Floats:
        """Held to where the centres can speak for the exact fit, if that is to follow.

        What they leave out gives it up to `gamma * unexplained` more degrees of freedom, with
        which it would overfit unseen by the search.
        """
        gammas = 10 ** candidates[..., 0]
        if len(self._data[1]) > self._model.exact_rows or not spectrum.unexplained:
            return gammas
        return np.minimum(gammas, len(self._centres) / spectrum.unexplained)


def _grid_steps(candidates: Floats) -> Floats:
    return np.rint(candidates[..., 1] * _WIDTHS_PER_DECADE)
