"""Solving `(K + I / gamma) a = y` on all the training rows."""

import numpy as np

from windcli.core.arrays import Floats
from windcli.core.errors import InputError
from windcli.models.algebra import chunks
from windcli.models.gaussian import kernel, kernel_product
from windcli.models.nystrom import make_basis, spread_centres

# Below this many rows a factorisation is the faster way.
_LEAST_ITERATED_ROWS = 1500
_CENTRES = 150
# The steps needed are about the square root of gamma times the trace that the centres leave out.
_MOST_UNEXPLAINED, _MOST_STEPS = 2000, 100
_TOLERANCE = 1e-10


def solve_system(inputs: Floats, sigma2: float, gamma: float, sides: Floats) -> Floats:
    """Return a solution for each right-hand side. Both are (sides, rows)."""
    try:
        large = len(inputs) >= _LEAST_ITERATED_ROWS
        solutions = _iterate(inputs, sigma2, gamma, sides) if large else None
        return _factorise(inputs, sigma2, gamma, sides) if solutions is None else solutions
    except np.linalg.LinAlgError:
        raise InputError(
            f"with gamma {gamma:g} and sigma2 {sigma2:g} the kernel system is singular. "
            "Lower gamma."
        ) from None


def _iterate(inputs: Floats, sigma2: float, gamma: float, sides: Floats) -> Floats | None:
    """Solve by conjugate gradients, preconditioned on centres, or return None if too slow."""
    from scipy.linalg import cho_factor, cho_solve
    from scipy.sparse.linalg import LinearOperator, cg

    rows = len(inputs)
    features = make_basis(spread_centres(inputs, _CENTRES), sigma2).features(inputs)
    gram = features.T @ features
    if gamma * (rows - np.trace(gram)) > _MOST_UNEXPLAINED:
        return None
    factor = cho_factor(gram + np.eye(len(gram)) / gamma)
    times_kernel = kernel_product(inputs, sigma2)

    def times(vector: Floats) -> Floats:
        return times_kernel(vector) + vector / gamma

    def divide(vector: Floats) -> Floats:
        """Solve for `features @ features.T + I / gamma`, by Woodbury's identity."""
        return np.asarray(gamma * (vector - features @ cho_solve(factor, vector @ features)))

    system, inverse = (LinearOperator((rows, rows), each, dtype=float) for each in (times, divide))
    solutions = []
    for side in sides:
        solution, failed = cg(system, side, rtol=_TOLERANCE, maxiter=_MOST_STEPS, M=inverse)
        if failed:
            return None
        solutions.append(solution)
    return np.array(solutions)


def _factorise(inputs: Floats, sigma2: float, gamma: float, sides: Floats) -> Floats:
    from scipy.linalg import cho_factor, cho_solve

    rows = len(inputs)
    # The factorisation reads one triangle, and overwrites it.
    system = np.zeros((rows, rows))
    for chunk in chunks(rows, rows):
        system[chunk, : chunk.stop] = kernel(inputs[chunk], inputs[: chunk.stop], sigma2)
    np.fill_diagonal(system, 1 + 1 / gamma)
    factor = cho_factor(system.T, overwrite_a=True, check_finite=False)
    return np.asarray(cho_solve(factor, sides.T, check_finite=False).T)
