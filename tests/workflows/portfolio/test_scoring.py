import numpy as np
import pandas as pd
import pytest

import windcli

ORIGINS = pd.date_range("2021-04-01", periods=12, freq="12h")
COSTS = {"surplus": 10, "shortfall": 90}


@pytest.fixture
def logged(portfolio, tmp_path):
    """Log twelve live forecasts. Return the backtest's rows for them."""

    def log(table=None, **keys):
        config = portfolio(table, **keys)
        model = windcli.fit(config, jobs=1)
        for origin in ORIGINS:
            model.predict(tmp_path / "farms.csv", origin=origin, log=tmp_path / "log.csv")
        rows = windcli.run(config, jobs=1).forecasts.query("method == 'main'")
        return rows[rows["origin"].isin(ORIGINS.tz_localize("UTC"))]

    return log


def scored(tmp_path, **options):
    results = windcli.score(tmp_path / "log.csv", tmp_path / "farms.csv", id="farm", **options)
    return results.summary.query("method == 'main'").set_index("case"), results


def rmse(rows):
    return np.sqrt(((rows["actual"] - rows["forecast"]) ** 2).mean())


def test_a_logs_total_and_its_bids_score_as_in_the_backtest(logged, tmp_path):
    keys = {"dataset": {"totals": {"pair": ["north", "east"]}}, "costs": COSTS, "quantiles": 3}
    tested = logged(**keys).query("case == 'pair'")
    scores, results = scored(tmp_path)
    gaps = tested["actual"] - tested["bid"]
    assert scores["rmse"]["pair"] == pytest.approx(rmse(tested))
    assert scores["cost"]["pair"] == pytest.approx(np.maximum(10 * gaps, -90 * gaps).sum())
    assert results.summary["cost"].notna().all()
    assert [list(own.outline.cases) for own in results.series_and_totals][1:] == [["pair"]]


def test_score_sums_a_logs_farms(cli, logged, tmp_path):
    tested = logged(intervals="constant")
    expected = rmse(tested.groupby(["origin", "time"])[["actual", "forecast"]].sum())
    assert scored(tmp_path, series="total")[0]["rmse"]["total"] == pytest.approx(expected)
    command = ["score", "log.csv", "--actuals", "farms.csv", "--id", "farm", "--no-plots"]
    assert "In the total sum, of 3 series" in cli(*command, "--totals", "sum=all").stdout
    assert "Did you mean 'east'" in cli(*command, "--totals", "sum=north,eats").stderr


def test_costs_in_columns_come_from_the_measured_file(logged, farms, tmp_path):
    priced = farms.assign(long=farms["time"].dt.hour, short=50)
    tested = logged(priced, costs={"surplus": "long", "shortfall": "short"}).query("case == 'east'")
    gaps = tested["actual"] - tested["bid"]
    expected = np.maximum(tested["time"].dt.hour * gaps, -50 * gaps).sum()
    assert scored(tmp_path, costs="long,short")[0]["cost"]["east"] == pytest.approx(expected)


def test_anyones_forecast_is_bid_as_it_is(farms):
    table = farms.query("farm == 'north'")[["time", "power"]].assign(dear=7.0)
    table = table.assign(vendor=table["power"] + 2)
    summary = windcli.score(table, costs={"surplus": 1, "shortfall": "dear"}, unit="MW").summary
    own = summary.set_index("method").loc["vendor"]
    assert own["cost"] == pytest.approx(2 * 7 * own["n"])
    assert "dear" not in set(summary["method"])
    for costs, message in (("5", "as in 10,90"), ("5,cheap", "a column 'cheap'")):
        with pytest.raises(windcli.InputError, match=message):
            windcli.score(table, costs=costs)
