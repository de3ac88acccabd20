from datetime import timedelta

import pandas as pd
import pytest

from windcli.datasets.clock import Clock


@pytest.mark.parametrize(
    ("local", "utc"),
    [("2021-10-31 02:30", "2021-10-31 00:30"), ("2021-03-28 02:30", "2021-03-28 01:00")],
    ids=["a repeated time is the first of the two", "a skipped time is the moment of the change"],
)
def test_a_local_time_at_a_change_of_clock(local, utc):
    clock = Clock(pd.Timestamp("2021-01-01"), timedelta(minutes=30), "Europe/Paris")
    (row,) = clock.rows(pd.DatetimeIndex([local]))
    assert clock.start + row * clock.step == pd.Timestamp(utc)
