from dataclasses import replace
from datetime import timedelta

import numpy as np
import pandas as pd
import pytest

from windcli.core.errors import InputError
from windcli.datasets.panel import Panel
from windcli.datasets.record import Record
from windcli.forecasting.inputs.design import lag_design
from windcli.forecasting.inputs.features.building import Features, feature_rows
from windcli.forecasting.inputs.features.recipe import MAX_SITES, pair_components
from windcli.forecasting.inputs.settings import Inputs
from windcli.forecasting.known import KnownPanel
from windcli.forecasting.schedule import Schedule

WINDS = ["U10", "V10", "U100", "V100"]
INPUTS = Inputs(features=True, future=WINDS)
DIRECT = Schedule((3,))
SPEED = "speed(U100,V100)"


def make_panel(rows=700, step=timedelta(hours=1), ids="abc"):
    rng = np.random.default_rng(0)
    names = [*WINDS, "wind_speed", "wind_direction", "temperature", "rebuilt_wind_speed", "pitch"]
    index = pd.date_range("2020-01-01", periods=rows, freq=step)
    sites = {}
    for site in ids:
        frame = pd.DataFrame(rng.normal(5, 3, (rows, len(names))), index, names)
        sites[site] = frame.assign(power=np.hypot(frame.U100, frame.V100) + rng.normal(size=rows))
    marks = {"directions": {"wind_direction"}, "hindsight": {"rebuilt_wind_speed"}}
    records = {name: Record(frame, step, **marks) for name, frame in sites.items()}
    return Panel(records, {"": "a"}, tuple(ids))


def changed(panel, change):
    return panel.changed(lambda record: replace(record, frame=change(record.frame.copy())))


def period(rows):
    return Schedule((1,), "period").for_fit(0, rows)


def from_origin(schedule, origin):
    return schedule.from_origins(np.array([origin]))


def choose(panel, schedule=DIRECT, stop=400):
    known = KnownPanel.of(panel, [""], schedule, slice(20, stop))
    rows = known.training_rows()
    return Features.fit(known, INPUTS, lag_design(known, INPUTS, rows), known.outcomes(rows))[0]


def features(panel, chosen, rows, schedule=DIRECT):
    known = KnownPanel.of(panel, [""], schedule, slice(20, 400))
    design = chosen.extend(known, INPUTS, lag_design(known, INPUTS, rows))
    return pd.DataFrame(design.values, columns=[column.name for column in design.columns])


@pytest.fixture(scope="module")
def panel():
    return make_panel()


def test_recent_features_equal_a_plain_reference(panel):
    def with_hole(frame):
        frame.iloc[430:440] = np.nan
        return frame

    panel = changed(panel, with_hole)
    chosen, rows = choose(panel), DIRECT.rows(460, 700)
    own, other = (panel.records[name].frame.ffill(limit=3) for name in "ab")
    power, angle = own.power, np.radians(own.wind_direction)
    departure = chosen.recipe.sites["b"] * other.power - power
    expected = {
        "change(power,4)": power.diff(4),
        "mean(power,144)-now": power.rolling(144, min_periods=1).mean() - power,
        "roughness(power,72)": power.diff().abs().rolling(72, min_periods=1).mean(),
        "max(power,36)-now": power.rolling(36, min_periods=1).max() - power,
        "spread(power,36)": power.rolling(36, min_periods=1).std(ddof=0),
        "change(temperature,12)": own.temperature.diff(12),
        "sin(change(wind_direction,3))": np.sin(angle.diff(3)),
        "b:power": departure,
        "b:power*cos(wind_direction)": departure * np.cos(angle),
        "b:wind_speed[0]": other.wind_speed - own.wind_speed,
    }
    found = features(panel, chosen, rows)
    for name, values in expected.items():
        np.testing.assert_allclose(found[name], values.iloc[rows.origins], atol=1e-9, err_msg=name)


