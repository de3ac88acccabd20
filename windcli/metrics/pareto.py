"""How well a set of objective vectors covers a reference front. All objectives are minimised."""

import numpy as np

from windcli.core.arrays import Floats

_CORNER = 1.1


def igd(front: Floats, reference: Floats) -> float:
    """Return the mean distance from each reference point to its nearest point of `front`.

    Both are (points, objectives), in the objectives' own units. The result is 0 for a perfect
    front, and infinite for an empty one.
    """
    import moocore

    return float(moocore.igd(front, ref=reference)) if len(front) else np.inf


def hypervolume(front: Floats, reference: Floats) -> float:
    """Return the volume that `front` dominates, up to 1.1 in every objective. More is better.

    Both arrays are (points, objectives). The objectives are first scaled so that the reference
    front spans 0 to 1 in each.
    """
    import moocore

    if not len(front):
        return 0.0
    scaled = (front - reference.min(axis=0)) / np.ptp(reference, axis=0)
    return float(moocore.hypervolume(scaled, ref=np.full(front.shape[1], _CORNER)))
