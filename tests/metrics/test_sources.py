import numpy as np
import pytest
from scipy import stats

from windcli.metrics.sources import confidence_set_p_values, effective_sources, mean_interval


def equal_methods(rng, sizes, methods=5):
    """The tasks of a source share most of their luck."""
    sources = np.repeat(np.arange(len(sizes)), sizes)
    luck = rng.normal(size=(len(sizes), methods))[sources]
    return luck + 0.3 * rng.normal(size=luck.shape), sources


def test_the_confidence_set_matches_arch():
    bootstrap = pytest.importorskip("arch.bootstrap")
    rng = np.random.default_rng(3)
    losses = rng.normal(size=(80, 6)) * np.linspace(0.5, 1.5, 6) + [0.3, 0, 0.15, 0.9, 0.45, 0.3]
    theirs = bootstrap.MCS(losses, 0.05, 5000, block_size=1, bootstrap="circular", seed=1)
    theirs.compute()
    ours = confidence_set_p_values(losses, np.arange(80))
    assert ours == pytest.approx(theirs.pvalues["Pvalue"].sort_index().to_numpy(), abs=0.02)
    assert list(np.flatnonzero(ours >= 0.05)) == theirs.included
    assert 1 < len(theirs.included) < 6


def test_with_one_task_in_each_source_the_interval_is_students():
    losses = np.random.default_rng(0).normal(size=(7, 2))
    expected = stats.ttest_1samp(losses, 0).confidence_interval(0.95)
    assert np.array(mean_interval(losses, np.arange(7), 0.05)) == pytest.approx(
        np.array(expected), abs=0.02
    )


def test_copies_of_a_source_add_no_evidence():
    losses = np.random.default_rng(1).normal(size=(4, 3)) + np.arange(3)
    sources = np.arange(4)
    copied = np.repeat(losses, 25, axis=0), np.repeat(sources, 25)
    assert effective_sources(copied[1]) == 4
    assert np.allclose(mean_interval(*copied, 0.05), mean_interval(losses, sources, 0.05))
    assert confidence_set_p_values(*copied) == pytest.approx(
        confidence_set_p_values(losses, sources)
    )


@pytest.mark.parametrize("sizes", [[3, 3], [8, 2, 8, 10, 4, 2, 2, 2, 2]])
def test_few_sources_keep_the_promised_level(sizes):
    rng = np.random.default_rng(2)
    trials = [equal_methods(rng, sizes) for _ in range(100)]
    bounds = np.array([mean_interval(*trial, 0.05) for trial in trials])
    assert 0.9 < np.mean((bounds[:, 0] < 0) & (bounds[:, 1] > 0)) < 0.99
    assert np.mean([confidence_set_p_values(*trial).min() < 0.05 for trial in trials]) <= 0.1


def test_twins_stay_and_a_method_that_is_always_far_behind_goes():
    losses, sources = equal_methods(np.random.default_rng(4), [2] * 4, 2)
    losses = np.column_stack([losses[:, 0], losses[:, 0], losses[:, 1] + 30])
    assert list(confidence_set_p_values(losses, sources) >= 0.05) == [True, True, False]


def test_one_source_decides_nothing():
    losses = np.tile([0.0, 9.0], (40, 1))
    assert list(confidence_set_p_values(losses, ["a"] * 40)) == [1, 1]
    assert np.isnan(mean_interval(losses, ["a"] * 40, 0.05)).all()
