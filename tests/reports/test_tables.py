import re

import pandas as pd
import pytest
from rich.cells import cell_len

from windcli.reports.answer import answer
from windcli.reports.cautions import warnings
from windcli.reports.tables.overview import detail_tables, main_tables
from windcli.reports.tables.pairwise import pairwise_tables
from windcli.reports.tables.significance import rank_tables, significance_tables
from windcli.results.averages import averages
from windcli.results.tables import build_results

LONG = "TMOAVOA-VMD-LSSVM whole series, per component (modes={})"


def changed(results, forecasts):
    return build_results(forecasts.reset_index(drop=True), results.info)


@pytest.mark.parametrize(("cases", "horizons"), [(1, 1), (12, 1), (2, 16), (30, 1)])
def test_the_terminal_fits_80_columns_and_cuts_nothing(simulate, printed, cases, horizons):
    sizes = {LONG.format(i): 50 + 1000 * i for i in range(20 if cases * horizons == 1 else 2)}
    names, steps = [f"turbine {i}" for i in range(cases)], range(1, horizons + 1)
    text = printed(simulate(sizes, cases=names, horizons=steps, repeats=2, rows=25))
    lines = text.splitlines()
    assert max(map(cell_len, lines)) <= 80
    assert len(lines) < 85
    assert "…" not in text
    assert all(f"(modes={i})" in text for i in range(len(sizes)))


def test_a_method_that_looks_ahead_is_marked_apart_and_never_the_best(simulate):
    sizes = {"leak": 5, "other leak": 6, "fair": 80}
    shape = {"cases": ("a", "b"), "horizons": (1, 2), "bands": {"leak": 10, "fair": 150}}
    results = simulate(sizes, ahead=["leak", "other leak"], **shape)
    kinds = (main_tables, detail_tables, significance_tables, rank_tables)
    for table in (table for kind in kinds for table in kind(results)):
        for group in table.groups:
            leaks = {"leak" in row[0].text for row in group}
            assert len(leaks) == 1, table.title
            if leaks == {True}:
                assert all("†" in row[0].text for row in group)
                assert not any(cell.bold for row in group for cell in row)
                assert any("†" in note for note in table.notes)
    text = " ".join(answer(results))
    assert re.search(r"leak † ranks first of 2 .* leak is no forecast: it decomposes", text)
    assert "The best true forecast is fair" in text
    assert "interval is that of fair" in text
    assert "leak and other leak" in warnings(results)[0]
    assert dict(results.ranks[["method", "mean_rank"]].to_numpy()) == {
        "fair": 1, "persistence": 2, "leak": 1, "other leak": 2
    }  # fmt: skip


def test_the_best_is_bold_with_its_mean_and_deviation(simulate):
    results = simulate({"poor": 200, "good": 50}, horizons=(1, 2), repeats=3)
    by_repeat = results.metrics.query("method == 'good'").groupby("repeat")["rmse"].mean()
    first = main_tables(results)[0].rows[0]
    assert (first[0].text, first[1].bold) == ("good", True)
    shown = [float(part) for part in first[1].text.split(" ± ")]
    assert shown == pytest.approx([by_repeat.mean(), by_repeat.std()], abs=0.05)


def test_a_narrow_band_cannot_win_by_missing(simulate, printed):
    results = simulate({"narrow": 20, "honest": 100}, bands={"narrow": 15, "honest": 175})
    summary = results.summary.set_index("method")
    assert summary.loc["narrow", "winkler"] < summary.loc["honest", "winkler"]
    assert list(summary.index[summary["short_coverage"]]) == ["narrow"]
    honest, narrow = main_tables(results)[1].rows
    assert narrow[0].text == "narrow !"
    assert honest[-1].bold
    assert not any(cell.bold for cell in narrow)
    assert "interval is that of honest" in " ".join(printed(results).split())


@pytest.mark.parametrize(
    ("size", "rows", "phrase"),
    [
        (50, 200, r"is a: its RMSE is \d\d\.\d% below .* is significant \(p < 0.001"),
        (99, 200, "is persistence|is not significant"),
        (150, 200, "is persistence"),
        (20, 10, "nothing can be said"),
    ],
)
def test_the_answer_says_whether_the_gain_is_significant(simulate, size, rows, phrase):
    assert re.search(phrase, " ".join(answer(simulate({"a": size}, rows=rows))))


def test_a_verdict_agrees_with_the_interval_beside_it(simulate):
    results = simulate({f"m{size}": size for size in range(62, 128, 3)}, repeats=5)
    for table in [*significance_tables(results), *pairwise_tables(results)]:
        verdicts = [row[-1].text for row in table.rows]
        assert {"not significant", "better"} <= set(verdicts)
        for row, verdict in zip(table.rows, verdicts, strict=True):
            low, high = map(float, row[table.header.index("Interval (%)")].text.split(" to "))
            assert verdict == ("better" if low > 0 else "worse" if high < 0 else "not significant")


def test_repeats_are_not_more_test_data(simulate):
    once = simulate({"a": 92})
    own = once.forecasts.query("method == 'a'")
    copies = [own.assign(repeat=repeat) for repeat in range(2, 11)]
    often = changed(once, pd.concat([once.forecasts, *copies]))
    pd.testing.assert_frame_equal(often.significance, once.significance)


def test_tests_use_the_rows_in_time_order_and_correct_for_the_family(simulate):
    results = simulate({"a": 85, "b": 100, "leak": 90}, ahead=["leak"], repeats=2)
    tests = results.significance.set_index("method")
    smaller = tests.loc[["a", "b"], "p_value"].idxmin()
    assert tests.loc[smaller, "p_holm"] == pytest.approx(2 * tests.loc[smaller, "p_value"])
    assert tests.loc["leak", "p_holm"] == tests.loc["leak", "p_value"]
    skills = results.summary.set_index("method")["skill"][tests.index]
    assert list(tests["skill"]) == pytest.approx(list(skills))
    shuffled = changed(results, results.forecasts.sample(frac=1, random_state=0))
    pd.testing.assert_frame_equal(shuffled.significance, results.significance)


def test_a_method_that_failed_on_the_hard_horizon_gets_no_mean(simulate, printed):
    whole = simulate({"lucky": 10, "steady": 60}, horizons=(1, 2), cases=("a", "b", "c"))
    results = changed(whole, whole.forecasts.query("method != 'lucky' or horizon == 1"))
    assert averages(results, results.outline.groups).loc["lucky", ["rmse", "skill"]].isna().all()
    assert "The best true forecast is steady" in printed(results)


def test_all_methods_are_scored_on_the_rows_that_each_forecast(simulate):
    whole = simulate({"a": 50})
    results = changed(whole, whole.forecasts.drop(index=[3, 4, 250]))
    assert set(results.metrics["n"]) == {197}
    assert results.info["left_out"] == [{"case": "all", "horizon": 1, "rows": 3}]
