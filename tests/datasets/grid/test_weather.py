import numpy as np
import pandas as pd
import pytest

from windcli.core.errors import InputError
from windcli.datasets.loading import load_records
from windcli.datasets.settings import DatasetSettings

HOUR = pd.Timedelta(hours=1)


@pytest.fixture
def runs(table):
    """Issued at half past, every six hours, for the next 12 hours in steps of three."""
    rng, start = np.random.default_rng(0), table["time"][0]
    rows = [
        (start + (issue + 0.5) * HOUR, start + (issue + lead) * HOUR, rng.uniform(0, 20))
        for issue in range(0, 72, 6)
        for lead in (3, 6, 9, 12)
    ]
    return pd.DataFrame(rows, columns=["issue_time", "valid_time", "nwp"]).sample(
        frac=1, random_state=0
    )


def newest_by_hand(runs, origin, target):
    for _, run in reversed(list(runs[runs["issue_time"] <= origin].groupby("issue_time"))):
        run = run.sort_values("valid_time")
        hours = (run["valid_time"] - target) / HOUR
        if hours.min() <= 0 <= hours.max():
            return np.interp(0, hours, run["nwp"])
    return np.nan


def test_only_the_newest_forecast_at_the_origin_is_used(read, save, table, runs):
    record = read(table, weather=save(runs), start="2021-03-04 05:00")
    origins = np.arange(-5, 14)
    for horizon in (1, 7, 13):
        times = zip(record.stamps(origins), record.stamps(origins + horizon), strict=True)
        expected = [newest_by_hand(runs, origin, target) for origin, target in times]
        np.testing.assert_allclose(record.at_target("nwp", origins, origins + horizon), expected)
    assert record.frame.index[-1] == runs["valid_time"].max()


def test_an_issue_counts_from_its_own_time(read, save, table, runs):
    runs["issue_time"] -= HOUR / 2
    runs["nwp"] = runs["issue_time"].dt.hour
    record = read(table, weather=save(runs))
    assert record.at_target("nwp", np.array([5, 6]), np.array([9, 9])).tolist() == [0, 6]


def test_changing_later_issues_leaves_the_origin_alone(read, save, table, runs):
    record = read(table, weather=save(runs))
    changed = record.with_later_runs_changed(12, lambda values: values + 100)
    origins, targets = np.array([12, 13]), np.array([16, 16])
    difference = changed.at_target("nwp", origins, targets) - record.at_target(
        "nwp", origins, targets
    )
    np.testing.assert_allclose(difference, [0, 100])
    assert changed.frame[:13].equals(record.frame[:13])
    assert changed.checksum != record.checksum


def test_each_series_has_its_own_forecasts_and_a_sum_their_mean(read_panel, save, table, runs):
    farm = pd.concat([table.assign(site="A"), table.assign(site="B")])
    weather = save(pd.concat([runs.assign(site="A", nwp=2.0), runs.assign(site="B", nwp=4.0)]))
    panel, rows = read_panel(farm, weather=weather), (np.array([10]), np.array([12]))
    found = [own.at_target("nwp", *rows)[0] for own in panel.records.values()]
    assert found == [3, 2, 4]


def test_coarser_weather_is_joined_by_time_and_interpolated(read, save, table):
    times = pd.date_range("2021-03-04 01:00+01:00", periods=30, freq="3h")
    weather = save(pd.DataFrame({"time": times, "nwp": range(30), "wd": [330, 30] * 15}))
    with pytest.raises(InputError, match=r"Set dataset.timezone"):
        read(table, weather=weather)
    record, rows = read(table, weather=weather, timezone="UTC"), np.arange(4)
    np.testing.assert_allclose(record.at_target("nwp", rows, rows), rows / 3)
    np.testing.assert_allclose(record.at_target("wd", rows, rows), [330, 350, 10, 30])
    assert record.held("nwp")[:4].tolist() == [0, 0, 0, 1]
    assert (record.power_rows, len(record)) == (72, 88)
    assert not record.notes


def test_weather_without_offsets_shares_the_zone_and_says_so(read, save, table):
    weather = save(table[["time"]].assign(nwp=table["power"]))
    record = read(table, weather=weather, timezone="UTC+8")
    np.testing.assert_array_equal(record.values("nwp"), record.values("power"))
    assert "taken as UTC+08:00" in record.notes[0]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda runs: runs.rename(columns={"nwp": "wind_speed"}), "both have 'wind_speed'"),
        (lambda runs: runs.rename(columns={"issue_time": "made"}), "more than one time"),
        (lambda runs: runs.drop(columns="valid_time"), "no column has the valid time"),
        (lambda runs: runs.drop(columns="issue_time"), "comes again with another value"),
        (lambda runs: runs.assign(valid_time=runs["valid_time"] - 999 * HOUR), "shares no time"),
    ],
)
def test_weather_that_does_not_fit_is_refused(read, save, table, runs, change, cause):
    with pytest.raises(InputError, match=cause) as raised:
        read(table, weather=save(change(runs)))
    assert raised.value.key[0] == "weather"


@pytest.mark.parametrize(
    ("issued", "lead", "unit", "keys"),
    [
        ("issue_time", "lead_time", HOUR, {}),
        ("run", "Horizon (min)", HOUR / 60, {}),
        ("date", "hors", HOUR, {"issued": "date"}),
        ("date", "h", HOUR, {"issued": "date", "lead": "h"}),
    ],
)
def test_a_lead_stands_in_for_the_valid_time(read, save, table, runs, issued, lead, unit, keys):
    leads = (runs["valid_time"] - runs["issue_time"]) / unit
    path = save(pd.DataFrame({issued: runs["issue_time"], lead: leads, "nwp": runs["nwp"]}))
    expected = read(table, weather=save(runs), timezone="UTC+2")
    record = read(table, weather={"path": path, **keys}, timezone="UTC+2")
    assert record.checksum == expected.checksum
    assert load_records(record.read_with)[""].checksum == expected.checksum


def test_a_lead_beside_an_unnamed_time_or_without_a_number_is_refused(read, save, table):
    ahead = pd.DataFrame({"date": table["time"], "lead": "24", "nwp": table["power"]})
    with pytest.raises(InputError, match="'date' may be the time of issue or the valid time"):
        read(table, weather=save(ahead))
    ahead.loc[3, "lead"] = "-1"
    with pytest.raises(InputError, match="line 5: '-1' in 'lead' is no number of hours"):
        read(table, weather={"path": save(ahead), "issued": "date"})


def test_a_file_of_nothing_but_times_gets_few_choices(read, save, table):
    times = pd.DataFrame({f"t{n}": table["time"][:3] + n * HOUR for n in range(60)})
    with pytest.raises(InputError, match="more than one time") as raised:
        read(table, weather=save(times))
    assert len(raised.value.choices) < 20


@pytest.mark.parametrize("named_twice", [False, True])
def test_runs_in_the_power_file_are_read_as_runs(read, save, table, runs, named_twice):
    table = table[::3]
    joined = runs.rename(columns={"valid_time": "time"}).merge(table)
    path = save(joined.sort_values("issue_time", ascending=False))
    record = load_records(DatasetSettings(path=path, weather=path if named_twice else None))[""]
    apart = read(table[1:], weather=save(joined[["issue_time", "time", "nwp"]]))
    assert list(record.runs) == ["nwp"]
    assert record.checksum == apart.checksum
