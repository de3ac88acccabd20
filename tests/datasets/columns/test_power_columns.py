"""One power column for each farm, and the weather that goes with them."""

import numpy as np
import pandas as pd
import pytest

from windcli.core.errors import InputError
from windcli.datasets.loading import load_new, load_records
from windcli.datasets.names import unit_in

HOUR = pd.Timedelta(hours=1)


@pytest.fixture
def farms(table):
    return pd.DataFrame(
        {"date": table["time"].dt.strftime("%Y%m%d%H")}
        | {f"wp{n}": table["power"] * n for n in (1, 2, 10)}
        | {"temperature": table["wind_speed"]}
    )


def runs(table, sites, every=12, leads=range(1, 25)):
    """`ws` tells the site, the hour of issue and the lead."""
    rows = [
        ((table["time"][0] + issue * HOUR).strftime("%Y%m%d%H"), lead, site, n + issue + lead / 100)
        for n, site in enumerate(sites)
        for issue in range(0, 72, every)
        for lead in leads
    ]
    return pd.DataFrame(rows, columns=["date", "hors", "farm", "ws"])


@pytest.mark.parametrize(
    "power", ["wp*", "WP*", ["wp1", "wp2", "wp10"], [2, 3, 4], ["wp?", "wp10"]]
)
def test_each_power_column_is_a_series(read_each, read, farms, power):
    records = read_each(farms, power=power)
    assert list(records) == ["wp1", "wp2", "wp10"]
    for name, record in records.items():
        assert record.columns == ["power", "temperature"]
        np.testing.assert_array_equal(record.values("power"), farms[name])
        np.testing.assert_array_equal(record.values("temperature"), farms["temperature"])
    total = read(farms, power=power, capacity=30_000)
    np.testing.assert_allclose(total.values("power"), 13 * farms["wp1"])
    assert total.capacity == 90_000


def test_a_star_leaves_out_the_time_and_brackets_are_no_pattern(read_each, farms):
    assert len(read_each(farms.drop(columns="temperature"), power="*")) == 3
    named = farms.rename(columns={"wp1": "A [MW]", "wp2": "B [MW]", "wp10": "C [kW]"})
    assert list(read_each(named, power="* [MW]")) == ["A [MW]", "B [MW]"]
    with pytest.raises(InputError, match="have different units"):
        read_each(named, power="* [?W]")
    with pytest.raises(InputError, match=r"no column 'farm\*'"):
        read_each(named, power="farm*")


def test_power_columns_and_an_id_make_a_series_together(read_each, farms):
    stacked = pd.concat([farms.assign(site="North"), farms.assign(site="South", wp2=7)])
    records = read_each(stacked, power=["wp1", "wp2"])
    assert list(records) == ["North/wp1", "North/wp2", "South/wp1", "South/wp2"]
    assert (records["South/wp2"].values("power") == 7).all()


@pytest.mark.parametrize("sites", [("wp1", "wp2", "wp10"), ("WP1", "WP2", "WP10"), (1, 2, 10)])
def test_a_date_with_many_leads_is_the_time_of_issue(read_each, save, farms, table, sites):
    weather = save(runs(table, sites))
    records = read_each(farms, power="wp*", weather=weather)
    for n, record in enumerate(records.values()):
        known = record.at_target("ws", np.array([11, 12]), np.array([20, 20]))
        np.testing.assert_allclose(known, [n + 0.20, n + 12.08])
    again = load_new(record.read_with, [save(farms)], {None: [weather]}).target()
    assert again.checksum == record.checksum


def test_a_date_whose_leads_are_runs_apart_is_the_valid_time(read, save, table):
    issued = runs(table, [1]).drop(columns="farm")
    valid = pd.to_datetime(issued["date"], format="%Y%m%d%H") + issued["hors"] * HOUR
    expected = read(table, weather=save(issued))
    for name in ("date", "valid_time"):
        record = read(table, weather=save(issued.drop(columns="date").assign(**{name: valid})))
        assert record.checksum == expected.checksum
        assert load_records(record.read_with)[""].checksum == expected.checksum


def test_hourly_runs_with_hourly_leads_leave_the_date_open(read, save, table):
    path = save(runs(table, [1], every=1, leads=range(1, 4)).drop(columns="farm"))
    with pytest.raises(InputError, match="may be the time of issue or the valid time"):
        read(table, weather=path)
    assert read(table, weather={"path": path, "issued": "date"}).values("ws")[5] == 4.01


def test_a_series_without_weather_stops_only_itself(read, read_panel, save, farms, table):
    weather = save(runs(table, ["wp1", "wp2"]))
    panel = read_panel(farms, power="wp*", series="wp2", weather=weather)
    assert np.isnan(panel.records["wp10"].values("ws")).all()
    with pytest.raises(InputError, match="no rows for the series 'wp10'"):
        read(farms, power="wp*", series="wp10", weather=weather)


@pytest.mark.parametrize(
    ("name", "unit"),
    [("Power (K W)", "kW"), ("power_k_w", "kW"), ("Energy M Wh", "MWh"), ("Power 80 m W", "W")],
)
def test_a_unit_that_was_split_into_words_keeps_its_prefix(name, unit):
    assert unit_in(name) == unit
