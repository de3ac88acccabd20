import numpy as np
import pandas as pd
import pytest

from windcli.core.errors import InputError
from windcli.results.comparison import combine
from windcli.results.forecast_table import stack
from windcli.results.storage import read_results, store_results
from windcli.results.tables import with_reference


def rmse(rows):
    return np.sqrt(((rows["actual"] - rows["forecast"]) ** 2).mean())


def test_overlapping_forecasts_are_all_scored_in_any_order(issued, results_of):
    table = issued({"a": 50, "b": 80}, repeats=2)
    results = results_of(table)
    assert set(results.metrics["n"]) == {1200}
    assert results.forecasts["lead"].tolist() == [*range(1, 13)] * 500
    assert results.metrics["rmse"][0] == pytest.approx(rmse(table.head(1200)))
    shuffled = results_of(table.sample(frac=1, random_state=0).reset_index(drop=True))
    ordered = [own.metrics.sort_values(["method", "repeat"]) for own in (results, shuffled)]
    pd.testing.assert_frame_equal(*(own.reset_index(drop=True) for own in ordered))
    assert "a, b and persistence; 6,000 forecasts" in repr(results)


def test_the_methods_keep_the_rows_that_persistence_lacks(issued, results_of):
    table = issued({"a": 50, "b": 80})
    blind = table["origin"] == table["origin"][30]
    table.loc[blind, "origin_power"] = np.nan
    table = table[~(blind & (table["method"] == "persistence"))].drop(index=1500)
    results = results_of(table)
    summary = results.summary.set_index("method")
    assert summary["n"].tolist() == [1199, 1199, 1187]
    shared = table.drop(index=[300, 2700]).dropna(subset="origin_power").groupby("method")
    skill = 100 * (1 - rmse(shared.get_group("a")) / rmse(shared.get_group("persistence")))
    assert summary.loc["a", ["skill", "skill_best"]].tolist() == pytest.approx([skill, skill])
    assert results.significance.loc[0, ["n", "skill"]].tolist() == pytest.approx([1187, skill])
    assert results.pairwise["n"].tolist() == [1199, 1187]
    by_hour = results.breakdown.query("by == 'hour'").groupby("method")["n"].sum()
    assert by_hour.to_dict() == summary["n"].to_dict()
    assert "persistence lacks 12 rows" in results.info["notes"][0]
    assert set(results_of(table, equal_rows=True).summary["n"]) == {1187}


def test_the_best_baseline_does_not_look_ahead(issued, results_of):
    table = issued({"a": 50, "climatology": 100, "power_curve": 10})
    table.loc[table["method"] == "power_curve", "look_ahead"] = "concurrent"
    summary = results_of(table).summary.set_index("method")
    assert set(summary["best_baseline"]) == {"climatology"}
    errors = summary["rmse"]
    assert summary.loc["a", "skill_best"] == pytest.approx(
        100 * (1 - errors["a"] / errors["climatology"])
    )


def test_pairwise_gains_follow_from_the_summary_for_any_reference(issued, results_of):
    results = results_of(issued({"a": 50, "b": 80}, repeats=3))
    means = results.summary.set_index("method")
    for label, own in (("a", results), ("b", with_reference(results, "b"))):
        table = own.pairwise.set_index("rival")
        assert set(table["method"]) == {label}
        assert set(table.index) == set(means.index) - {label}
        for name in ("rmse", "mae", "mape"):
            gains = 100 * (1 - means.loc[label, name] / means.loc[table.index, name])
            assert table[f"{name}_gain"].tolist() == pytest.approx(gains.tolist())
        assert (np.sign(table["statistic"]) == -np.sign(table["rmse_gain"])).all()
    with pytest.raises(InputError, match="Did you mean 'persistence'"):
        with_reference(results, "persistance")


def test_an_ablation_meets_the_main_method_in_its_own_table(issued, results_of):
    table = issued({"a": 50, "plain": 80, "b": 60})
    results = results_of(table, {"plain": {"role": "ablation", "without": "decomposition"}})
    (row,) = with_reference(results, "b").ablation.itertuples()
    assert (row.method, row.rival, row.without) == ("a", "plain", "decomposition")
    assert row.rmse_gain == pytest.approx(37.5, abs=3)
    assert list(results.pairwise["rival"]) == ["b", "persistence"]
    assert results_of(table).ablation.empty


