import numpy as np
import pytest

from benchmarks.false_alarms import CELLS, SKILL, errors, rate
from windcli.metrics.significance import Losses, Timeline, diebold_mariano, skill_interval


def fixed(losses):
    return Losses.of(losses[None])


@pytest.mark.parametrize("name", CELLS)
def test_false_alarms_are_rare(name):
    # With 200 trials, a true rate of 5% gives over 9% once in 200 times.
    assert not rate(CELLS[name], 0, 200) > 0.09


@pytest.mark.parametrize("name", ["2,000 rows; 10 repeats each", "Friedman, 20 cases of 8 methods"])
def test_a_real_gain_is_found(name):
    assert rate(CELLS[name], SKILL, 50) > 0.9


def test_a_test_little_longer_than_its_horizon_gives_no_verdict():
    assert np.isnan(rate(CELLS["144 rows, 72 steps ahead"], 0, 3))
    assert not np.isnan(rate(CELLS["144 rows, 24 steps ahead"], 0, 3))


def test_overlapping_forecasts_reach_as_far_as_their_longest_lead():
    origins, leads = (grid.ravel() for grid in np.mgrid[0:720:6, 1:49])
    order = np.argsort(origins + leads, kind="stable")
    assert Timeline.of((origins + leads)[order], origins[order]).longest_lead == 48


@pytest.mark.parametrize("horizon", [1, 12])
def test_the_statistic_is_that_of_statsmodels(horizon):
    from statsmodels.tsa.stattools import diebold_mariano_test

    first, second = errors(np.random.default_rng(3), (2, 200), 0.6, 1)
    ours = diebold_mariano(fixed((0.9 * first) ** 2), fixed(second**2), horizon)
    theirs = diebold_mariano_test(
        np.zeros(200), 0.9 * first, second, lags=ours.lags, harvey_adj=True, horizon=ours.lags + 1
    )
    assert ours.statistic == pytest.approx(theirs.statistic)
    assert ours.p_value > theirs.pvalue


def test_degenerate_losses_give_no_warning():
    zeros, ones = fixed(np.zeros(50)), fixed(np.ones(50))
    assert diebold_mariano(ones, ones, 1).p_value == 1
    assert (test := diebold_mariano(ones, zeros, 1)).p_value == 0
    assert np.isnan(skill_interval(ones, zeros, test)).all()


@pytest.mark.parametrize("name", ["144 rows, AR(1) of 0.8", "2,000 rows; 3 repeats each"])
def test_the_interval_covers_the_true_skill_and_agrees_with_the_test(name):
    rng, hits = np.random.default_rng(0), []
    for _ in range(200):
        first, second = CELLS[name].losses(rng, SKILL)
        test = diebold_mariano(first, second, 1)
        low, high = skill_interval(first, second, test)
        assert (low <= 0 <= high) == (test.p_value >= 0.05)
        hits.append(low < 100 * SKILL < high)
    assert np.mean(hits) > 0.92


def test_the_variance_spans_twice_the_overlap_even_if_the_data_shows_none():
    first, second = np.random.default_rng(0).uniform(size=(2, 600))
    assert diebold_mariano(fixed(first), fixed(second), 25).lags == 48


def test_losses_that_vary_only_by_seed_get_students_test():
    from scipy.stats import ttest_1samp

    by_seed = np.array([1.0, 2.0, 4.0])
    ours = diebold_mariano(Losses.of(by_seed[:, None].repeat(64, axis=1)), fixed(np.ones(64)), 1)
    theirs = ttest_1samp(by_seed, 1)
    assert (ours.statistic, ours.p_value) == pytest.approx((theirs.statistic, theirs.pvalue))
