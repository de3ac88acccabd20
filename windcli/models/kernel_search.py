"""The search for a kernel machine's gamma and width."""

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from windcli.core.arrays import Floats, Indexes
from windcli.core.state import State
from windcli.models.base import Search
from windcli.models.gaussian import kernel, total_variance
from windcli.models.nystrom import Spectrum, make_basis, spread_centres

if TYPE_CHECKING:
    from windcli.models.kernel_machine import KernelMachine

# A candidate is log10 of gamma, and log10 of sigma2 over the inputs' total variance.
_LOWER = np.array([-1.0, -1.5])
_UPPER = np.array([8.0, 4.0])
_STEPS_PER_DECADE = np.array([16, 6])
# Predictions are kept for the whole grid, which at this many rows takes 200 MB.
_MOST_SCORED_ROWS = 5000


class _Width(NamedTuple):
    sigma2: float
    gammas: Floats
    predictions: Floats
    """(gammas, scored rows)."""


class KernelSearch(Search):
    """Fits the earlier rows on centres, and scores the later ones.

    Candidates snap to a fine grid. The first at a width computes every gamma's predictions, and
    the rest look theirs up.
    """

    def __init__(self, model: "KernelMachine", inputs: Floats, target: Floats) -> None:
        rows = len(target)
        held_out = int(np.clip(round(rows * model.validation), 1, rows - 1))
        scored = slice(rows - held_out, rows, -(-held_out // _MOST_SCORED_ROWS))
        super().__init__(_LOWER.copy(), _UPPER.copy(), target, scored)
        self._model = model
        self._data = (inputs, target)
        self._variance = total_variance(inputs)
        self._centres = spread_centres(inputs[: scored.start], model.centres)
        self._widths: dict[int, _Width] = {}

    def predictions(self, candidates: Floats) -> Floats:
        cells = _snap(candidates).tolist()
        return np.array([self._width(width).predictions[gamma] for gamma, width in cells])

    def fit(self, candidate: Floats) -> State:
        tuned = self.describe(candidate)
        return self._model.fit_with(tuned["gamma"], tuned["sigma2"], *self._data)

    def describe(self, candidate: Floats) -> dict[str, Any]:
        gamma_step, width_step = _snap(candidate).tolist()
        width = self._width(width_step)
        return {"gamma": float(width.gammas[gamma_step]), "sigma2": width.sigma2}

    def _width(self, step: int) -> _Width:
        if step not in self._widths:
            self._widths[step] = self._solve(self._variance * float(_grid(1)[step]))
        return self._widths[step]

    def _solve(self, sigma2: float) -> _Width:
        (inputs, target), fitted = self._data, slice(self.rows.start)
        basis = make_basis(self._centres, sigma2)
        spectrum = Spectrum(basis, inputs[fitted], target[fitted], self._model.biased)
        gammas = _grid(0)
        if len(target) <= self._model.exact_rows and spectrum.unexplained:
            # What the centres leave out gives the exact fit up to `gamma * unexplained` more
            # degrees of freedom, with which it would overfit unseen by the search.
            gammas = np.minimum(gammas, len(self._centres) / spectrum.unexplained)
        weights, biases = spectrum.solve(gammas)
        values = kernel(basis.centres, inputs[self.rows], sigma2)
        return _Width(sigma2, gammas, weights @ values + biases[:, None])


def _snap(candidates: Floats) -> Indexes:
    return np.rint((candidates - _LOWER) * _STEPS_PER_DECADE).astype(np.int64)


def _grid(axis: int) -> Floats:
    return np.logspace(_LOWER[axis], _UPPER[axis], _snap(_UPPER)[axis] + 1)
