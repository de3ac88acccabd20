import numpy as np
import pandas as pd
import pytest

import windcli

ALL = {"totals": {"all": "all"}}
BAND = {"quantiles": [0.1, 0.5, 0.9], "intervals": {"name": "constant", "level": 0.8}}


def wide(results, column, method="main"):
    rows = results.forecasts[results.forecasts["method"] == method]
    return rows.pivot(index=["origin", "time"], columns="case", values=column)


def test_a_total_is_the_sum_of_its_farms_for_every_method(portfolio):
    totals = {"all": "all", "pair": ["north", "east"]}
    results = windcli.run(portfolio(dataset={"totals": totals}), jobs=1)
    for method in results.summary["method"].unique():
        for column in ("forecast", "actual", "capacity", "origin_power"):
            table = wide(results, column, method)
            np.testing.assert_allclose(
                table["all"], table["north"] + table["south"] + table["east"]
            )
            np.testing.assert_allclose(table["pair"], table["north"] + table["east"])
    assert wide(results, "capacity").iloc[0].to_dict() == {
        "north": 50, "south": 120, "east": 30, "all": 200, "pair": 80,
    }  # fmt: skip


@pytest.mark.parametrize("keys", [{}, {"schedule": None, "horizons": [3, 6]}])
def test_a_totals_band_covers_as_its_farms_do_and_is_narrower_than_their_sum(portfolio, keys):
    results = windcli.run(portfolio(dataset=ALL, **BAND, **keys), jobs=1)
    low, high, actual = (wide(results, name) for name in ("q0.1", "q0.9", "actual"))
    covered = ((low <= actual) & (actual <= high)).mean()
    assert covered["all"] == pytest.approx(covered.drop("all").mean(), abs=0.04), covered
    widths = (high - low).mean()
    assert 0.7 < widths["all"] / widths.drop("all").sum() < 0.93
    np.testing.assert_array_equal(wide(results, "lower")["all"], low["all"])


def test_scenarios_add_up_agree_with_the_quantiles_and_repeat(portfolio):
    config = portfolio(dataset=ALL, scenarios=200, **BAND)
    results = windcli.run(config, jobs=1)
    assert list(results.scenarios) == ["case", "method", "origin", "time", "scenario", "value"]
    pd.testing.assert_frame_equal(results.scenarios, windcli.run(config, jobs=1).scenarios)
    paths = results.scenarios.pivot(
        index=["origin", "time"], columns=["case", "scenario"], values="value"
    )
    np.testing.assert_allclose(paths["all"], paths["north"] + paths["south"] + paths["east"])
    for case in ("north", "all"):
        below = paths[case].le(wide(results, "q0.1")[case], axis=0).mean(axis=1)
        assert below.median() == pytest.approx(0.1, abs=0.005)
    errors = wide(results, "actual")["north"] - wide(results, "forecast")["north"]
    drawn = paths["north"].sub(wide(results, "forecast")["north"], axis=0)
    second, third = (errors.groupby("origin").nth(lead).to_numpy() for lead in (3, 4))
    own = [drawn.groupby("origin").nth(lead).to_numpy().ravel() for lead in (3, 4)]
    measured = np.corrcoef(second[: len(third)], third)[0, 1]
    assert np.corrcoef(own[0][: len(own[1])], own[1])[0, 1] == pytest.approx(measured, abs=0.15)
    scores = results.summary.query("case == 'all'").set_index("method")
    for metric in ("crps", "energy_score"):
        assert scores[metric]["main"] < 0.7 * scores[metric]["climatology"]


def test_a_total_bids_its_own_quantile(portfolio):
    config = portfolio(dataset=ALL, quantiles=[0.1], costs={"surplus": 10, "shortfall": 90})
    results = windcli.run(config, jobs=1)
    np.testing.assert_allclose(wide(results, "bid")["all"], wide(results, "q0.1")["all"])
    costs = results.summary.query("method == 'main'").set_index("case")["cost"]
    assert costs["all"] < costs.drop("all").sum()


def test_the_report_never_averages_a_total_with_its_farms(cli, portfolio):
    said = cli("run", portfolio(dataset=ALL), "--jobs", 1, "--no-plots", "--out", "r").stdout
    said, scores = " ".join(said.split()), pd.read_csv("r/summary.csv").query("method == 'main'")
    farms = scores.query("case != 'all'")["nrmse"].mean()
    assert f"an RMSE of {farms:.2f}% of capacity" in said
    assert "on average over 3 cases" in said
    assert "In the total all, of 3 series" in said
    assert cli("report", "r", "--no-plots").exit_code == 0


