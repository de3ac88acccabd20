"""Laying out a training set for the compiled ELM fitness."""

import numpy as np

from windcli.core.arrays import Floats
from windcli.core.compiling import aligned_zeros
from windcli.models.elm_kernels import NARROW, PIECE, TILE, WIDE, Pieces, Work, add_squared_errors


class CompiledFitness:
    """Mean squared errors of layers: cross-validated, or with one fold on the fitted rows."""

    def __init__(
        self, inputs: Floats, target: Floats, folds: list[slice], nodes: int, ridge: float
    ) -> None:
        self._pieces = _cut(inputs, target, folds)
        self._work = _allocate(nodes, len(folds))
        self._layer_shape = (nodes, inputs.shape[1] + 1)
        self._rows = len(target)
        # Four times the ridge undoes the doubling of the sigmoid.
        self._settings = (4.0 * ridge, len(folds) > 1)

    def __call__(self, candidates: Floats) -> Floats:
        layers = candidates.astype(np.float32, order="C").reshape(-1, *self._layer_shape)
        errors = np.zeros(len(layers))
        add_squared_errors(layers, self._pieces, self._work, *self._settings, errors)
        return errors / self._rows


def _cut(inputs: Floats, target: Floats, folds: list[slice]) -> Pieces:
    spans = [
        (fold, start, min(PIECE, rows.stop - start))
        for fold, rows in enumerate(folds)
        for start in range(rows.start, rows.stop, PIECE)
    ]
    count, width = len(spans), inputs.shape[1] + 1
    halved = aligned_zeros((count, width, PIECE), np.float32)
    targets = aligned_zeros((count, PIECE), np.float64)
    for piece, (_, start, rows) in enumerate(spans):
        halved[piece, :-1, :rows] = 0.5 * inputs[start : start + rows].T
        halved[piece, -1, :rows] = 0.5
        targets[piece, :rows] = target[start : start + rows]
    return Pieces(
        inputs=halved.reshape(count, width, -1, WIDE),
        target=targets.reshape(count, -1, NARROW),
        rows=np.array([rows for _, _, rows in spans]),
        folds=np.array([fold for fold, _, _ in spans]),
    )


def _allocate(nodes: int, folds: int) -> Work:
    size = -(-(nodes + 1) // TILE) * TILE
    columns = aligned_zeros((size, PIECE), np.float64)
    return Work(
        wide_columns=columns.reshape(size, -1, WIDE),
        columns=columns.reshape(size, -1, NARROW),
        grams=aligned_zeros((-(-folds // NARROW), size, size, NARROW), np.float64),
        factor=aligned_zeros((size, size, NARROW), np.float64),
        vectors=aligned_zeros((size, NARROW), np.float64),
    )
