"""`available` and `exclude`."""

import numpy as np
import pandas as pd
import pytest

from windcli.core.errors import InputError
from windcli.datasets.loading import load_new

KEYS = {"available": "in service", "exclude": "curtailed"}


@pytest.fixture
def planned(table):
    """The last six rows are a plan."""
    table["in service"] = np.where(table.index < 40, 4000.0, 3000.0)
    table["curtailed"] = np.where(table.index.isin([5, 6]), 2, 0)
    table.loc[10, ["in service", "curtailed"]] = np.nan
    table.loc[66:, "power"] = np.nan
    return table


def test_both_stand_beside_the_frame_and_come_back_for_new_files(read, save, planned):
    first = read(planned, end="2021-03-06", **KEYS)
    for record in (first, load_new(first.read_with, [save(planned)]).target()):
        assert record.columns == ["power", "wind_speed"]
        assert list(record.available.index) == list(planned["time"])
        np.testing.assert_array_equal(record.available, planned["in service"])
        assert record.excluded.dtype == bool
        assert list(np.flatnonzero(record.excluded)) == [5, 6]
    assert read(planned).available is read(planned).excluded is None


def test_a_sum_adds_capacity_and_is_excluded_with_any_part(read_panel, planned):
    other = planned.assign(turbine="T2", curtailed=planned.index == 20)
    panel = read_panel(pd.concat([planned.assign(turbine="T1"), other]), **KEYS)
    record = panel.target()
    np.testing.assert_array_equal(record.available, 2 * planned["in service"])
    assert list(np.flatnonzero(record.excluded)) == [5, 6, 20]
    assert list(panel.records["T2"].columns) == ["power", "wind_speed"]


def test_resampling_averages_capacity_and_excludes_a_touched_period(read, planned):
    record = read(planned, resample="2h", **KEYS)
    assert record.available["2021-03-05 16:00"] == 3500
    assert list(record.excluded.index[record.excluded].hour) == [6]


def test_each_power_column_has_its_own_capacity(read_each, planned):
    wide = planned.rename(columns={"power": "P1", "in service": "A1"})
    wide = wide.assign(P2=wide["P1"] / 2, A2=1600)
    records = read_each(wide, power="P?", available="A?", exclude="curtailed")
    assert (records["P2"].available == 1600).all()
    assert records["P1"].available.iloc[0] == 4000
    assert records["P2"].excluded.sum() == 2
    with pytest.raises(InputError, match="one column for each power column"):
        read_each(wide, power="P?", available="A1")


@pytest.mark.parametrize(("yes", "no"), [("yes", "no"), ("TRUE", ""), ("x", "-"), ("0,5", "0,0")])
def test_marks_may_be_words(read, planned, yes, no):
    planned["curtailed"] = np.where(planned["curtailed"] > 0, yes, no)
    assert list(np.flatnonzero(read(planned, **KEYS).excluded)) == [5, 6]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"curtailed": "OK"}, "line 2: 'OK' in 'curtailed' says neither yes nor no"),
        ({"in service": 3.0}, "'in service' reaches 3, but 'power' reaches 2,9"),
        ({"in service": 3e6}, "in the power's unit"),
        ({"in service": -5}, "line 2: '-5' in 'in service' is no capacity"),
    ],
)
def test_values_that_cannot_be_meant_are_refused(read, planned, change, message):
    with pytest.raises(InputError, match=message):
        read(planned.assign(**change), **KEYS)


@pytest.mark.parametrize(("last", "kept"), [("09:40", "09:00"), ("10:00", "10:00")])
def test_rows_with_weather_do_not_finish_a_period_of_power(read, last, kept):
    times = pd.date_range("2021-03-04", "2021-03-04 18:00", freq="10min")
    power = np.where(times <= f"2021-03-04 {last}", 5.0, np.nan)
    table = pd.DataFrame({"time": times, "power": power, "wind_speed": power, "nwp": 1.0})
    frame = read(table, resample="1h").frame
    assert frame["power"].last_valid_index() == pd.Timestamp(f"2021-03-04 {kept}")
    assert frame["wind_speed"].count() == frame["power"].count()
    assert frame["nwp"].count() == 19
