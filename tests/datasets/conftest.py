import itertools

import numpy as np
import pandas as pd
import pytest

from windcli.datasets.loading import load_panel, load_records
from windcli.datasets.settings import DatasetSettings


@pytest.fixture
def save(tmp_path):
    """Write text, bytes or a data frame to a new file, and return its path."""
    numbers = itertools.count()

    def write(content, name=None):
        path = tmp_path / (name or f"table{next(numbers)}.csv")
        if isinstance(content, pd.DataFrame):
            content = content.to_csv(index=False, lineterminator="\n")
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return str(path)

    return write


@pytest.fixture
def read(save):
    """The record of a file with this content."""
    return lambda content, **keys: load_records(DatasetSettings(path=save(content), **keys))[""]


@pytest.fixture
def read_panel(save):
    return lambda content, **keys: load_panel(DatasetSettings(path=save(content), **keys))


@pytest.fixture
def table():
    """Three days of hours, from a date that could have its day or its month first."""
    rng = np.random.default_rng(0)
    return pd.DataFrame(
        {
            "time": pd.date_range("2021-03-04", periods=72, freq="h", unit="us"),
            "power": rng.uniform(-5, 3000, 72).round(2),
            "wind_speed": rng.uniform(0, 20, 72).round(1),
        }
    )


@pytest.fixture
def assert_same(table):
    def check(record, expected=table):
        assert list(record.frame.index) == list(expected["time"])
        np.testing.assert_array_equal(record.values("power"), expected["power"])

    return check


@pytest.fixture
def read_each(save):
    """The records of each series of a file with this content."""
    return lambda content, **keys: load_records(
        DatasetSettings(path=save(content), series="each", **keys)
    )
