"""No verdict comes from a seed, a cap, a spelling or a mean of ratios."""

import hashlib
import json
import shutil

import numpy as np
import pandas as pd
import pytest

import windcli
from windcli.core.errors import InputError
from windcli.reports.answer import answer
from windcli.reports.cautions import warnings
from windcli.results.averages import averages

TESTED = ["p_value", "p_holm", "confidence"]
PLUGIN = """
import numpy as np
from windcli.models import MODELS, Model

@MODELS.register("mine")
class Mine(Model):
    def fit(self, inputs, target, rng):
        return {{}}

    def predict(self, state, inputs):
        return {}
"""


def rivals(seed, cases="xyz", scale=1):
    rng, parts = np.random.default_rng(seed), {}
    for case in "xyz":
        actual = 1000 + rng.normal(size=200).cumsum() * 20
        sizes = dict(zip("abcd", rng.uniform(10, 25, 4), strict=True))
        columns = {name: actual + size * rng.normal(size=200) for name, size in sizes.items()}
        table = pd.DataFrame({"actual": actual, **columns}) * scale
        parts[case] = table.assign(case=case, time=pd.date_range("2022", periods=200, freq="h"))
    return pd.concat([parts[case] for case in cases])


def pair(results, rival):
    return results.pairwise[results.pairwise["rival"] == rival].set_index("case").sort_index()


@pytest.mark.parametrize("seed", range(4))
def test_swapping_two_methods_mirrors_the_verdict(seed):
    one, other = (windcli.score(rivals(seed), reference=name, jobs=1) for name in "ab")
    there, back = pair(one, "b"), pair(other, "a")
    pd.testing.assert_frame_equal(there[TESTED], back[TESTED])
    np.testing.assert_allclose(there["statistic"], -back["statistic"])
    said = [" ".join(answer(each)) for each in (one, other)]
    assert ("lower than that of b" in said[0]) == ("higher than that of a" in said[1])


@pytest.mark.parametrize("change", [{"cases": "zxy"}, {"scale": 1e-3}])
def test_the_order_of_cases_and_the_unit_change_no_verdict(change):
    one, other = (windcli.score(rivals(0, **keys), jobs=1) for keys in ({}, change))
    for rival in ("b", "c", "persistence"):
        pd.testing.assert_frame_equal(pair(one, rival)[TESTED], pair(other, rival)[TESTED])
    pd.testing.assert_frame_equal(one.ranks, other.ranks)


def test_a_pair_has_one_verdict_in_every_table():
    results = windcli.score(rivals(1), jobs=1)
    tests = results.significance.query("method == 'a'").set_index("case").sort_index()
    pd.testing.assert_frame_equal(tests[TESTED], pair(results, "persistence")[TESTED])


def test_skills_are_averaged_geometrically():
    results = windcli.score(rivals(2), jobs=1)
    ratios = 1 - results.summary.query("method == 'a'")["skill"] / 100
    mean = averages(results, results.outline.groups)["skill"]["a"]
    assert mean == pytest.approx(100 * (1 - ratios.prod() ** (1 / 3)))


def test_scored_forecasts_are_not_called_true(tmp_path):
    windcli.score(rivals(0).assign(a=lambda t: t["actual"] + 1), out=tmp_path, plots=False, jobs=1)
    for name in ("summary.md", "summary.tex", "report.html"):
        text = (tmp_path / name).read_text()
        assert "Not audited: a, b, c and d" in text
        assert "best true forecast is a" not in text


@pytest.mark.parametrize("repeats", [1, 3])
def test_a_method_is_not_worse_than_itself_under_another_seed(write_config, repeats):
    config = write_config(model="elm", repeats=repeats, sweep={"seed": list(range(6))})
    results = windcli.run(config, jobs=1)
    tests = results.pairwise[results.pairwise["rival"].str.startswith("ELM")]
    assert not (tests["p_value"] < 0.05).any()
    assert set(tests["untested"]) == {"one repeat" if repeats == 1 else ""}
    assert any("repeats: 3" in line for line in warnings(results)) == (repeats == 1)


