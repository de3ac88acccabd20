import numpy as np
import pandas as pd
import pytest

import windcli
from windcli.forecasting import known

GLOBAL = {"global": True}


def main_rows(results, case):
    return results.forecasts.query("method == 'main' and case == @case").reset_index(drop=True)


def test_a_farms_size_changes_only_the_size_of_its_forecast(portfolio, farms):
    vendor = farms["power"] * np.random.default_rng(0).uniform(0.8, 1.2, len(farms))
    keys = GLOBAL | {"inputs": {"lags": 2, "future": ["wind_speed", "vendor"]}, "quantiles": 3}
    plain = windcli.run(portfolio(farms.assign(vendor=vendor), **keys), jobs=1)
    factor = np.where(farms["farm"] == "east", 1000, 1)
    larger = farms.assign(power=farms["power"] * factor, vendor=vendor * factor)
    capacity = {"north": 50, "south": 120, "east": 30_000}
    scaled = windcli.run(portfolio(larger, {"capacity": capacity}, **keys), jobs=1)
    names = ["forecast", "q0.25", "origin_power", "capacity"]
    for case, times in (("north", 1), ("east", 1000)):
        expected = times * main_rows(plain, case)[names]
        np.testing.assert_allclose(main_rows(scaled, case)[names], expected, rtol=1e-4)


@pytest.mark.parametrize("model", ["lightgbm", {"name": "auto", "folds": 2}])
def test_a_new_farm_learns_from_the_old_ones(portfolio, farms, model):
    young = farms[(farms["farm"] != "east") | (farms["time"] >= "2021-03-12")]
    config = portfolio(young, model=model, **GLOBAL, compare={"alone": {"global": False}})
    errors = windcli.run(config, jobs=1).summary.query("case == 'east'").set_index("method")["rmse"]
    assert errors["main"] < 0.95 * errors["alone"]
    grown = windcli.run(portfolio(model=model, **GLOBAL), jobs=1).summary
    assert errors["main"] < 1.05 * grown.query("case == 'east' and method == 'main'")["rmse"].item()


def test_a_global_fit_passes_the_audit_and_can_be_searched(portfolio):
    search = {"space": {"inputs.lags": [1, 3]}}
    config = portfolio(dataset={"totals": {"all": "all"}}, **GLOBAL, quantiles=3, search=search)
    assert windcli.audit(config, jobs=1).passed
    results = windcli.run(config, jobs=1)
    assert len(results.search) == 2
    assert results.summary.query("method == 'main'")["skill"].min() > 10


def test_global_takes_the_series_apart_unless_the_config_says_otherwise(farms):
    config = {"dataset": {"id": "farm"}, "model": "linear", **GLOBAL}
    assert set(windcli.run(config, farms, jobs=1).summary["case"]) == {"north", "south", "east"}


def test_many_rows_are_thinned_but_a_short_series_keeps_its_own(portfolio, farms, monkeypatch):
    monkeypatch.setattr(known, "_MOST_SHARED_ROWS", 3000)
    seen, training_rows = [], known.KnownPanel.training_rows

    def spy(panel):
        seen.append(rows := training_rows(panel))
        return rows

    monkeypatch.setattr(known.KnownPanel, "training_rows", spy)
    young = farms[(farms["farm"] != "east") | (farms["time"] >= "2021-03-12")]
    windcli.fit(portfolio(young, **GLOBAL), jobs=1)
    counts = sorted(np.bincount(seen[-1].series))
    assert counts[0] == 3 * 24 * 6
    np.testing.assert_allclose(counts[1:], 1000, rtol=0.25)
    assert (np.diff(seen[-1].targets) >= 0).all()


@pytest.mark.parametrize("model", ["linear", {"name": "auto", "folds": 2}])
def test_a_saved_model_forecasts_a_farm_that_it_has_never_seen(cli, portfolio, farms, model):
    dataset = {"totals": {"all": "all"}, "capacity": {"north": 50, "south": 120}}
    config = portfolio(farms.query("farm != 'east'"), dataset, model=model, **GLOBAL, quantiles=3)
    tested = windcli.run(config, jobs=1)
    assert cli("fit", config, "--out", "m.windcli", "--jobs", 1).exit_code == 0
    twin = farms.query("farm == 'north'").assign(farm="east", power=lambda own: own["power"] / 2)
    pd.concat([farms.query("farm != 'east'"), twin]).to_csv("today.csv", index=False)
    command = [
        "predict",
        "m.windcli",
        "today.csv",
        "--origin",
        "2021-04-01 12:00",
        "--out",
        "f.csv",
    ]
    assert "Give its rated power with --capacity" in cli(*command).stderr
    assert cli(*command, "--capacity", "east=25").exit_code == 0
    live = pd.read_csv("f.csv").pivot(index="time", columns="case", values="forecast")
    expected = main_rows(tested, "north").set_index("origin")["forecast"]["2021-04-01 12:00"]
    np.testing.assert_allclose(live["north"], expected, rtol=1e-6)
    np.testing.assert_allclose(
        live["east"], live["north"] / 2, atol=1e-6 if model == "linear" else 2
    )
    np.testing.assert_allclose(live["all"], live.drop(columns="all").sum(axis=1))
    assert cli(*command, "--capacity", "west=25").exit_code == 2
