"""The squared error of an ELM's candidate layers, compiled, from Gram matrices alone."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from windcli.core.arrays import Floats
from windcli.core.compiling import aligned_zeros, kernel, step
from windcli.core.lanes import fma, if_less, loader, store, total, zeros_like

# With four doubles in a vector, a tile fits into the registers of AVX2 and NEON as well.
WIDE, NARROW, TILE, PIECE = 32, 4, 3, 224
load_wide, load = loader(WIDE), loader(NARROW)
Array = NDArray[Any]


class Pieces(NamedTuple):
    """The training rows. Each piece is filled up to PIECE rows with zeros."""

    inputs: Array
    """(pieces, inputs + 1, blocks, WIDE), halved. The last input is the bias's."""
    target: Array
    """(pieces, blocks, NARROW)."""
    rows: Array
    folds: Array


class FitnessMemory(NamedTuple):
    """Scratch memory. The matrices have one fold in each lane, and only lower triangles count."""

    wide_columns: Array
    columns: Array
    """The same memory as `wide_columns`, in blocks of NARROW rows."""
    grams: Array
    """(groups of folds, columns, columns, NARROW)."""
    factor: Array
    vectors: Array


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


def _allocate(nodes: int, folds: int) -> FitnessMemory:
    size = -(-(nodes + 1) // TILE) * TILE
    columns = aligned_zeros((size, PIECE), np.float64)
    return FitnessMemory(
        wide_columns=columns.reshape(size, -1, WIDE),
        columns=columns.reshape(size, -1, NARROW),
        grams=aligned_zeros((-(-folds // NARROW), size, size, NARROW), np.float64),
        factor=aligned_zeros((size, size, NARROW), np.float64),
        vectors=aligned_zeros((size, NARROW), np.float64),
    )


@step
def _activate(layer: Array, pieces: Pieces, piece: int, columns: Array) -> None:
    """Fill `columns` with twice the sigmoid, 1 + tanh(z / 2), and zeros for a piece's padding."""
    inputs, bias = pieces.inputs, layer.shape[1] - 1
    for block in range((pieces.rows[piece] + WIDE - 1) // WIDE):
        half = load_wide(inputs, (piece, bias, block))
        present = half + half
        for node in range(len(layer)):
            x = half * layer[node, bias]
            for index in range(bias):
                x = fma(load_wide(inputs, (piece, index, block)), layer[node, index], x)
            # A minimax fit of x P(x^2) / Q(x^2) to tanh on [-8.5, 8.5], good to 1e-8.
            x = if_less(x, -8.5, -8.5, x)
            x = if_less(8.5, x, 8.5, x)
            s = x * x
            p = fma(fma(s, 1.40991969e-8, 2.1121529e-5), s, 3.52581643e-3)
            q = fma(fma(s, 8.07359748e-7, 3.3356859e-4), s, 2.59911244e-2)
            p = fma(fma(p, s, 0.134062035), s, 0.999999946)
            q = fma(fma(q, s, 0.467395149), s, 1.0)
            store(columns, (node, block), fma(x, p / q, present))


@step
def _add_gram(columns: Array, blocks: int, grams: Array, fold: int) -> None:
    """Add the columns' products, a tile of 3 x 3 at a time: nine sums for six loads."""
    group, lane = fold // NARROW, fold % NARROW
    for i in range(0, len(columns), TILE):
        for j in range(0, i + 1, TILE):
            ax = ay = az = bx = by = bz = cx = cy = cz = zeros_like(load(columns, (0, 0)))
            for at in range(blocks):
                a, x = load(columns, (i, at)), load(columns, (j, at))
                b, y = load(columns, (i + 1, at)), load(columns, (j + 1, at))
                c, z = load(columns, (i + 2, at)), load(columns, (j + 2, at))
                ax, ay, az = fma(a, x, ax), fma(a, y, ay), fma(a, z, az)
                bx, by, bz = fma(b, x, bx), fma(b, y, by), fma(b, z, bz)
                cx, cy, cz = fma(c, x, cx), fma(c, y, cy), fma(c, z, cz)
            sums = (total(ax), total(ay), total(az), total(bx), total(by), total(bz))
            tile = (*sums, total(cx), total(cy), total(cz))
            for at in range(TILE * TILE):
                grams[group, i + at // TILE, j + at % TILE, lane] += tile[at]


@step
def _group_error(
    work: FitnessMemory, group: int, nodes: int, ridge: float, validate: bool
) -> float:
    """Fit each fold of a group to the other folds' rows, or to its own, and sum their errors."""
    grams, factor, vectors = work.grams, work.factor, work.vectors
    zero = zeros_like(load(vectors, 0))
    for i in range(nodes + 1):
        for j in range(i + 1):
            entry, all_folds = load(grams, (group, i, j)), zero
            for other in range(len(grams)):
                all_folds = all_folds + load(grams, (other, i, j))
            entry = total(all_folds) - entry if validate else entry
            store(factor, (i, j), entry + ridge if i == j else entry)
    # Gaussian elimination, with the target's row as the right-hand side.
    for j in range(nodes):
        inverse = 1.0 / load(factor, (j, j))
        for i in range(nodes, j, -1):
            ratio = load(factor, (i, j)) * inverse
            for k in range(j + 1, i + 1):
                store(factor, (i, k), load(factor, (i, k)) - ratio * load(factor, (k, j)))
            store(factor, (i, j), ratio)
    # With v = (-output weights, 1), the sum of squared errors is v' G v.
    store(vectors, nodes, zero + 1.0)
    error = load(grams, (group, nodes, nodes))
    for j in range(nodes - 1, -1, -1):
        weight = cross = zero
        for i in range(nodes, j, -1):
            weight = weight - load(factor, (i, j)) * load(vectors, i)
            cross = fma(load(grams, (group, i, j)), load(vectors, i), cross)
        store(vectors, j, weight)
        error = fma(fma(load(grams, (group, j, j)), weight, cross + cross), weight, error)
    return total(error)


@kernel
def add_squared_errors(
    layers: Array, pieces: Pieces, work: FitnessMemory, ridge: float, validate: bool, errors: Array
) -> None:
    """Add each layer's sum of squared errors to `errors`. `ridge` is for the doubled sigmoid."""
    nodes, grams = layers.shape[1], work.grams
    zero = zeros_like(load(work.vectors, 0))
    for candidate in range(len(layers)):
        for group in range(len(grams)):
            for i in range(nodes + 1):
                for j in range(i + 1):
                    store(grams, (group, i, j), zero)
        for piece in range(len(pieces.rows)):
            blocks = (pieces.rows[piece] + NARROW - 1) // NARROW
            _activate(layers[candidate], pieces, piece, work.wide_columns)
            for block in range(blocks):
                store(work.columns, (nodes, block), load(pieces.target, (piece, block)))
            _add_gram(work.columns, blocks, grams, pieces.folds[piece])
        for group in range(len(grams)):
            errors[candidate] += _group_error(work, group, nodes, ridge, validate)
