import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import windcli
from windcli import InputError
from windcli.config.study import load_study

WEATHER = {"future": ["forecast_wind_speed"], "lags": 0}
MEMBERS = {"past": {"model": "linear"}, "wind": {"model": "elm", "inputs": WEATHER}}
PLUGIN = """
import numpy as np
from windcli.models import MODELS, Model

@MODELS.register("memory")
class Memory(Model):
    def fit(self, inputs, target, rng):
        return {"inputs": inputs, "target": target}

    def predict(self, state, inputs):
        return state["target"][((inputs[:, None] - state["inputs"]) ** 2).sum(2).argmin(1)]
"""


def blend(members=MEMBERS, **settings):
    return {"name": "blend", "members": members, **settings}


def weights_of(results):
    return [
        own["chosen"]
        for task in results.info["tasks"]
        for own in task.get("choices", ())
        if task["method"] == "blend"
    ]


@pytest.mark.parametrize("weights", ["validation", "equal"])
def test_it_is_the_weighted_mean_of_what_its_members_give_alone(write_config, weights):
    config = write_config(model=blend(weights=weights), compare=MEMBERS, horizons=[6], quantiles=3)
    results = windcli.run(config, jobs=1)
    (found,) = weights_of(results)
    assert sum(found.values()) == pytest.approx(1)
    assert min(found.values()) > 0
    assert (found["past"] == 0.5) == (weights == "equal")
    table = results.forecasts.set_index(["method", "time"])[["forecast", "q0.25", "q0.75"]]
    expected = sum(share * table.loc[label] for label, share in found.items())
    # Alone, a member's quantiles are clipped before they could be blended.
    inside = [
        table.loc[label].gt(5).all(axis=1) & table.loc[label].lt(1900).all(axis=1)
        for label in found
    ]
    inside = inside[0] & inside[1]
    assert inside.sum() > 100
    np.testing.assert_allclose(table.loc["blend"][inside], expected[inside], rtol=1e-5)


def test_a_perfect_memory_of_the_training_rows_does_not_win(write_config, write_plugin):
    members = {"line": {"model": "linear"}, "memory": {"model": "memory"}}
    plugins = [write_plugin(PLUGIN)]
    results = windcli.run(write_config(model=blend(members)), jobs=1, plugins=plugins)
    assert weights_of(results)[0]["memory"] < 0.5


def test_the_weather_gains_weight_with_the_lead(write_config):
    config = write_config(model=blend(), horizons=[1, 24], multistep="joint")
    near, far = weights_of(windcli.run(config, jobs=1))
    assert near["wind"] < 0.5 < far["wind"]


def test_a_saved_blend_names_its_plugin_and_repeats_the_backtest(cli, write_config, write_plugin):
    plugin = ("--plugin", write_plugin(PLUGIN))
    config = write_config(model=blend(MEMBERS | {"mine": {"model": "memory"}}))
    assert cli("run", config, *plugin, "--jobs", 1, "--no-plots", "--out", "out").exit_code == 0
    assert "The weights of each blend" in Path("out/summary.md").read_text("utf-8")
    assert cli("fit", config, *plugin, "--jobs", 1, "--out", "m.model").exit_code == 0
    made = cli("predict", "m.model", "farm.csv", "--origin", "2020-01-09 12:00", "--json")
    table = pd.read_parquet("out/forecasts.parquet").query("method == 'blend'").set_index("origin")
    live = json.loads(made.stdout)["forecasts"][0]["forecast"]
    assert live == pytest.approx(table.loc["2020-01-09 12:00", "forecast"])
    windcli.models.MODELS.remove("memory")
    assert "Add --plugin mine.py" in cli("predict", "m.model", "farm.csv").output


def test_a_member_that_looks_ahead_marks_the_blend(cli, write_config):
    whole = {"model": "linear", "decomposition": {"name": "wavelet", "protocol": "whole_series"}}
    config = write_config(
        model=blend(), compare={"leaky": {"model": blend(MEMBERS | {"whole": whole})}}
    )
    methods = json.loads(cli("audit", config, "--origins", 1, "--jobs", 1, "--json").stdout)[
        "methods"
    ]
    assert {own["method"]: own["marked"] for own in methods if not own["passed"]} == {
        "leaky": "whole_series"
    }
    assert "cannot be saved" in cli("fit", config, "--method", "leaky", "--out", "m").output


def test_a_search_and_an_ablation_reach_the_members(write_config):
    space = {"model.members.wind.model.hidden": {"from": 1, "to": 3}}
    config = write_config(model=blend(), search={"space": space}, ablation=True, horizons=[12])
    results = windcli.run(config, jobs=1)
    searched = results.search.groupby("method", observed=True)["score"].nunique()
    assert searched.tolist() == [3] * len(searched)
    parts = {own.get("without") for own in results.info["methods"]}
    assert {"member past", "member wind", "search"} <= parts
    assert not searched.index.str.endswith("member wind").any()


def test_a_constant_input_is_left_out_of_a_member(write_config, farm):
    members = MEMBERS | {"past": {"model": "linear", "inputs": {"past": "flag"}}}
    results = windcli.run(write_config(farm.assign(flag=1), model=blend(members)), jobs=1)
    assert any("'flag' is left out" in note for note in results.info["notes"])


@pytest.mark.parametrize(
    ("members", "message"),
    [
        ({}, "list the methods to blend"),
        (["elm", "linear"], "expected the keys to change under each name"),
        ({"a": "elm"}, r"members\.a: expected the keys to change"),
        ({"a": {"inputs": {"lags": 2}}}, r"members\.a: name this member's model"),
        ({"a": {"model": "elmm"}}, "Did you mean 'elm'"),
        ({"a.b": {"model": "elm"}}, "without a dot"),
        ({"a": {"model": "elm", "intervals": "conformal"}}, "for the whole method"),
        ({"a": {"model": "elm", "inputs": {"lags": 0}}}, r"members\.a\.inputs: .*no inputs"),
        ({"a": {"model": "svr", "optimizer": "pso"}}, r"model\.members\.a\.model\.SETTING"),
    ],
)
def test_bad_members_are_refused(write_config, members, message):
    with pytest.raises(InputError, match=message):
        load_study(write_config(model=blend(members)))