def test_a_guessed_capacity_caps_nothing(write_config, farm):
    grown = farm.assign(power=farm["power"] * np.where(farm["time"] < "2020-01-09", 1, 3))
    results = windcli.run(write_config(grown, label="main", quantiles=[0.9]), jobs=1)
    main = results.forecasts.query("method == 'main'")
    assert main["forecast"].max() > 2 * main["capacity"].max()
    assert main["q0.9"].max() > 2 * main["capacity"].max()


def test_an_input_that_is_constant_in_training_is_left_out(write_config, farm):
    stuck = farm.assign(temperature=np.where(farm["time"] < "2020-01-09", 12, farm.index))
    keys = {"inputs": {"past": "temperature"}, "compare": {"without": {"inputs": {"past": []}}}}
    config = write_config(stuck, model="elm", label="with", **keys)
    results = windcli.run(config, jobs=1)
    errors = results.summary.set_index("method")["rmse"]
    assert errors["with"] == errors["without"]
    assert any("'temperature' is left out" in note for note in results.info["notes"])
    live = windcli.fit(config, jobs=1).predict(stuck, origin="2020-01-09 12:00")
    backtest = results.forecasts.query("method == 'with'").merge(live[["origin"]])
    assert live["forecast"].tolist() == pytest.approx(backtest["forecast"].tolist())


def test_pinball_losses_are_compared_on_shared_levels(write_config):
    def run(levels):
        compare = {"other": {"quantiles": levels}}
        config = write_config(label="main", quantiles=[0.1, 0.5, 0.9], compare=compare)
        return windcli.run(config, jobs=1)

    losses = run([0.01, 0.5, 0.99]).summary.set_index("method")["pinball"]
    assert losses["main"] == pytest.approx(losses["other"])
    assert "quantiles" not in " ".join(answer(run([0.01, 0.99])))


def test_horizons_meet_by_duration(write_config):
    cases = {"fine": {}, "hourly": {"dataset": {"resample": "1h"}}}
    results = windcli.run(write_config(horizons=["1h", "6h"], cases=cases), jobs=1)
    groups = {"1h": [("fine", 6), ("hourly", 1)], "6h": [("fine", 36), ("hourly", 6)]}
    assert results.outline.by_horizon == groups


def test_the_spelling_of_a_horizon_changes_nothing(write_config):
    days, steps = (windcli.run(write_config(horizons=[own]), jobs=1) for own in ("1d", 144))
    pd.testing.assert_frame_equal(days.summary, steps.summary)
    assert "climatology" in set(steps.summary["method"])


@pytest.mark.parametrize(
    ("forecast", "mark"),
    [
        ("inputs[:, 0]", ""),
        ("inputs[:, 0] + np.random.default_rng().normal(0, 0.01, len(inputs))", ""),
        ("np.append(inputs[1:, 0], 0)", "later_rows"),
        ("inputs[:, 0] - 0.1 * inputs[:, 0].mean()", "later_rows"),
    ],
)
def test_run_catches_a_plugin_that_reads_later_rows(write_config, write_plugin, forecast, mark):
    plugin = write_plugin(PLUGIN.format(forecast))
    results = windcli.run(write_config(model="mine"), plugins=plugin, jobs=1)
    assert set(results.forecasts.query("method == 'MINE'")["look_ahead"]) == {mark}
    assert ("MINE is no forecast" in " ".join(answer(results))) == bool(mark)


def test_a_report_says_what_each_method_was_given(write_config, tmp_path):
    tuned = {"model": "kelm", "optimizer": {"name": "pso", "evaluations": 12, "population": 4}}
    config = write_config(compare={"tuned": tuned}, split={"test": 100, "window": 200})
    windcli.run(config, out=tmp_path / "out", plots=False, jobs=1)
    text = (tmp_path / "out/summary.md").read_text()
    assert "Only some methods were tuned: tuned." in text
    assert "| tuned | pso for the model | 12 |" in text