def test_the_breakdown_is_in_local_time_over_a_change_of_clock(issued, results_of):
    table = issued({"a": 50}, repeats=2)
    table = table.assign(lower=table["forecast"] - 60, upper=table["forecast"] + 60)
    results = results_of(table, {"a": {"level": 0.8}}, zone="Europe/Berlin")
    own = results.forecasts.query("method == 'a'")
    local = own["time"].dt.tz_convert("Europe/Berlin")
    levels = (own["actual"] // 100 * 10).astype(int).map(lambda low: f"{low}-{low + 10}%")
    keys = {"lead": own["lead"], "hour": local.dt.hour, "level": levels}
    for by, key in (keys | {"month": local.dt.strftime("%Y-%m")}).items():
        found = results.breakdown.query(f"method == 'a' and by == '{by}'").set_index("group")
        assert len(found) == key.nunique()
        for group, rows in own.groupby(key):
            errors = rows["actual"] - rows["forecast"]
            mean_rmse = np.mean([rmse(repeat) for _, repeat in rows.groupby("repeat")])
            expected = len(rows) / 2, mean_rmse, errors.mean(), (errors.abs() <= 60).mean()
            scores = found.loc[str(group), ["n", "rmse", "bias", "picp"]]
            assert scores.tolist() == pytest.approx(expected)


@pytest.mark.parametrize(("every", "version"), [(12, 1), (6, 2)])
def test_a_folder_has_the_lowest_format_that_holds_it(issued, results_of, tmp_path, every, version):
    table = issued({"a": 50, "=b": 80}, every)
    table["weather_issued"] = table["origin"].where(table["method"] == "a")
    search = pd.DataFrame({"case": "all", "method": "=b", "horizon": [1, None], "score": 0.1 / 3})
    search = search.astype({"horizon": "Int64"})
    results = results_of(table, tables={"search": search}, reference="=b")
    store_results(results, tmp_path)
    again = read_results(tmp_path)
    assert again.info["format_version"] == version
    for name in ("forecasts", "metrics", "pairwise", "search"):
        pd.testing.assert_frame_equal(getattr(again, name), getattr(results, name))
    pd.testing.assert_frame_equal(combine({"x": again, "y": results}).pairwise, results.pairwise)


def test_parts_without_a_time_of_issue_get_none():
    issued = np.array(["2020-01-01"], dtype="datetime64[us]")
    table = stack([({"k": 1}, {"x": [1.0]}), ({"k": 2}, {"x": [2.0], "weather_issued": issued})])
    assert table["weather_issued"].isna().tolist() == [True, False]
    assert table["weather_issued"].dtype.kind == "M"


def test_a_pooled_band_that_ends_at_zero_covers_a_standstill(issued, results_of):
    table = issued({"a": 50}).assign(lower=0.0, upper=1000.0)
    table["actual"] = table["actual"].where(table["actual"] > 200, -3.0)
    results = results_of(table, {"a": {"level": 0.8}})
    assert results.summary["picp"][0] == results.breakdown["picp"].min() == 1
    assert "counts as inside" in results.info["notes"][0]
    earlier = results_of(table, {"a": {"level": 0.8}}, format_version=1)
    assert earlier.summary["picp"][0] == pytest.approx((table["actual"] > 0).mean())


def test_a_forecast_that_is_issued_again_unchanged_adds_no_evidence(issued, results_of):
    once = issued({"a": 50, "b": 53}, every=12)
    again = once.assign(origin=once["origin"] - pd.Timedelta("1min"))
    tests = [
        results_of(table).pairwise.loc[0, ["n", "statistic"]].tolist()
        for table in (once, pd.concat([once, again], ignore_index=True))
    ]
    assert tests[1] == pytest.approx([2 * tests[0][0], tests[0][1]], rel=0.02)


def test_the_scores_of_quantiles_are_shares_of_capacity(issued, results_of):
    table = issued({"a": 50})
    # With all quantiles at one point, the CRPS is the absolute error, and the pinball loss half.
    table = table.assign(**dict.fromkeys(["q0.25", "q0.5", "q0.75"], table["forecast"]))
    scores = results_of(table).summary.set_index("method").loc["a"]
    assert scores["crps"] == pytest.approx(scores["mae"] / 1000)
    assert scores["pinball"] == pytest.approx(scores["mae"] / 2000)
