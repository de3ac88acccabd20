import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

from windcli.core.errors import InputError
from windcli.datasets.files.frames import frame_as_path
from windcli.datasets.loading import load_records
from windcli.datasets.settings import DatasetSettings, map_paths


def load(data, **keys):
    with frame_as_path(data) as path:
        return load_records(DatasetSettings(path=path, **keys))[""]


class Stream:
    def __init__(self, frame):
        self.__arrow_c_stream = pa.table(frame).__arrow_c_stream__

    def __arrow_c_stream__(self, requested_schema=None):
        return self.__arrow_c_stream(requested_schema)


FORMS = {
    "column": lambda t: t,
    "index": lambda t: t.set_index("time"),
    "both": lambda t: t.set_index("time", drop=False),
    "unnamed index": lambda t: t.set_index("time").rename_axis(None),
    "index of text": lambda t: t.astype({"time": str}).set_index("time").rename_axis(None),
    "periods": lambda t: t.set_index("time").to_period("h"),
    "series": lambda t: t.set_index("time")["power"].rename(None),
    "two levels": lambda t: t.assign(turbine="T1").set_index(["turbine", "time"]),
    "shuffled": lambda t: t.sample(frac=1, random_state=1),
    "objects": lambda t: t.astype(object),
    "nullable": lambda t: t.convert_dtypes(),
    "arrow table": pa.table,
    "arrow stream": Stream,
    "dict": lambda t: t.to_dict("list"),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_frame_is_read_like_its_file(table, assert_same, form):
    assert_same(load(FORMS[form](table)))


def test_a_frame_gets_a_files_checks_and_is_left_alone(table):
    table.loc[3, "power"] = -9999
    table = table.astype({"wind_speed": object})
    table.loc[4, "wind_speed"] = "broken"
    before = table.copy(deep=True)
    record = load(table)
    assert np.isnan(record.values("power")[3])
    assert any("'broken' at <data>, row 5" in note for note in record.notes)
    pd.testing.assert_frame_equal(table, before)


def test_a_changed_frame_is_read_again(table):
    first = load(table)
    table.loc[0, "power"] = 7.0
    assert (load(table).values("power")[0], first.values("power")[0] == 7) == (7, False)


def test_weather_with_zones_and_leads_as_durations(table):
    power = table.set_index("time")["power"].tz_localize("Europe/Berlin")
    leads = pd.to_timedelta(range(1, 9), unit="h")
    runs = pd.DataFrame({"issued": power.index[0], "lead": leads, "ws": np.arange(1.0, 9)})
    with frame_as_path(runs, "weather") as weather:
        record = load(power, weather=weather)
    assert record.label(0) == "2021-03-03 23:00 UTC"
    assert record.values("ws")[1:4].tolist() == [1, 2, 3]


def test_what_is_no_frame_and_a_frame_that_is_gone():
    with pytest.raises(InputError, match="'data' is a int"):
        load(3)
    with pytest.raises(InputError, match="no rows"):
        load(pd.DataFrame())
    with pytest.raises(InputError, match="stood for a data frame"):
        load_records(DatasetSettings(path="<data>"))
    assert map_paths({"path": ["<data>", "a"]}, str.upper) == {"path": ["<data>", "A"]}
