import json

import numpy as np
import pandas as pd
import pytest

import windcli


@pytest.fixture
def score(cli, tmp_path):
    def call(table, *flags, code=0, **options):
        table.to_csv(tmp_path / "made.csv", index=False, **options)
        result = cli("score", "made.csv", "--no-plots", "--json", "-j", 1, *flags)
        assert result.exit_code == code, result.output
        return pd.DataFrame(json.loads(result.stdout)["summary"]) if code < 2 else result.stderr

    return call


def stored(tmp_path, method):
    forecasts = pd.read_parquet(tmp_path / "results/score_made/forecasts.parquet")
    return forecasts[forecasts["method"] == method].set_index("time")


def test_a_plain_table_gets_our_metrics_and_baselines(score, table, tmp_path):
    flags = ("--horizon", "30min", "--capacity", 2000, "--require", "skill>50")
    summary = score(table.drop(index=range(100, 110)), *flags, code=1).set_index("method")
    assert list(summary.index) == ["a", "b", "persistence", "new_reference"]
    used = table.drop(index=[0, 1, 2, *range(100, 113)])
    assert set(summary["n"]) == {len(used)}
    errors = {"a": used["actual"] - used["a"], "persistence": table["actual"].diff(3)[used.index]}
    for method, own in errors.items():
        assert summary.loc[method, "nrmse"] == pytest.approx(np.sqrt((own**2).mean()) / 20)
    assert (tmp_path / "results/score_made/report.html").exists()


def test_the_baselines_do_not_see_later_values(score, table, tmp_path):
    table = table.assign(a_lower=table["a"] - 50, a_upper=table["a"] + 50)
    flags = ("--horizon", 2, "--capacity", 9000)
    picp = score(table, *flags).set_index("method")["picp"]
    assert picp["persistence"] == pytest.approx(0.9, abs=0.08)
    before = {method: stored(tmp_path, method) for method in ("new_reference", "persistence")}
    score(table.assign(actual=table["actual"].mask(table.index > 200, 5000)), *flags)
    for method, column in (("new_reference", "forecast"), ("persistence", "upper")):
        moved = stored(tmp_path, method)[column] != before[method][column]
        assert moved.idxmax() == table["time"][203]
        assert (before[method][column] != before[method]["origin_power"]).any()


@pytest.mark.parametrize("name", ["forecasts.csv", "forecasts.parquet"])
def test_our_own_table_scores_as_in_its_run(cli, write_config, tmp_path, name):
    compare = {"=1+1": {"inputs": {"concurrent": ["wind_speed"]}}}
    keys = {"horizons": [1, 3], "intervals": "constant", "compare": compare}
    windcli.run(write_config(**keys), out=tmp_path / "run", jobs=1, plots=False)
    assert cli("score", f"run/{name}", "--out", "again", "--no-plots", "-j", 1).exit_code == 0
    for file in ("metrics.csv", "significance.csv"):
        assert (tmp_path / "again" / file).read_text() == (tmp_path / "run" / file).read_text()
    assert cli("score", f"run/{name}", "--out", "run").exit_code == 2


def test_stacked_series_origins_bands_and_local_spelling(score, table):
    one = table.rename(columns={"actual": "Measured (MW)"}).assign(
        origin=table["time"] - pd.Timedelta("1h"), a_lower=table["a"] - 60, a_upper=table["a"] + 60
    )
    both = pd.concat([one.assign(site="north", wind_speed=5.5), one.assign(site="010")])
    spelling = {"sep": ";", "decimal": ",", "date_format": "%d.%m.%Y %H:%M"}
    summary = score(both, "--id", "site", "--level", 0.95, "--look-ahead", "b", **spelling)
    assert list(summary["case"].unique()) == ["north", "010"]
    assert set(summary["horizon"]) == {6}
    assert set(summary["method"]) == {"a", "b", "persistence", "new_reference"}
    assert set(summary.query("look_ahead != ''")["method"]) == {"b"}
    assert summary["picp"][0] == pytest.approx(0.95, abs=0.03)


def test_a_backtest_with_cutoffs_and_levelled_bounds(score, table):
    rows = table.rename(columns={"time": "ds", "actual": "y"}).drop(columns="b")
    rows = rows.assign(
        unique_id="farm", cutoff=rows["ds"].dt.floor("30min") - pd.Timedelta("10min")
    )
    for level, half in ((50, 20), (80, 38)):
        rows[f"a-lo-{level}"], rows[f"a-hi-{level}"] = rows["a"] - half, rows["a"] + half
    for flags, level in (((), 0.8), (("--level", 0.5), 0.5)):
        own = score(rows, *flags).query("method == 'a'")
        assert list(own["horizon"]) == [1, 2, 3]
        assert set(own["level"]) == {level}
        assert own["picp"].mean() == pytest.approx(level, abs=0.07)


def test_rows_without_times_and_a_column_named_like_a_baseline(score, table):
    summary = score(table.drop(columns="time").rename(columns={"b": "persistence"}))
    assert list(summary["method"]) == ["a", "persistence (file)", "persistence", "new_reference"]


@pytest.mark.parametrize(
    ("change", "flags", "message"),
    [
        (lambda t: t.rename(columns={"actual": "x"}), [], "--actual"),
        (lambda t: t[["time", "actual"]], [], "has no forecasts"),
        (lambda t: t.assign(actual=np.nan), [], "no row has both"),
        (lambda t: pd.concat([t, t.tail(1).assign(a=1)]), [], "line 302: this time occurs twice"),
        (lambda t: t.assign(origin=t["time"]), [], "line 2: a forecast must be"),
        (lambda t: t.assign(a_lower=t["a"] + 1, a_upper=t["a"]), [], "line 2: an interval"),
        (lambda t: t.assign(a=t["a"][:50], b=t["b"][50:]), [], "--methods"),
        (lambda t: t.head(1), [], "too few rows"),
        (lambda t: t, ["--methods", "a,c"], "no method 'c'"),
        (lambda t: t, ["--horizon", "15min"], "no multiple"),
        (lambda t: t, ["--level", "90"], "between 0 and 1"),
        (lambda t: t, ["--timezone", "Berlin"], "Europe/Berlin"),
    ],
)
def test_bad_input_is_one_message(score, table, tmp_path, change, flags, message):
    assert message in score(change(table), *flags, code=2)
    assert not (tmp_path / "results").exists()
