"""A few leading eigenvectors of small symmetric matrices, one matrix in each lane.

Householder reflections make a matrix tridiagonal, bisection finds its greatest eigenvalues, and
inverse iteration their vectors. No step branches on the data, so nothing is pivoted; the caller
judges each result by its residual.
"""

from typing import Any, NamedTuple

from windcli.core.arrays import Floats
from windcli.core.compiling import kernel, step
from windcli.core.lanes import fma, if_less, loader, sqrt, store, zeros_like

LANES = 8
load = loader(LANES)
_BISECTIONS, _ITERATIONS = 28, 3
_TINY = 1e-100


class EigenMemory(NamedTuple):
    """Scratch memory. `matrix` is (size, size, LANES), and the others are (size, LANES)."""

    matrix: Floats
    diagonal: Floats
    beside: Floats
    """Entry i couples rows i - 1 and i of the tridiagonal matrix. Entry 0 stays zero."""
    values: Floats
    first: Floats
    second: Floats


@step
def _dot(left: Floats, right: Floats) -> Any:
    result = zeros_like(load(left, 0))
    for i in range(len(left)):
        result = fma(load(left, i), load(right, i), result)
    return result


@step
def _combine(target: Floats, keep: Any, source: Floats, factor: Any) -> None:
    """Set `target = keep * target + factor * source`."""
    for i in range(len(target)):
        store(target, i, fma(load(source, i), factor, load(target, i) * keep))


@step
def _tridiagonalise(matrix: Floats, diagonal: Floats, beside: Floats, product: Floats) -> None:
    """Make the matrix tridiagonal. Row k keeps its reflection I - v v' right of the diagonal."""
    size, zero = len(matrix), zeros_like(load(product, 0))
    for k in range(size - 1):
        # The nudge gives a row of zeros a reflection too.
        v, head = matrix[k], load(matrix, (k, k + 1)) + _TINY
        store(v, k + 1, head)
        v_tail, product_tail = v[k + 1 :], product[k + 1 :]
        norm = sqrt(_dot(v_tail, v_tail))
        norm = if_less(head, 0.0, 0.0 - norm, norm)
        store(beside, k + 1, 0.0 - norm)
        store(v, k + 1, head + norm)
        scale = 1.0 / sqrt(norm * (head + norm))
        for i in range(k + 1, size):
            store(v, i, load(v, i) * scale)
            store(product, i, zero)
        for i in range(k + 1, size):
            along = load(v, i)
            row_sum = fma(load(matrix, (i, i)), along, load(product, i))
            for j in range(i + 1, size):
                row_sum = fma(load(matrix, (i, j)), load(v, j), row_sum)
                store(product, j, fma(load(matrix, (i, j)), along, load(product, j)))
            store(product, i, row_sum)
        _combine(product_tail, zero - 1.0, v_tail, _dot(v_tail, product_tail) * 0.5)
        for i in range(k + 1, size):
            along, across = load(v, i), load(product, i)
            for j in range(i, size):
                entry = fma(along, load(product, j), load(matrix, (i, j)))
                store(matrix, (i, j), fma(across, load(v, j), entry))
    for k in range(size):
        store(diagonal, k, load(matrix, (k, k)))


@step
def _bisect(work: EigenMemory, rank: int) -> None:
    """Halve the logarithm's range. The positive pivots of T - x count the eigenvalues above x."""
    diagonal, beside, values = work.diagonal, work.beside, work.values
    pivots, counts, zero = work.first, work.second, zeros_like(load(work.values, 0))
    # The steps from 2e-8 reach all shares of the trace from 2e-16 to 2.
    stride = zero + 1e4
    for number in range(rank):
        store(values, number, zero + 2e-8)
    for _ in range(_BISECTIONS):
        for number in range(rank):
            store(pivots, number, zero + 1.0)
            store(counts, number, zero)
        for i in range(len(diagonal)):
            square = load(beside, i) * load(beside, i)
            for number in range(rank):
                pivot = load(diagonal, i) - load(values, number) - square / load(pivots, number)
                store(pivots, number, pivot)
                store(counts, number, load(counts, number) + if_less(pivot, 0.0, 0.0, 1.0))
        for number in range(rank):
            factor = if_less(number, load(counts, number), stride, 1.0 / stride)
            store(values, number, load(values, number) * factor)
        stride = sqrt(stride)


@step
def _iterate(work: EigenMemory, vectors: Floats, number: int) -> Any:
    """Find one vector of T, orthogonal to those before it, and return its squared residual."""
    diagonal, beside, inverses, product = work.diagonal, work.beside, work.first, work.second
    x, size, zero = vectors[number], len(diagonal), zeros_like(load(work.values, 0))
    inverse = zero
    for i in range(size):
        coupling = load(beside, i) * load(beside, i) * inverse
        inverse = 1.0 / (load(diagonal, i) - load(work.values, number) - coupling)
        store(inverses, i, inverse)
        # An irregular start, so that it has a part along every eigenvector.
        store(x, i, zero + (0.5 + (i + 1) * (number + 7) * 0.618034 % 1))
    for _ in range(_ITERATIONS):
        carry = zero
        for i in range(size):
            carry = (load(x, i) - load(beside, i) * carry) * load(inverses, i)
            store(x, i, carry)
        for i in range(size - 2, -1, -1):
            carry = load(x, i) - load(beside, i + 1) * load(inverses, i) * carry
            store(x, i, carry)
        # Twice, since one pass leaves much behind when it removes nearly all of the vector.
        for count in range(2 * number):
            other = vectors[count % number]
            _combine(x, zero + 1.0, other, 0.0 - _dot(x, other))
        _combine(x, 1.0 / sqrt(_dot(x, x)), x, zero)
    for i in range(size):
        store(product, i, load(diagonal, i) * load(x, i))
    for i in range(1, size):
        store(product, i, fma(load(beside, i), load(x, i - 1), load(product, i)))
        store(product, i - 1, fma(load(beside, i), load(x, i), load(product, i - 1)))
    value = _dot(x, product)
    _combine(product, zero + 1.0, x, 0.0 - value)
    # A true eigenvector of another value than the one that bisection found is no answer.
    miss = (value - load(work.values, number)) * 1e-8
    return fma(miss, miss, _dot(product, product))


@kernel
def solve(matrices: Floats, work: EigenMemory, vectors: Floats, residuals: Floats) -> None:
    """Fill `vectors` as (groups, rank, size, LANES), and `residuals` as shares of the trace."""
    matrix, (_, rank, size, _) = work.matrix, vectors.shape
    zero = zeros_like(load(work.values, 0))
    for group in range(len(vectors)):
        for lane in range(LANES):
            index, trace = min(group * LANES + lane, len(matrices) - 1), _TINY
            for i in range(size):
                trace += matrices[index, i, i]
            for i in range(size):
                for j in range(i, size):
                    matrix[i, j, lane] = matrices[index, i, j] * (1 / trace)
        _tridiagonalise(matrix, work.diagonal, work.beside, work.first)
        _bisect(work, rank)
        residual = zero
        for number in range(rank):
            residual = residual + _iterate(work, vectors[group], number)
        store(residuals, group, sqrt(residual))
        for k in range(size - 2, -1, -1):
            for number in range(rank):
                x, v = vectors[group, number][k + 1 :], matrix[k][k + 1 :]
                _combine(x, zero + 1.0, v, 0.0 - _dot(x, v))
