import numpy as np
import pytest

from windcli.metrics.pareto import hypervolume, igd

REFERENCE = np.array([[0.0, 4], [1, 2], [2, 0]])


def test_igd_averages_over_the_reference_points():
    assert igd(REFERENCE, REFERENCE) == 0
    assert igd(REFERENCE[:1], REFERENCE) == pytest.approx((np.sqrt(5) + np.sqrt(20)) / 3)


def test_hypervolume_is_scaled_by_the_reference_front():
    assert hypervolume(REFERENCE[1:2], REFERENCE) == pytest.approx(0.6**2)
    assert hypervolume(np.array([[9.0, 0]]), REFERENCE) == 0


def test_an_empty_front_scores_worst():
    assert (igd(REFERENCE[:0], REFERENCE), hypervolume(REFERENCE[:0], REFERENCE)) == (np.inf, 0)