def test_a_farm_that_starts_late_costs_the_others_no_history(portfolio, farms):
    late = farms[(farms["farm"] != "east") | (farms["time"] >= "2021-03-20")]
    split = {"test_start": "2021-03-15", "refit": "14d"}
    whole, part = (windcli.run(portfolio(t, ALL, split=split), jobs=1) for t in (farms, late))
    found = wide(part, "forecast")
    np.testing.assert_array_equal(found["north"], wide(whole, "forecast")["north"])
    assert found["all"].isna().equals(found["east"].isna())
    assert any("Case east is tested from 2021-03-29" in note for note in part.notes)
    assert any("the fewest rows are those of east" in note for note in part.notes)


def test_a_farm_that_has_ended_is_left_out_but_never_from_a_total(portfolio, farms):
    ended = farms[(farms["farm"] != "east") | (farms["time"] < "2021-03-01")]
    results = windcli.run(portfolio(ended), jobs=1)
    assert set(results.summary["case"]) == {"north", "south"}
    assert "The series east is left out: it has no power in the test period." in results.notes
    with pytest.raises(windcli.InputError, match="its series 'east' cannot be tested"):
        windcli.run(portfolio(ended, ALL), jobs=1)


def test_series_that_end_apart_share_one_test_period(portfolio, farms):
    shorter = farms[(farms["farm"] != "east") | (farms["time"] < "2021-04-25")]
    results = windcli.run(portfolio(shorter, ALL, split={"test": 0.2}), jobs=1)
    assert len({case["test_start"] for case in results.info["cases"]}) == 1


def test_capacities_come_from_a_column_too(portfolio, farms):
    rated = farms.assign(rated=farms["farm"].map({"north": 50, "south": 120, "east": 30}))
    rated.loc[:99, "rated"] = 25  # A column that varies counts with its highest value.
    listed, read = (
        windcli.run(portfolio(rated, own), jobs=1) for own in ({}, {"capacity": "rated"})
    )
    pd.testing.assert_frame_equal(read.summary, listed.summary)
    summed = windcli.run(portfolio(dataset={"series": ["north", "east"]}), jobs=1)
    assert set(summed.forecasts["capacity"]) == {80}


@pytest.mark.parametrize(
    ("dataset", "message"),
    [
        ({"totals": {"a": ["north", "sout"]}}, "totals.a.*Did you mean 'south'"),
        ({"totals": {"a": ["north", "North"]}}, "'north' is listed twice"),
        ({"totals": {"north": "all"}}, "Rename the total"),
        ({"totals": {"a": "all"}, "series": "total"}, "Set 'series: each'"),
        ({"capacity": {"north": 50, "south": 120}}, "the series 'east' has no capacity"),
        ({"capacity": {"north": -1}}, "capacity.north.*greater than 0"),
        ({"capacity": "size"}, "'size' is no number, nor a column"),
    ],
)
def test_bad_input_gets_one_message(portfolio, dataset, message):
    with pytest.raises(windcli.InputError, match=message):
        windcli.run(portfolio(dataset=dataset), jobs=1)


def test_a_live_total_is_that_of_the_backtest_and_never_short(cli, portfolio, farms):
    config = portfolio(dataset=ALL, scenarios=100, **BAND)
    tested = windcli.run(config, jobs=1)
    assert cli("fit", config, "--out", "m.windcli", "--jobs", 1).exit_code == 0
    flags = ["--origin", "2021-04-01 12:00", "--out", "f.parquet", "--scenarios", "s.parquet"]
    assert cli("predict", "m.windcli", "farms.csv", *flags).exit_code == 0
    for name, table, columns in (
        ("f", tested.forecasts, ["forecast", "q0.1", "upper"]),
        ("s", tested.scenarios, ["value"]),
    ):
        live = pd.read_parquet(f"{name}.parquet").query("case == 'all'")
        own = table.query("case == 'all' and method == 'main' and origin == @live.origin.iloc[0]")
        np.testing.assert_allclose(live[columns], own[columns])
    farms.query("farm != 'east'").to_csv("two.csv", index=False)
    short = cli("predict", "m.windcli", "two.csv", *flags)
    assert short.exit_code == 3
    assert "the total all is not made, since it lacks east" in short.stderr
    assert set(pd.read_parquet("f.parquet")["case"]) == {"north", "south"}
