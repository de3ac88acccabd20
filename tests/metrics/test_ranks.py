import numpy as np
import pytest
from scipy import stats
from statsmodels.stats.multitest import multipletests

from windcli.metrics.ranks import critical_difference, friedman, holm, signed_rank_test


def test_holm_matches_statsmodels_and_skips_nan():
    raw = np.array([0.01, 0.04, 0.03, 0.005, 0.9, 0.03])
    expected = multipletests(raw, method="holm")[1]
    assert holm(raw) == pytest.approx(expected)
    assert holm([np.nan, *raw]) == pytest.approx([np.nan, *expected], nan_ok=True)
    assert holm([]).size == 0


def test_friedman_matches_scipy_with_ties():
    scores = np.random.default_rng(0).integers(0, 4, (12, 5)) + np.arange(5) // 2
    result, expected = friedman(scores), stats.friedmanchisquare(*scores.T)
    assert result.mean_ranks == pytest.approx(stats.rankdata(scores, axis=1).mean(axis=0))
    assert (result.statistic, result.p_value) == pytest.approx(tuple(expected))


def test_friedman_on_degenerate_tables():
    assert friedman(np.zeros((4, 3))).p_value == 1
    assert friedman([[1, 2]] * 9).statistic == pytest.approx(9)
    single = friedman([[2, 1, np.inf], [1, np.nan, 3]])
    assert (single.mean_ranks.tolist(), single.blocks) == ([2, 1, 3], 1)
    assert np.isnan(single.p_value)
    assert np.isnan(friedman([[np.nan, 1]]).mean_ranks).all()


@pytest.mark.parametrize("methods", [2, 5, 19])
def test_critical_difference_matches_the_studentized_range(methods):
    quantile = stats.studentized_range.ppf(0.95, methods, np.inf) / np.sqrt(2)
    expected = quantile * np.sqrt(methods * (methods + 1) / (6 * 14))
    assert critical_difference(methods, 14) == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize(("pairs", "method"), [(6, "exact"), (30, "exact"), (300, "asymptotic")])
def test_signed_rank_test_matches_scipy(pairs, method):
    first, second = np.random.default_rng(1).normal([[0], [0.2]], size=(2, pairs))
    expected = stats.wilcoxon(first, second, method=method).pvalue
    assert signed_rank_test(first, second)[0] == pytest.approx(expected)


def test_signed_rank_test_is_exact_with_ties_and_zeros():
    first, second = np.array([1.0, 1, 2, 2, 3, 0, 5, 5, np.inf]), np.array([0.0] * 8 + [np.inf])
    second[0] = 2
    expected = stats.wilcoxon(first[:8], second[:8], method=stats.PermutationMethod()).pvalue
    assert signed_rank_test(first, second)[0] == pytest.approx(expected)
    assert signed_rank_test(first, first) == (1, 0)
    assert signed_rank_test(np.zeros(6), np.arange(1.0, 7)) == (2 / 64, -1)