def test_weather_features_equal_a_plain_reference(panel):
    schedule = period(100)
    rows = from_origin(schedule, 499)
    frames = {name: own.frame for name, own in panel.records.items()}
    speeds = pd.DataFrame({name: np.hypot(f.U100, f.V100) for name, f in frames.items()})
    speeds.iloc[600:] = speeds.iloc[599]
    own, speed = frames["a"], speeds.a
    expected = {
        SPEED: speed,
        "U100/speed": own.U100 / speed,
        f"{SPEED}[-12h]": speed.shift(12),
        f"{SPEED}[+4h]": speed.shift(-4),
        f"mean({SPEED},3h)": speed.rolling(7, center=True).mean(),
        f"spread({SPEED},3h)": speed.rolling(7, center=True).std(ddof=0),
        f"along({SPEED},45)": (own.U100 + own.V100) / np.sqrt(2),
        "shear(speed(U10,V10))": np.log((speed + 0.5) / (np.hypot(own.U10, own.V10) + 0.5)),
        f"c:after({SPEED})": speeds.c.rolling(3).mean().shift(-3),
        f"region({SPEED},3)[-2h]": speeds.mean(axis=1).shift(2),
        "hour": own.index.to_series().dt.hour,
    }
    found = features(panel, choose(panel, schedule), rows, schedule)
    for name, values in expected.items():
        np.testing.assert_allclose(found[name], values.iloc[rows.targets], atol=1e-9, err_msg=name)


@pytest.mark.parametrize("schedule", [DIRECT, period(48)])
def test_features_read_no_measurement_after_the_origin_and_no_weather_beyond_the_last_target(
    panel, schedule
):
    def scramble_after(origin):
        def scramble(frame):
            frame.loc[frame.index[origin + 1 :], frame.columns.difference(WINDS)] *= -3
            frame.loc[frame.index[origin + schedule.leads[-1] + 1 :], WINDS] *= -3
            return frame

        return changed(panel, scramble)

    chosen, rows = choose(panel, schedule), from_origin(schedule, 399)
    assert choose(scramble_after(399), schedule) == chosen
    before = features(panel, chosen, rows, schedule)
    assert features(scramble_after(399), chosen, rows, schedule).equals(before)
    assert not features(scramble_after(398), chosen, rows, schedule).equals(before)


@pytest.mark.parametrize("minutes", [1, 10, 60])
def test_the_stated_history_gives_the_same_features_to_the_last_bit(minutes):
    panel = make_panel(1000, timedelta(minutes=minutes))
    chosen, needed = choose(panel, stop=900), feature_rows(panel.target(), INPUTS) + 3
    short = changed(panel, lambda frame: frame.iloc[951 - needed : 954])
    whole = features(panel, chosen, from_origin(DIRECT, 950))
    assert features(short, chosen, from_origin(DIRECT, needed - 1)).equals(whole)


def test_only_wind_and_temperature_are_picked_up_and_never_hindsight(panel):
    recipe = choose(panel).recipe
    assert sorted(recipe.past) == [["temperature"], ["wind_speed"]]
    assert recipe.past_directions == ["wind_direction"]
    assert set(recipe.sites) == {"b", "c"}


def test_the_season_needs_a_year_of_training():
    panel = make_panel(step=timedelta(days=1))
    assert "sin(year)" in choose(panel, stop=400).means
    assert "sin(year)" not in choose(panel, stop=300).means


def test_components_are_paired_by_name():
    columns = ["V100", "U100", "wind_u", "wind_v", "humidity", "U10"]
    assert pair_components(columns) == [
        ["U100", "V100"], ["wind_u", "wind_v"], ["humidity"], ["U10"],
    ]  # fmt: skip


def test_data_that_lacks_a_trained_column_is_refused(panel):
    chosen, rows = choose(panel), from_origin(DIRECT, 500)
    with pytest.raises(InputError, match="column 'temperature'"):
        features(changed(panel, lambda frame: frame.drop(columns="temperature")), chosen, rows)


def test_an_absent_site_counts_as_one_with_only_gaps(panel):
    chosen, rows = choose(panel), from_origin(DIRECT, 500)
    present = {name: panel.records[name] for name in "ab"}
    gaps = replace(panel.records["c"], frame=panel.records["c"].frame * np.nan)
    found = features(replace(panel, records=present, sites=("a", "b")), chosen, rows)
    expected = features(replace(panel, records={**present, "c": gaps}), chosen, rows)
    pd.testing.assert_frame_equal(found, expected)
    assert found.notna().all(axis=None)
    assert not found.equals(features(panel, chosen, rows))


def test_of_many_sites_those_most_like_the_series_are_read():
    panel = make_panel(ids="abcdefghijklmnopqrstuvwxyz")
    for name in "xyz":
        panel.records[name].frame["power"] += 3 * panel.target().frame["power"]
    sites = list(choose(panel).recipe.sites)
    assert (set(sites[:3]), len(sites)) == (set("xyz"), MAX_SITES)
