"""Ridge least squares, which most models end in."""

import numpy as np

from windcli.core.arrays import Floats
from windcli.core.errors import InputError


def solve_ridge(features: Floats, target: Floats, ridge: float) -> Floats:
    """The weights that minimise `|features @ weights - target|^2 + ridge |weights|^2`."""
    gram = features.T @ features
    gram[np.diag_indices_from(gram)] += ridge
    try:
        return np.asarray(np.linalg.solve(gram, features.T @ target), dtype=float)
    except np.linalg.LinAlgError:
        raise InputError(
            f"some inputs repeat others, and a ridge of {ridge:g} is too weak to settle their "
            "weights. Raise model.ridge."
        ) from None
