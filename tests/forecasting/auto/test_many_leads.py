"""`auto` with one fit for all leads."""

import numpy as np
import pandas as pd
import pytest

import windcli
from windcli.forecasting.auto.blending import folds, similar_leads
from windcli.forecasting.inputs.features.recipe import _curve
from windcli.forecasting.schedule import Schedule

AUTO = {"name": "auto", "folds": 2}


def run(config):
    results = windcli.run(config, jobs=1, plots=False)
    facts = next(task["facts"][0] for task in results.info["tasks"] if task.get("facts"))
    return results, facts


def test_each_group_of_leads_ends_before_three_times_its_first():
    assert similar_leads(np.arange(1, 49)).tolist() == [3, 9, 27]
    assert similar_leads(np.arange(15, 40)).tolist() == []


def test_no_fold_learns_from_a_forecast_that_overlaps_one_that_validates_it():
    rows = Schedule((1, 2, 3, 4, 5, 6), "joint").rows(10, 1000)
    for training, held in folds(rows, 3, purge=True):
        assert not set(rows.origins[training]) & set(rows.origins[held])
        assert not set(rows.targets[training]) & set(rows.targets[held])


def test_each_lead_gets_its_own_forecast_and_band_despite_gaps(write_config, farm):
    """A wave of 12 rows: each lead has another answer, and most origins lack some target."""
    rng = np.random.default_rng(0)
    wave = 1000 + 600 * np.sin(np.arange(len(farm)) * 2 * np.pi / 12)
    power = np.where(rng.random(len(farm)) < 0.1, np.nan, rng.normal(wave, 40))
    table = farm[["time"]].assign(power=power)
    keys = {"horizons": "1..8", "multistep": "joint", "quantiles": [0.1, 0.9]}
    results, facts = run(write_config(table, model=AUTO, **keys))
    own = results.forecasts.query("method == 'auto'").dropna(subset="actual")
    errors = (own["actual"] - own["forecast"]).groupby(own["lead"]).std()
    assert list(errors.index) == list(range(1, 9))
    assert errors.max() < 100
    assert 0.7 < own["actual"].between(own["q0.1"], own["q0.9"]).mean() < 0.92
    assert facts["rows"] < len(farm)
    assert next(iter(facts["reliance"])) == "recent power"


@pytest.mark.filterwarnings("ignore:The power is stale")
def test_the_last_power_gives_way_to_the_weather(day_ahead, wind_park):
    schedule = {"every": "6h"}
    config = day_ahead(model=AUTO, schedule=schedule, horizons="1..24", quantiles=[0.1, 0.9])
    results, facts = run(config)
    table = results.forecasts.dropna(subset="actual")
    errors = (table["actual"] - table["forecast"]) ** 2
    rmse = errors.groupby([table["method"].astype(str), table["lead"]]).mean() ** 0.5
    assert rmse["main", 1] < 0.7 * rmse["persistence", 1]
    assert rmse["main"].mean() < 0.85 * rmse["power_curve"].mean()
    assert next(iter(facts["reliance"])) == "weather forecast"
    assert sum(facts["reliance"].values()) == pytest.approx(1, abs=1e-3)
    assert "earlier weather runs" in facts["reliance"]

    origin = table["origin"].unique()[20]
    scada, weather = wind_park
    known = scada[scada["time"] <= origin], weather[weather["issued"] <= origin]
    live = windcli.fit(config, jobs=1).predict(known[0], weather=known[1])
    tested = results.forecasts.query("method == 'main' and origin == @origin")
    numbers = ["forecast", "q0.1", "q0.9"]
    pd.testing.assert_frame_equal(live[numbers], tested[numbers].reset_index(drop=True), atol=1e-6)


def test_the_power_curve_follows_the_few_strong_winds_of_a_calm_period():
    speed = np.random.default_rng(0).weibull(2, 1500) * 4
    speeds, powers = _curve(speed, speed**3)
    strong = np.quantile(speed, 0.997)
    assert np.interp(strong, speeds, powers) == pytest.approx(strong**3, rel=0.05)


def test_a_few_days_suffice_to_read_the_speed_from_the_winds_components(day_ahead, wind_park):
    runs = wind_park[1]
    angle, speed = np.random.default_rng(0).uniform(0, 7, len(runs)), runs["wind_speed_100m"]
    runs = runs[["issued", "time"]].assign(u=speed * np.sin(angle), v=speed * np.cos(angle))
    keys = {"inputs": {"future": ["u", "v"]}, "split": {"test_start": "2021-01-16"}}
    results = windcli.run(day_ahead(weather=runs, model="auto", **keys), jobs=1)
    errors = results.summary.set_index("method")["rmse"]
    assert errors["main"] < 1.15 * errors["power_curve"] < 0.8 * errors["climatology"]
