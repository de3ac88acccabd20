import numpy as np
import pandas as pd
import pytest

from windcli.core.errors import InputError

TUNED = {"name": "itsa", "population": 6, "evaluations": 18}
CAUSAL_METHODS = {
    "linear": {},
    "tuned": {"model": "elm", "optimizer": TUNED, "inputs": {"past": "wind_speed"}},
    "cleaned": {"dataset": {"clean": "all"}, "correction": "damped"},
    "intervals": {"intervals": "conformal", "quantiles": 3},
    "refitted": {"split": {"test_start": "2020-01-09", "refit": "6h", "window": "4d"}},
    "decomposed": {"decomposition": {"name": "ssa", "window": 48, "embedding": 12}},
}


@pytest.mark.parametrize("keys", CAUSAL_METHODS.values(), ids=CAUSAL_METHODS)
def test_replacing_all_after_an_origin_leaves_its_forecast(forecasts, farm, keys):
    before = forecasts(horizons=[3], **keys)
    for origin in before["origin"].iloc[[0, 100]]:
        changed = farm.copy()
        later = changed["time"] > origin
        changed.loc[later, ["power", "wind_speed"]] *= np.linspace(3, 9, later.sum())[:, None]
        after = forecasts(changed, horizons=[3], **keys)
        kept = [rows[rows["origin"] <= origin].drop(columns="actual") for rows in (before, after)]
        pd.testing.assert_frame_equal(*kept, check_exact=True)
        assert not before["forecast"].equals(after["forecast"])


def test_appending_data_changes_no_earlier_forecast(forecasts, farm):
    split = {"test_start": "2020-01-08", "refit": "1d", "origins": "refit"}
    short, full = (forecasts(table, split=split) for table in (farm[:1200], farm))
    pd.testing.assert_frame_equal(short, full[: len(short)], rtol=1e-12)


def test_no_lag_spans_six_deleted_hours(run, farm):
    results = run(farm.drop(range(1250, 1286)), inputs={"lags": 6})
    origins = results.forecasts.query("method == 'main'")["origin"]
    skipped = farm["time"][1151:1439][lambda times: ~times.isin(origins)]
    # Three origins live on the carried value; after the hole, six lags take six rows.
    assert list(skipped.index) == list(range(1253, 1291))
    assert results.info["tasks"][0]["skipped"] == 38


def test_a_missing_target_is_not_scored(run, farm):
    farm.loc[1300, "power"] = np.nan
    assert set(run(farm).metrics["n"]) == {287}


def test_each_refit_period_has_one_origin(run):
    results = run(split={"test_start": "2020-01-09", "refit": "1d", "origins": "refit"})
    rows = results.forecasts.query("method == 'main'")
    assert list(rows["origin"].unique().astype(str)) == [
        "2020-01-08 23:50:00",
        "2020-01-09 23:50:00",
    ]
    assert len(rows) == 288
    assert results.metrics["horizon"].isna().all()


def test_horizons_are_refused_with_one_origin_per_period(run):
    with pytest.raises(InputError, match="Remove 'horizons'"):
        run(split={"refit": "1d", "origins": "refit"}, horizons=[1])


def test_calendar_months_have_their_own_lengths(forecasts, farm):
    table = farm.assign(time=pd.date_range("2020-01-01", periods=len(farm), freq="2h"))
    split = {"test_start": "2020-02-01", "refit": "1mo", "origins": "refit"}
    assert list(forecasts(table, split=split).groupby("origin").size()) == [348, 372, 348]


def test_a_sliding_window_forgets_and_an_expanding_one_does_not(forecasts, farm):
    changed = farm.assign(power=farm["power"].mask(farm.index < 200, 7.0))
    for window, forgets in (({"window": "3d"}, True), ({}, False)):
        split = {"test_start": "2020-01-09", "refit": "1d", **window}
        first, second = (forecasts(table, split=split)["forecast"] for table in (farm, changed))
        assert first.equals(second) == forgets
