"""Kernel regression on a few centres (Williams and Seeger 2001), for every gamma at once."""

from dataclasses import dataclass

import numpy as np

from windcli.core.arrays import Floats
from windcli.core.state import State
from windcli.models.algebra import chunks
from windcli.models.gaussian import kernel

# A centre whose kernel the others explain to within this adds only rounding error.
_PIVOT_TOLERANCE = 1e-12


def fit_facts(exact: bool, rows: int, state: State) -> State:
    """Return what `run.json` says of a kernel model's fit."""
    return {
        "fit": "exact" if exact else "centres",
        "rows": rows,
        "centres": len(state["centres"]),
        "sigma2": state["sigma2"],
    }


def spread_centres(inputs: Floats, count: int) -> Floats:
    """Choose up to `count` rows, each the farthest from those before it (Gonzalez 1985)."""
    norms = np.vecdot(inputs, inputs)
    distances = np.full(len(inputs), np.inf)
    chosen = [int((norms - 2 * inputs @ inputs.mean(axis=0)).argmin())]
    while len(chosen) < count:
        newest = chosen[-1]
        np.minimum(distances, norms + norms[newest] - 2 * (inputs @ inputs[newest]), out=distances)
        if distances.max() < 1e-12:
            break
        chosen.append(int(distances.argmax()))
    return inputs[chosen]


@dataclass(frozen=True)
class Basis:
    """Features whose inner products approximate the kernel: `kernel(x, centres) @ mixing`."""

    centres: Floats
    sigma2: float
    mixing: Floats
    """Upper triangular."""

    def features(self, inputs: Floats) -> Floats:
        from scipy.linalg.blas import dtrmm

        values = kernel(inputs, self.centres, self.sigma2)
        return dtrmm(1.0, self.mixing, values.T, trans_a=True, overwrite_b=True).T


def make_basis(centres: Floats, sigma2: float) -> Basis:
    """Return the basis. Pivoted Cholesky drops the centres that a wide kernel makes redundant."""
    from scipy.linalg.lapack import dpstrf, dtrtri

    factor, order, rank, _ = dpstrf(kernel(centres, centres, sigma2), tol=_PIVOT_TOLERANCE)
    inverse, _ = dtrtri(np.triu(factor[:rank, :rank]))
    return Basis(centres[order[:rank] - 1], sigma2, inverse)


class Spectrum:
    """One eigendecomposition of the normal equations, which then solves them for any gamma."""

    def __init__(self, basis: Basis, inputs: Floats, target: Floats, biased: bool) -> None:
        rows, size = len(inputs), len(basis.centres)
        # A wide kernel's first feature is nearly constant; centring it afterwards would cancel.
        shift = basis.features(inputs[:1])[0] * biased
        level = float(target.mean()) * biased
        gram, moment, total, explained = np.zeros((size, size)), np.zeros(size), np.zeros(size), 0.0
        for chunk in chunks(rows, size):
            features = basis.features(inputs[chunk])
            explained += float(np.vdot(features, features))
            features -= shift
            gram += features.T @ features
            moment += (target[chunk] - level) @ features
            total += features.sum(axis=0)
        mean = total / rows * biased
        values, vectors = np.linalg.eigh(gram - rows * np.outer(mean, mean))
        self.unexplained = max(rows - explained, 0.0)
        """The trace of the kernel matrix that the centres leave out."""

        self._level = level
        self._values = np.maximum(values, 0)
        self._moment = moment @ vectors
        self._mean = (shift + mean) @ vectors
        self._mixing = basis.mixing @ vectors

    def solve(self, gammas: Floats) -> tuple[Floats, Floats]:
        """Return the centres' weights as (gammas, centres), and the biases as (gammas,)."""
        coefficients = self._moment / (self._values + 1 / gammas[:, None])
        return coefficients @ self._mixing.T, self._level - coefficients @ self._mean
