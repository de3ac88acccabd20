import numpy as np
import pytest

from windcli.core.errors import InputError
from windcli.datasets.loading import load_panel, load_records
from windcli.datasets.settings import DatasetSettings


def load(**settings):
    return load_records(DatasetSettings(name="la_haute_borne", **settings))[""]


def test_joined_days_are_those_days_rows_in_order():
    joined = load(days=["2014-01-05", "2014-03-01..2014-03-02"])
    parts = load(start="2014-01-05", end="2014-01-06"), load(start="2014-03-01", end="2014-03-03")
    for column in ("power", "wind_speed"):
        expected = np.concatenate([part.values(column) for part in parts])
        np.testing.assert_array_equal(joined.values(column), expected)
    assert joined.label(len(joined) - 1) == "row 432"
    panel = load_panel(DatasetSettings(name="la_haute_borne", days="2014-01-05"))
    assert {len(record) for record in panel.records.values()} == {144}


@pytest.mark.parametrize(
    ("days", "message"),
    [
        (["5 January"], "is no day"),
        (["2014-01-05..2014-01-04"], "ends before it starts"),
        (["2014-02-01", "2014-01-05"], "in time order"),
        (["2014-01-01..2014-01-05", "2014-01-05"], "each day once"),
        (["2016-03-01"], "not wholly in the data"),
    ],
)
def test_bad_days_are_refused(days, message):
    with pytest.raises(InputError, match=message):
        load(days=days)
