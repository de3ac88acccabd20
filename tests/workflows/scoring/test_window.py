"""`score --start`, `--end` and `--last`."""

import numpy as np
import pandas as pd
import pytest

import windcli


@pytest.fixture
def table():
    """Six weeks. The error is 1 in the first four and 5 in the fifth; the last is not measured."""
    times = pd.date_range("2021-03-01", periods=42 * 24, freq="h")
    actual = 50 + 20 * np.sin(np.arange(len(times)) / 9)
    forecast = actual + np.where(times < "2021-03-29", 1, 5)
    return pd.DataFrame(
        {"time": times, "actual": np.where(times < "2021-04-05", actual, np.nan), "mine": forecast}
    )


@pytest.mark.parametrize(
    ("window", "rows", "rmse"),
    [
        ({"last": "7d"}, 168, 5),
        ({"start": "2021-03-29"}, 168, 5),
        ({"start": "2021-03-02", "end": "2021-03-04"}, 48, 1),
        ({"end": "2021-03-29", "last": "1d"}, 24, 1),
    ],
)
def test_a_window_scores_its_targets_alone(table, window, rows, rmse):
    mine = windcli.score(table, **window).summary.set_index("method").loc["mine"]
    assert (mine["n"], mine["rmse"]) == (rows, pytest.approx(rmse))


def test_a_day_is_local_and_holds_its_own_periods(table):
    options = {"timezone": "UTC+8", "stamps": "end", "start": "2021-03-02", "end": "2021-03-03"}
    ends = windcli.score(table, **options).forecasts["time"]
    assert (ends.min(), ends.nunique()) == (pd.Timestamp("2021-03-02 01:00+08:00"), 24)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--start", "2022-01-01"], "no scored target"),
        (["--end", "03/04/2021"], "--end: '03/04/2021' is no time"),
        (["--last", "21"], "--last: '21' is no duration"),
        (["--last", "2d", "--start", "2021-03-02"], "Drop one"),
    ],
)
def test_a_bad_window_is_refused(cli, table, flags, message):
    table.to_csv("log.csv", index=False)
    result = cli("score", "log.csv", *flags)
    assert result.exit_code == 2
    assert message in result.stderr
