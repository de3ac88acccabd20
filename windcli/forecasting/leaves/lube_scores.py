"""PICP, PINAW and PIRD of a whole population of bands, as `metrics.intervals` defines them."""

import numpy as np

from windcli.core.arrays import Floats
from windcli.core.compiling import kernel
from windcli.metrics.intervals import LEAST_PIRD_WIDTH

# Outputs held at once; this many stay in the processor's cache.
_CHUNK_VALUES = 40_000


def band_shapes(candidates: Floats, hidden: Floats, target: Floats) -> Floats:
    """Return PICP, PINAW and PIRD as (3, candidates).

    A candidate holds the output weights of one bound, and then those of the other.
    """
    count, span = len(candidates), float(np.ptp(target)) or 1.0
    weights = np.ascontiguousarray(np.vstack(np.hsplit(candidates, 2)).T)
    misses, widths, depths = np.zeros((3, count))
    size = max(1, _CHUNK_VALUES // (2 * count))
    for at in range(0, len(target), size):
        outputs = hidden[at : at + size] @ weights
        _add_rows(outputs, target[at : at + size], LEAST_PIRD_WIDTH * span, misses, widths, depths)
    rows = len(target)
    return np.array([(rows - misses) / rows, widths / rows / span, depths / np.maximum(misses, 1)])


@kernel
def _add_rows(
    outputs: Floats, target: Floats, least: float, misses: Floats, widths: Floats, depths: Floats
) -> None:
    # Candidates run in the inner loop: each has sums of its own, so the loop vectorises.
    count = len(misses)
    for row in range(len(target)):
        first, second, actual = outputs[row, :count], outputs[row, count:], target[row]
        for at in range(count):
            lower, upper = min(first[at], second[at]), max(first[at], second[at])
            distance = max(lower - actual, actual - upper, 0.0)
            misses[at] += distance > 0
            widths[at] += upper - lower
            depths[at] += distance / max(upper - lower, least)