def test_whole_bounds_of_a_real_parameter_give_fractions(write_config):
    model = {"name": "sklearn", "estimator": "ElasticNet", "params": {"alpha": 0.01}}
    space = {
        "model.params.l1_ratio": {"from": 0, "to": 1},
        "model.params.max_iter": {"from": 900, "to": 999},
    }
    search = {"space": space, "optimizer": {"name": "random", "evaluations": 6, "population": 6}}
    tried = windcli.run(write_config(model=model, search=search), jobs=1).search
    assert (tried["model.params.l1_ratio"] % 1 > 0).sum() > 3
    assert not (tried["model.params.max_iter"] % 1).any()


def test_setting_one_parameter_keeps_the_others(write_config):
    model = {"name": "sklearn", "estimator": "Lasso", "params": {"alpha": 0.01}}
    results = windcli.run(write_config(model=model), overrides="model.params.tol=0.1", jobs=1)
    assert results.info["methods"][0]["settings"]["model"]["params"] == {"alpha": 0.01, "tol": 0.1}


def test_a_capacity_that_was_meant_for_the_sum_is_questioned(farm):
    stacked = pd.concat([farm.assign(id=name) for name in "abc"])
    with pytest.warns(windcli.InputWarning, match="taken as 18,000. If you meant the whole"):
        windcli.read(stacked, capacity=6000)


def test_a_results_folder_can_be_run_again_elsewhere(
    write_config, write_plugin, tmp_path, tmp_path_factory
):
    plugin = write_plugin(PLUGIN.format("inputs[:, 1]") + "import yaml\n")
    first = windcli.run(
        write_config(model="mine"), plugins=plugin, out=tmp_path / "out", plots=False, jobs=1
    )
    moved = shutil.copytree(tmp_path, tmp_path_factory.mktemp("other") / "copy")
    (tmp_path / "farm.csv").unlink()
    info = json.loads((moved / "out/run.json").read_text())
    assert "PyYAML" in info["versions"]
    for entry in (*info["plugins"], *info["cases"][0]["files"]):
        content = (moved / "out" / entry["path"]).read_bytes()
        assert hashlib.sha256(content).hexdigest() == entry["sha256"]
    again = windcli.run(moved / "out/config.yaml", plugins=plugin, jobs=1)
    pd.testing.assert_frame_equal(again.summary, first.summary)


def test_members_of_an_ensemble_may_have_names(write_config):
    def config(members):
        params = {"estimators": members}
        return write_config(
            model={"name": "sklearn", "estimator": "VotingRegressor", "params": params}
        )

    results = windcli.run(config([["a", {"estimator": "Ridge"}], {"estimator": "Lasso"}]), jobs=1)
    assert results.summary["method"][0] == "Voting"
    with pytest.raises(InputError, match="list the members"):
        windcli.run(config(["Ridge", "Lasso"]))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"decomposition": {"name": "vmd", "window": 10**9}}, "100000"),
        ({"horizons": "1..800", "quantiles": 999}, "limit of 100,000,000"),
        ({"horizons": "1..1000", "repeats": 100_000, "model": "elm"}, "limit of 1,000,000\\."),
        ({"cases": {"a": {}, "b": {"dataset": {"time": "none"}}}, "split": {}}, "has none"),
    ],
)
def test_what_cannot_run_is_refused_at_once(write_config, keys, message):
    with pytest.raises(InputError, match=message):
        windcli.run(write_config(**keys))


def test_a_config_that_holds_itself_is_refused():
    config = {"model": {"name": "sklearn"}}
    config["model"]["params"] = config
    with pytest.raises(InputError, match="limit of 20 levels"):
        windcli.run(config)
