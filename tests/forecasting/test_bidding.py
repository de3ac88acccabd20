import numpy as np
import pandas as pd
import pytest

import windcli
from windcli.forecasting.costs import Costs

COSTS = {"surplus": 10, "shortfall": 90}
IN_COLUMNS = {"surplus": "long", "shortfall": "short"}


@pytest.fixture
def priced(wind_park):
    """A shortfall is dear until the end of February, and a surplus from then on."""
    early = wind_park[0]["time"] < "2021-03-01"
    return wind_park[0].assign(long=np.where(early, 10, 90), short=np.where(early, 90, 10))


def test_the_bid_is_the_quantile_of_the_costs_and_its_cost_is_the_total(day_ahead):
    results = windcli.run(day_ahead(costs=COSTS, quantiles=[0.1, 0.9]), jobs=1)
    scores = results.summary.set_index("method")
    for method, rows in results.forecasts[results.scored].groupby("method"):
        np.testing.assert_array_equal(rows["bid"], rows["q0.1"])
        for metric, column in (("cost", "bid"), ("cost_forecast", "forecast")):
            gaps = (rows["actual"] - rows[column]) / 1000
            total = sum(10 * gap if gap > 0 else -90 * gap for gap in gaps)
            assert scores.loc[method, metric] == pytest.approx(total)
    assert scores.loc["main", "cost"] < 0.6 * scores.loc["main", "cost_forecast"]


def test_the_energy_follows_the_step_and_the_unit(run, farm):
    in_kw = run(dataset={"unit": "kW"}, costs=COSTS)
    rows = in_kw.forecasts.query("method == 'main'")
    energy = (rows["actual"] - rows["bid"]).abs().sum() / 1000 / 6
    assert in_kw.summary["imbalance_mwh"][0] == pytest.approx(energy)
    assert not [name for name in rows if name.startswith("q0")]
    unnamed = run(farm.assign(power=farm["power"] / 1000), costs=COSTS)
    assert unnamed.summary["cost"][0] == pytest.approx(in_kw.summary["cost"][0], rel=0.02)
    assert any("taken to be in MW" in note for note in unnamed.notes)


def test_a_bid_follows_the_costs_that_have_been_settled(day_ahead, priced):
    config = day_ahead(
        priced, costs=IN_COLUMNS, quantiles=[0.1, 0.9], split={"test_start": "2021-02-20"}
    )
    rows = windcli.run(config, jobs=1).forecasts.query("method == 'main'").set_index("time")
    # On the first dear day for a surplus, nobody knows that yet.
    first = rows[:"2021-03-01 12:00"]
    np.testing.assert_allclose(first["bid"], first["q0.1"], atol=1e-6)
    assert first["surplus_cost"].iloc[-1] == 90
    assert (rows["bid"] >= rows["forecast"])["2021-04-01":].mean() > 0.9


def test_audit_catches_a_bid_from_costs_that_are_not_settled(day_ahead, priced, monkeypatch):
    config = day_ahead(priced, costs=IN_COLUMNS)
    assert windcli.audit(config, jobs=1).passed
    monkeypatch.setattr(
        "windcli.forecasting.wrappers.bidding.Bidding._expected",
        lambda self, cost, state, panel, rows: panel.at_targets(cost, rows),
    )
    assert not windcli.audit(config, jobs=1).passed


def test_periods_without_a_cost_are_left_out_with_a_note(day_ahead, priced):
    priced.loc[2000:2009, "long"] = np.nan
    results = windcli.run(day_ahead(priced, costs=IN_COLUMNS), jobs=1)
    assert "The totals of money leave out 10 periods without a cost." in results.notes
    rows = results.forecasts.query("method == 'main'").dropna(subset=["actual", "surplus_cost"])
    gaps = (rows["actual"] - rows["bid"]) / 1000
    total = np.maximum(rows["surplus_cost"] * gaps, -rows["shortfall_cost"] * gaps).sum()
    assert results.summary["cost"][0] == pytest.approx(total)
    assert results.summary["cost"].notna().all()


def test_the_report_gives_money_and_what_the_bid_saved(cli, day_ahead):
    run = cli("run", day_ahead(costs=COSTS), "--jobs", 1, "--no-plots", "--out", "r")
    own, said = pd.read_csv("r/summary.csv").iloc[0], " ".join(run.stdout.split())
    assert f"{own['imbalance_mwh']:,.0f} MWh costs {own['cost']:,.0f}" in said
    assert f"{own['cost_forecast'] - own['cost']:,.0f} less than if the plain forecast" in said


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"costs": {"surplus": -1, "shortfall": 2}}, "a cost is 0 or more"),
        ({"costs": {"surplus": 0, "shortfall": 0}}, "both costs are 0"),
        ({"costs": {"surplus": 1}}, "'shortfall' is required"),
        ({"costs": {"surplus": 1, "shortfall": "wind_sped"}}, "Did you mean 'wind_speed'"),
        ({"costs": COSTS, "compare": {"b": {"costs": {"surplus": 5}}}}, "the same costs"),
        (
            {"costs": COSTS | {"surplus": "wind_speed"}, "inputs": {"future": "wind_speed"}},
            "known only after delivery|measured",
        ),
    ],
)
def test_bad_costs_get_one_message(run, keys, message):
    with pytest.raises(windcli.InputError, match=message):
        run(**keys)


def test_a_free_side_still_gives_a_level():
    assert Costs(surplus=0, shortfall=5).levels == (0.001,)
