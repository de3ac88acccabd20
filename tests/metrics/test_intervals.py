import numpy as np
import pytest

from windcli.metrics.intervals import interval_scores, pinball

ACTUAL = np.array([0.0, 50, 100, 40])
LOWER = np.array([0.0, 60, 70, 30])
UPPER = np.array([10.0, 80, 80, 50])
CAPACITY = np.full(4, 200.0)


def test_interval_scores_match_a_case_worked_by_hand():
    # Widths are 10, 20, 10 and 20; the second row misses by 10 and the third by 20.
    assert interval_scores(ACTUAL, LOWER, UPPER, CAPACITY, 0.6) == pytest.approx(
        {
            "picp": 0.5,
            "pinaw": 0.15,
            "pird": (10 / 20 + 20 / 10) / 2,
            "cwc": 0.15 * (1 + np.exp(5)),
            "winkler": (60 + 5 * 30) / 4 / 200,
        }
    )


def test_coverage_at_the_level_is_not_penalised():
    assert interval_scores(ACTUAL, LOWER, UPPER, CAPACITY, 0.5)["cwc"] == pytest.approx(0.15)


def test_width_is_undefined_for_a_constant_outcome():
    scores = interval_scores(np.full(4, 5.0), LOWER, UPPER, CAPACITY, 0.9)
    assert np.isnan(scores["pinaw"])
    assert scores["picp"] == 0.25


def test_pinball_matches_a_case_worked_by_hand():
    quantiles = np.column_stack([LOWER, UPPER])
    lower_losses, upper_losses = 0 + 9 + 3 + 1, 1 + 3 + 18 + 1
    assert pinball(ACTUAL, quantiles, np.array([0.1, 0.9]), CAPACITY) == pytest.approx(
        (lower_losses + upper_losses) / 8 / 200
    )
