"""The report tells a fault of the farm from one of the weather forecast."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import windcli
from windcli.reports.plots.rolling import weekly_means
from windcli.reports.tables.days import worst_day_tables
from windcli.reports.tables.quantiles import outer_quantile_tables


def frame(table):
    cells = [
        [cell.text if cell.value is None else cell.value for cell in row] for row in table.rows
    ]
    return pd.DataFrame(cells, columns=table.header).set_index(table.header[0])


def test_an_outage_and_a_wrong_weather_run_read_differently(day_ahead, wind_park, tmp_path):
    scada, weather = wind_park
    day = scada["time"].dt.tz_convert("Europe/Paris").dt.strftime("%Y-%m-%d")
    runs_day = weather["time"].dt.tz_convert("Europe/Paris").dt.strftime("%Y-%m-%d")
    scada["wind_speed"] = 8.5 - np.log(2000 / scada["power"].clip(10, 1990) - 1) / 0.9
    scada.loc[day == "2021-03-20", ["wind_speed", "power"]] = 13, 0
    scada.loc[day == "2021-03-25", ["wind_speed", "power"]] = 2.5, 10
    weather.loc[runs_day.isin(["2021-03-20", "2021-03-25"]), "wind_speed_100m"] = 13
    config = day_ahead(model="power_curve", dataset={"stamps": "start"})
    windcli.run(config, out=tmp_path / "out", jobs=1, plots=False)
    (table,) = worst_day_tables(windcli.load_results(tmp_path / "out"))
    outage, calm = (frame(table).loc[own] for own in ("2021-03-20", "2021-03-25"))
    for row, measured, lost in ((outage, 13, 47), (calm, 2.5, 0)):
        assert row["Forecast wind"] == pytest.approx(13, abs=0.3)
        assert row["Measured wind"] == measured
        assert row["Short of forecast (MWh)"] == pytest.approx(46, abs=2.5)
        assert row["Lost at the farm (MWh)"] == pytest.approx(lost, abs=1)
    assert "Lost at the farm" in Path(tmp_path / "out/report.html").read_text("utf-8")


def test_the_share_in_service_stands_beside_a_bad_day(day_ahead, wind_park):
    scada = wind_park[0]
    scada["plan"] = np.where(scada["time"] < "2021-03-14", 2000, 1500)
    scada["power"] *= scada["plan"] / 2000
    results = windcli.run(day_ahead(dataset={"available": "plan"}), jobs=1)
    assert set(frame(worst_day_tables(results)[0])["In service"]) == {0.75}


def test_the_outer_quantiles_coverage_counts_each_side():
    actual = np.arange(100.0) + 1
    table = pd.DataFrame({"actual": actual, "a": 50.0, "a_q0.1": 6.0, "a_q0.5": 50, "a_q0.9": 80})
    (found,) = outer_quantile_tables(windcli.score(table))
    shares = frame(found).loc["a", ["Should cover", "Covers", "Below", "Above"]]
    np.testing.assert_allclose(shares.astype(float), [0.8, 0.75, 0.05, 0.2], atol=0.011)


def test_a_rolling_week_ends_with_its_day_and_needs_most_of_its_days():
    times = pd.date_range("2021-01-01", periods=24 * 30, freq="h")
    errors = pd.Series(np.arange(len(times), dtype=float), times)
    means = weekly_means(errors.drop(errors["2021-01-15":"2021-01-22"].index))
    assert means.loc["2021-01-10", "error"] == errors["2021-01-03":"2021-01-09"].mean()
    assert np.isnan(means.loc["2021-01-21", "error"])
