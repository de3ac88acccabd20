"""`groups`, `then`, `components` and `inputs.select` in whole studies."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import windcli
from windcli import InputError
from windcli.config.study import load_study
from windcli.config.written_config import written_config
from windcli.workflows.run.plan import make_plan

WAVELET = {"name": "wavelet", "window": 64, "strategy": "per_component"}
CHAIN = {
    "label": "chain",
    "decomposition": WAVELET | {"groups": 3, "then": {"name": "ewt", "modes": 2}},
    "components": {1: {"model": "elm", "inputs": {"lags": 9}}, "last": {"model": "persistence"}},
    "inputs": {"select": 4},
}


def chosen(results, what):
    choices = (own for task in results.info["tasks"] for own in task.get("choices", ()))
    return [own["chosen"] for own in choices if own["what"] == what]


def test_each_component_gets_the_model_of_its_number(write_config):
    unchanged = {number: {"model": "persistence"} for number in (1, 2, 3, "last")}
    compare = {"mixed": {"components": {"last": {"model": "persistence"}}}}
    config = write_config(decomposition=WAVELET, components=unchanged, label="all", compare=compare)
    table = windcli.run(config, jobs=1).forecasts.set_index("method")["forecast"]
    np.testing.assert_allclose(table["all"], table["persistence"], atol=1e-3)
    assert np.abs(table["mixed"].to_numpy() - table["all"].to_numpy()).mean() > 1


def test_chosen_groups_forecast_as_the_same_groups_when_listed(write_config):
    first = windcli.run(write_config(**CHAIN), jobs=1)
    (groups,) = chosen(first, "groups")
    assert sorted(np.concatenate(groups)) == [1, 2, 3, 4]
    again = windcli.run(write_config(**CHAIN), overrides={"decomposition.groups": groups}, jobs=1)
    np.testing.assert_array_equal(again.forecasts["forecast"], first.forecasts["forecast"])


def test_a_chain_passes_the_audit_and_a_saved_one_repeats_the_backtest(cli, write_config):
    whole = {"whole": {"decomposition": {"protocol": "whole_series"}}}
    config = write_config(**CHAIN, compare=whole)
    audit = json.loads(cli("audit", config, "--origins", 1, "--jobs", 1, "--json").stdout)
    assert [own["method"] for own in audit["methods"] if not own["passed"]] == ["whole"]
    assert cli("run", config, "--jobs", 1, "--no-plots", "--out", "out").exit_code == 0
    summary = Path("out/summary.md").read_text("utf-8")
    assert "The components that were joined" in summary
    assert "component1" in summary.partition("The inputs that were kept")[2]
    assert cli("fit", config, "--jobs", 1, "--out", "m.model").exit_code == 0
    made = cli("predict", "m.model", "farm.csv", "--origin", "2020-01-09 12:00", "--json")
    table = pd.read_parquet("out/forecasts.parquet").query("method == 'chain'").set_index("origin")
    live = json.loads(made.stdout)["forecasts"][0]["forecast"]
    assert live == pytest.approx(table.loc["2020-01-09 12:00", "forecast"])


@pytest.mark.parametrize(
    "key",
    [
        "decomposition.groups",
        "decomposition.then.modes",
        "components.1.model.hidden",
        "inputs.select",
    ],
)
def test_a_search_reaches_each_part(write_config, key):
    config = write_config(**CHAIN, search={"space": {key: {"from": 2, "to": 3}}})
    search = windcli.run(config, jobs=1).search
    assert sorted(search[key]) == [2, 3]
    assert search["score"].nunique() == 2


def test_an_ablation_takes_each_part_away(write_config):
    variants = load_study(write_config(**CHAIN, ablation=True)).variants
    without = {own.without: own.method for own in variants if own.without}
    assert set(without) == {
        "decomposition",
        "groups",
        "second decomposition",
        "components",
        "selection",
    }
    assert without["groups"].default_label() == "Wavelet-EWT-Linear"
    assert without["second decomposition"].default_label() == "Wavelet-SE-Linear"


def test_the_written_config_keeps_what_a_rival_switches_off(write_config, tmp_path):
    off = {"decomposition": {"then": "none", "groups": "none"}, "inputs": {"select": "none"}}
    compare = {"off": off | {"components": "none"}, "one": {"components": {2: {"model": "elm"}}}}
    study = load_study(write_config(**CHAIN, compare=compare))
    (tmp_path / "again.yaml").write_text(written_config(study, tmp_path))
    assert load_study(tmp_path / "again.yaml").variants == study.variants


@pytest.mark.parametrize("model", ["linear", "gru"])
def test_select_keeps_an_input_that_no_straight_line_would_find(write_config, farm, model):
    if model == "gru":
        pytest.importorskip("torch")
    rng = np.random.default_rng(0)
    bent = np.sqrt(farm["power"]) * rng.choice([-1, 1], len(farm))
    bent[:2] = np.nan
    table = farm.assign(bent=bent, a=rng.normal(size=len(farm)), b=rng.normal(size=len(farm)))
    settings = {"name": model} | ({"epochs": 1} if model == "gru" else {})

    def run(**inputs):
        return windcli.run(write_config(table, model=settings, inputs=inputs), jobs=1)

    selected = run(lags=2, past="a", past_lags=2, future=["b", "bent"], select=1)
    assert chosen(selected, "inputs") == [["bent"]]
    # A network keeps the power's history, which it reads as a sequence.
    listed = run(lags=2 * (model == "gru"), future="bent")
    np.testing.assert_allclose(
        *(own.forecasts["forecast"][:288] for own in (selected, listed)), atol=1e-3
    )


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"components": {5: {"model": "elm"}}}, "components: there is no component 5"),
        ({"components": {4: {}, "last": {}}}, "named twice"),
        ({"components": {"first": {}}}, "names no component"),
        ({"components": {1: {"decomposition": "vmd"}}}, "cannot be set here"),
        ({"components": {1: {"inputs": {"lags": 65}}}}, "65 lags exceed the window"),
        ({"components": {1: {"inputs": {"past": "gust"}}}}, r"components\.1\.inputs\.past"),
        (
            {"decomposition": WAVELET | {"then": {"name": "ewt", "of": 9}}},
            r"decomposition\.then\.of",
        ),
        ({"model": "auto", "inputs": {"select": 3}}, "takes all its inputs"),
    ],
)
def test_a_bad_hybrid_is_refused_before_any_work(write_config, keys, message):
    with pytest.raises(InputError, match=message):
        make_plan(load_study(write_config(**{"decomposition": WAVELET} | keys)))
