"""The sum of many trees for many rows, compiled. `trees.py` has checked every index."""

import numpy as np

from windcli.core.arrays import Floats, Indexes, Mask
from windcli.core.compiling import kernel, step

Nodes = tuple[Indexes, Floats, Mask, Indexes, Indexes]

_BLOCK = 128
_MOST_SWEPT_SPLITS = 128


@kernel
def add_trees(
    inputs: Floats, zero: float, roots: Indexes, splits: Indexes, nodes: Nodes, leaves: Floats
) -> Floats:
    """Return each row's sum of leaves, as (rows,). An input as small as `zero` counts as 0."""
    rows, width = inputs.shape
    total = np.zeros(rows)
    block, places = np.zeros((width, _BLOCK)), np.empty(_BLOCK, np.int64)
    for start in range(0, rows, _BLOCK):
        size = min(_BLOCK, rows - start)
        for row in range(size):
            for column in range(width):
                value = inputs[start + row, column]
                block[column, row] = 0.0 if abs(value) <= zero else value
        for tree in range(len(roots)):
            places[:] = roots[tree]
            if splits[tree] <= _MOST_SWEPT_SPLITS:
                _sweep(block, places, roots[tree], splits[tree], nodes)
            else:
                _descend(block, places, nodes)
            for row in range(size):
                total[start + row] += leaves[~places[row]]
    return total


@step
def _sweep(block: Floats, places: Indexes, root: int, count: int, nodes: Nodes) -> None:
    """Try every split on every row. In a small tree, that beats a walk's mispredicted branches."""
    column, threshold, nan_left, left, right = nodes
    for split in range(root, root + count):
        read, edge, low, high = column[split], threshold[split], left[split], right[split]
        if nan_left[split]:
            for row in range(len(places)):
                child = high if block[read, row] > edge else low
                places[row] += (places[row] == split) * (child - split)
        else:
            for row in range(len(places)):
                child = low if block[read, row] <= edge else high
                places[row] += (places[row] == split) * (child - split)


@step
def _descend(block: Floats, places: Indexes, nodes: Nodes) -> None:
    column, threshold, nan_left, left, right = nodes
    for row in range(len(places)):
        place = places[row]
        while place >= 0:
            value = block[column[place], row]
            goes_left = nan_left[place] if np.isnan(value) else value <= threshold[place]
            place = left[place] if goes_left else right[place]
        places[row] = place
