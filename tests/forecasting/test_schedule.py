from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest

from windcli.datasets.record import Record
from windcli.forecasting.schedule import Schedule
from windcli.forecasting.schedule_settings import ScheduleSettings
from windcli.forecasting.split import Split


@pytest.mark.parametrize(("first", "last", "spacing"), [(3, 3, 1), (1, 5, 5), (2, 9, 3), (1, 2, 7)])
def test_the_rows_are_those_of_a_plain_loop(first, last, spacing):
    expected = [
        (target, origin)
        for target in range(20, 60)
        for origin in range(target - last, target - first + 1)
        if (origin - 11) % spacing == 0
    ]
    rows = Schedule(tuple(range(first, last + 1)), spacing=spacing, anchor=11).rows(20, 60)
    assert list(zip(rows.targets, rows.origins, strict=True)) == expected


def test_origins_leads_and_refits_are_independent(farm):
    record = Record(farm.set_index("time"), timedelta(minutes=10))
    folds = Schedule(tuple(range(1, 13)), "joint", Split(test="300", refit="100"), 4).folds(record)
    # The farthest lead reaches the first test row, 1140, from the first cutoff.
    assert [fold.training.stop for fold in folds] == [1129, 1229, 1329]
    for fold in folds[:-1]:
        cutoff = fold.training.stop - 1
        assert set(fold.test.origins) == set(range(cutoff, cutoff + 100, 4))
        assert np.array_equal(np.unique(fold.test.leads), np.arange(1, 13))


@pytest.mark.parametrize("delay", [0, 3])
def test_a_fit_learns_only_the_power_that_has_arrived_by_its_first_origin(farm, delay):
    record = Record(farm.set_index("time"), timedelta(minutes=10))
    settings = ScheduleSettings(delay=str(delay) if delay else None)
    schedule = Schedule.issued(record, settings, (1, 2), 0)
    folds = replace(schedule, split=Split(test="300", refit="100")).folds(record)
    origins = [fold.test.origins.min() for fold in folds]
    assert origins == [1139, 1239, 1339]
    assert [fold.training.stop - 1 for fold in folds] == [origin - delay for origin in origins]
