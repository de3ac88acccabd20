import numpy as np
import pandas as pd
import pytest

from windcli.core.errors import InputError
from windcli.datasets.grid.averages import mean_of_rows
from windcli.datasets.loading import load_new, load_records
from windcli.datasets.settings import DatasetSettings


@pytest.fixture
def stacked(table):
    first = table.assign(turbine="010", direction=350.0)
    second = table.assign(turbine="9", direction=30.0, power=100.0).drop(5)
    return pd.concat([first, second]).sort_values("time", kind="stable")


def test_a_sum_adds_power_and_capacity_and_averages_the_rest(read, stacked, table):
    record = read(stacked, capacity=3000)
    np.testing.assert_allclose(
        record.values("power"), (table["power"] + 100).mask(table.index == 5)
    )
    np.testing.assert_allclose(record.values("direction")[4:6], [10, 350])
    assert record.capacity == 6000
    assert record.counts == {"times at which a series has no power": 1}


def test_a_panel_holds_each_series_once(read_panel, stacked):
    panel = read_panel(stacked, series="each", end="2021-03-05")
    assert list(panel.targets) == list(panel.sites) == list(panel.records) == ["9", "010"]
    assert len(panel.target("9")) == 24
    assert list(read_panel(stacked).records) == ["", "9", "010"]


def test_only_labels_that_look_like_ids_are_added_up(read, read_panel, stacked):
    unnamed = stacked.rename(columns={"turbine": "title"})
    assert list(read_panel(unnamed.assign(title="KW" + unnamed["title"])).sites) == ["KW9", "KW010"]
    timeless = unnamed.assign(title="KW" + unnamed["title"])[:10]
    assert len(read(timeless, time="none")) == 5
    assert list(read_panel(stacked.assign(turbine="#" + stacked["turbine"])).sites) == [
        "#9",
        "#010",
    ]
    kinds = unnamed.replace({"010": "wind", "9": "solar"})
    with pytest.raises(InputError, match=r"set 'id'.*It may be 'title'"):
        read(kinds)
    with pytest.raises(InputError, match=r"no series 'wnd'. Did you mean 'wind'"):
        read(kinds, id="title", series="wnd")


def test_rows_with_weather_alone_are_kept(read, table):
    table.loc[60:, "power"] = np.nan
    table["wind_speed"] = table["wind_speed"].where(table.index % 3 == 0)
    record = read(table)
    assert (len(record), record.power_rows, record.strides) == (72, 60, {"wind_speed": 3})


def test_a_short_new_file_is_read_as_the_long_one_was(read, save, stacked):
    def german(rows):
        return rows.to_csv(index=False, sep=";", decimal=",", date_format="%d/%m/%Y %H:%M")

    stored = read(german(stacked)).read_with.model_dump_json()
    settings = DatasetSettings.model_validate_json(stored)
    short = stacked[:2].assign(power=1.125, wind_speed=1, direction=1)
    record = load_new(settings, [save(german(short))]).target()
    assert (record.label(0), record.values("power").tolist()) == ("2021-03-04 00:00", [2.25])
    assert record.step == pd.Timedelta(hours=1)
    for changed, cause in [
        (stacked.drop(columns="power"), "no column 'power'"),
        (stacked[stacked["turbine"] == "9"], "no series '010'"),
        (stacked[stacked["time"].dt.hour % 2 == 0], "step of 2h, but 1h is expected"),
    ]:
        with pytest.raises(InputError, match=cause):
            load_new(settings, [save(german(changed))])


def test_the_bundled_farm(save, farm):
    record = load_records(DatasetSettings(name="la_haute_borne"))[""]
    assert (len(record), record.capacity, record.label(0)) == (
        105_120,
        8200,
        "2014-01-01 00:00 UTC",
    )
    assert record.counts["repeated stamps"] == 48
    assert record.strides == dict.fromkeys(record.hindsight, 6) != {}
    assert record.measured == set(record.columns)
    new = load_new(record.read_with, [save(farm[:9])]).target()
    assert (len(new), new.capacity, new.timezone) == (9, 8200, "UTC")


@pytest.mark.parametrize("columns", [["time", "power"], ["power"]])
def test_a_last_series_with_a_name_among_numbers_is_no_footer(read, table, columns):
    sites = [table.assign(turbine=name) for name in (*range(1, 7), "spare")]
    record = read(pd.concat(sites)[["turbine", *columns]], series="spare")
    np.testing.assert_array_equal(record.values("power"), table["power"])


def test_the_mean_of_many_rounded_directions_is_the_plain_one():
    rows = np.random.default_rng(0).uniform(0, 360, (2, 40_000)).round(2)
    rows[0, 1:6] = np.nan, -10, 370.5, 1.2345, 360
    east, north = (np.nanmean(part(np.radians(rows)), axis=0) for part in (np.sin, np.cos))
    expected = np.degrees(np.arctan2(east, north)) % 360
    np.testing.assert_array_equal(mean_of_rows(list(rows), circular=True), expected)
