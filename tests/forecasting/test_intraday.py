import numpy as np
import pandas as pd
import pytest

import windcli

ZONE = "Europe/Paris"


def leads_by_origin(config):
    rows = windcli.run(config, jobs=1).forecasts.query("method == 'main'")
    return rows, rows.groupby(rows["origin"].dt.tz_convert(ZONE))["lead"].agg(list)


@pytest.mark.parametrize(
    ("target", "horizons", "at_nine", "at_two"),
    [
        ("rest_of_day", None, range(1, 16), range(1, 11)),
        # The next day has 23 hours.
        (["next_day", "rest_of_day"], None, range(1, 39), range(1, 34)),
        (["horizons", "next_day"], [1, 2], [1, 2, *range(16, 39)], [1, 2, *range(11, 34)]),
    ],
)
def test_each_origin_forecasts_the_periods_of_its_targets(
    day_ahead, tmp_path, target, horizons, at_nine, at_two
):
    schedule = {"at": ["09:00", "14:00"], "target": target}
    config = day_ahead(dataset={"stamps": "start"}, schedule=schedule, horizons=horizons)
    rows, leads = leads_by_origin(config)
    assert leads[pd.Timestamp("2021-03-27 09:00", tz=ZONE)] == list(at_nine)
    assert leads[pd.Timestamp("2021-03-27 14:00", tz=ZONE)] == list(at_two)
    windcli.fit(config).save(tmp_path / "m.windcli")
    live = windcli.load(tmp_path / "m.windcli").predict(
        tmp_path / "farm.csv", weather=tmp_path / "runs.csv", origin="2021-03-27 14:00"
    )
    tested = rows[rows["origin"] == live["origin"][0]]
    np.testing.assert_allclose(live["forecast"], tested["forecast"])
    assert live["period_end"].dt.tz_convert(ZONE).iloc[-1].hour == 0


def test_no_rest_of_the_day_is_refused(day_ahead):
    config = day_ahead(schedule={"at": "23:00", "target": "rest_of_day"})
    with pytest.raises(windcli.InputError, match="no row of the day is left"):
        windcli.run(config, jobs=1)
