"""Eigenvectors of stacks of positive semi-definite matrices, given by their upper triangles."""

import numpy as np

from windcli.core.arrays import Floats

# The kernel works on eight matrices at once, which beyond this size outgrow the cache.
_LARGEST_COMPILED = 256
# What |A v - value v| may be, as a share of the trace, for the kernel's answer to stand.
_LARGEST_RESIDUAL = 1e-14


def eigenpairs(matrices: Floats) -> tuple[Floats, Floats]:
    """Return all eigenvalues, the greatest first, and their vectors as rows."""
    values, vectors = np.linalg.eigh(matrices, UPLO="U")
    return values[:, ::-1], vectors.mT[:, ::-1]


def group_size(size: int) -> int:
    """Return how many matrices of this size are solved together for the cost of one."""
    from windcli.decompositions.eigen_kernels import LANES

    return LANES if size <= _LARGEST_COMPILED else 1


def leading_eigenvectors(matrices: Floats, rank: int) -> Floats:
    """Return the leading eigenvectors, as (matrices, rank, size).

    LAPACK takes over wherever the kernel's residual is too large.
    """
    count, size, _ = matrices.shape
    if size <= _LARGEST_COMPILED:
        vectors, residuals = _compiled(matrices, rank)
    else:
        vectors, residuals = np.empty((count, rank, size)), np.full(count, np.inf)
    failed = ~(residuals <= _LARGEST_RESIDUAL)
    vectors[failed] = eigenpairs(matrices[failed])[1][:, :rank]
    return vectors


def _compiled(matrices: Floats, rank: int) -> tuple[Floats, Floats]:
    from windcli.core.compiling import aligned_zeros
    from windcli.decompositions.eigen_kernels import LANES, EigenMemory, solve

    count, size, _ = matrices.shape
    groups = -(-count // LANES)
    lines = (aligned_zeros((size, LANES), float) for _ in EigenMemory._fields[1:])
    work = EigenMemory(aligned_zeros((size, size, LANES), float), *lines)
    vectors = aligned_zeros((groups, rank, size, LANES), float)
    residuals = np.empty((groups, LANES))
    solve(matrices, work, vectors, residuals)
    by_matrix = np.moveaxis(vectors, -1, 1).reshape(-1, rank, size)
    return np.ascontiguousarray(by_matrix[:count]), residuals.ravel()[:count]
