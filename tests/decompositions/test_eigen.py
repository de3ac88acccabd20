import numpy as np
import pytest

from windcli.decompositions import eigen


def with_values(values, count=11):
    rng = np.random.default_rng(0)
    bases = np.linalg.qr(rng.normal(size=(count, len(values), len(values)))).Q
    return (bases * values) @ bases.mT


@pytest.mark.parametrize(
    "matrices",
    [
        with_values(0.5 ** np.arange(12)),
        with_values(np.r_[1, 1, 1, 1, np.full(8, 0.1)]),
        with_values(np.r_[1, 0.5, 0.4, 0.3, 0.3 - 1e-8, np.zeros(7)]),
        with_values(np.r_[1e6, np.zeros(11)]),
        with_values(1e-3 ** np.arange(12)),
        with_values(np.linspace(1, 2, 260), count=1),
        np.stack([np.zeros((6, 6)), np.eye(6), np.diag(np.arange(6.0)), np.ones((6, 6))]),
    ],
    ids=["plain", "equal", "nearly tied", "rank one", "graded", "large", "degenerate"],
)
def test_the_vectors_are_orthonormal_and_belong_to_the_greatest_values(matrices):
    vectors = eigen.leading_eigenvectors(np.triu(matrices), 4)
    values = np.linalg.eigvalsh(matrices)[:, :-5:-1, None]
    assert np.abs(vectors @ vectors.mT - np.eye(4)).max() < 1e-12
    assert np.abs(vectors @ matrices - values * vectors).max() < 1e-12 * values.max()


def test_real_windows_need_no_help_from_lapack(windows, monkeypatch):
    lagged = np.lib.stride_tricks.sliding_window_view(windows, 36, axis=1)
    asked, eigenpairs = [], eigen.eigenpairs
    monkeypatch.setattr(eigen, "eigenpairs", lambda m: asked.extend(m) or eigenpairs(m))
    eigen.leading_eigenvectors(lagged.mT @ lagged, 4)
    assert not asked
