"""From a config's `search` to its candidates, and what is refused."""

from collections import Counter

import numpy as np
import pytest
import yaml

from windcli.config.study import load_study
from windcli.config.written_config import written_config
from windcli.forecasting.method import Method
from windcli.forecasting.search import checks
from windcli.forecasting.search.candidates import SearchRun
from windcli.forecasting.search.objectives import envelope_entropy
from windcli.forecasting.search.space import Space
from windcli.models import MODELS
from windcli.optimizers import OPTIMIZERS

LAGS = {"inputs.lags": [2, 4]}


def space_of(space, optimizer="gwo", **keys):
    search = {"space": space, "optimizer": optimizer}
    return Space(Method.model_validate({"model": "linear", **keys, "search": search}))


def drawn(space, key):
    return [space.values(np.array([place]))[key] for place in np.linspace(-1, 1, 801)]


def test_the_setting_decides_whether_numbers_are_whole_and_each_gets_its_share():
    modes = drawn(
        space_of({"decomposition.modes": {"from": "3", "to": "6"}}, decomposition="vmd"),
        "decomposition.modes",
    )
    assert {type(each) for each in modes} == {int}
    assert Counter(modes) == pytest.approx(dict.fromkeys([3, 4, 5, 6], 200), abs=2)
    ends = {"from": "10", "to": "1000", "log": "true"}
    alphas = drawn(
        space_of({"decomposition.alpha": ends}, decomposition="vmd"), "decomposition.alpha"
    )
    assert (alphas[0], alphas[400], alphas[-1]) == (10, 100, 1000)
    assert len(set(alphas)) == 801


@pytest.mark.parametrize(("name", "kind"), [("max_iter", int), ("alpha", float)])
def test_a_librarys_parameter_is_whole_if_it_takes_no_fractions(name, kind):
    model = {"name": "sklearn", "estimator": "Ridge"}
    space = space_of({f"model.params.{name}": {"from": "1", "to": "9"}}, model=model)
    assert type(space.build(space.values(np.array([0.3]))).model.params[name]) is kind


def test_a_setting_counts_only_for_the_chosen_component_that_has_it():
    space = space_of(
        {"decomposition": ["none", "vmd", "ssa"], "decomposition.modes": [2, 3]},
        decomposition={"name": "vmd", "window": 64},
    )
    search = SearchRun(space, 1, 1)
    made = [each.method.decomposition for each in search.unscored()]
    assert [each and (each.name, each.window, getattr(each, "modes", 0)) for each in made] == [
        None, ("vmd", 64, 2), ("vmd", 64, 3), ("ssa", 64, 0),
    ]  # fmt: skip


def test_a_label_names_no_component_that_the_search_chooses():
    keys = {"model": "linear", "decomposition": "vmd"}
    method = Method.model_validate(keys | {"search": {"space": {"model": ["linear", "svr"]}}})
    assert method.default_label() == "GWO-VMD-best model"


@pytest.mark.parametrize("name", list(OPTIMIZERS))
def test_every_optimizer_searches_and_scores_no_candidate_twice(name):
    ranges = {"inputs.lags": {"from": 1, "to": 12}, "model.ridge": [0.001, 1, 2, 3, 4, 5]}
    search, scored = SearchRun(space_of(ranges, {"name": name, "evaluations": 60}), 1, 1), []

    def score(method):
        lags, ridge = method.inputs.lags, method.model.ridge
        scored.append((lags, ridge))
        return {"error": "no"} if ridge == 5 else {"goals": [abs(lags - 9) + ridge, 0.5]}

    search.finish(score)
    assert search.evaluations == 60
    assert scored[0] == (6, 0.001), "the method's own settings come first"
    assert len(scored) == len(set(scored)) > 5
    winner = search.winner.method
    least = min(abs(lags - 9) + ridge for lags, ridge in scored if ridge != 5)
    assert abs(winner.inputs.lags - 9) + winner.model.ridge == least


@pytest.mark.parametrize("name", [name for name in MODELS if MODELS.get(name).search_space])
def test_every_default_space_is_valid_and_has_a_small_budget(name):
    for library in MODELS.get(name).libraries[:1]:
        pytest.importorskip(library.removesuffix("-cpu"))
    space = Space(Method.model_validate({"model": name, "optimizer": "pso"}))
    assert list(space.dimensions) == [f"model.{key}" for key in MODELS.get(name).search_space]
    assert (space.search.optimizer.population, space.search.optimizer.evaluations) == (10, 100)
    assert space.base.optimizer is None


def test_a_default_space_leaves_alone_what_the_config_sets():
    method = Method.model_validate({"model": {"name": "svr", "c": 3}, "optimizer": "pso"})
    assert list(method.used_search.space) == ["model.epsilon", "model.sigma2"]


def test_envelope_entropy_is_1_for_a_tone_and_less_for_a_burst():
    time = np.arange(256)
    tone = np.cos(2 * np.pi * time / 8)
    envelope = np.exp(-(((time - 128) / 12) ** 2))
    shares = envelope / envelope.sum()
    components = np.array([[tone, 0 * tone, envelope], [tone, envelope * tone, tone]])
    expected = [1, -(shares * np.log(shares)).sum() / np.log(256)]
    assert envelope_entropy(components) == pytest.approx(expected, abs=1e-4)


def test_rivals_and_ablations_keep_the_keys_that_apply_and_the_written_config_agrees(write_config):
    space = {**LAGS, "decomposition.modes": [2, 3], "model.c": [1, 2]}
    compare = {
        "plain": {"decomposition": "none"},
        "linear": {"model": "linear"},
        "fixed": {"decomposition": {"modes": 5}, "search": {"space": {"model.c": "none"}}},
        "mean": {"model": "persistence"},
    }
    keys = {"model": "svr", "decomposition": "vmd", "search": {"space": space}, "ablation": True}
    config = write_config(**keys, compare=compare)
    study = load_study(config, ["search.space.inputs.lags=[3, 6]"])
    searches = {each.label: each.method.search for each in study.variants}
    assert searches["plain"].space["inputs.lags"] == ["3", "6"]
    assert {label: list(each.space) for label, each in searches.items() if each} == {
        "GWO-VMD-SVR": list(space),
        "plain": ["inputs.lags", "model.c"],
        "linear": ["inputs.lags", "decomposition.modes"],
        "fixed": ["inputs.lags"],
        "GWO-VMD-SVR without decomposition": ["inputs.lags", "model.c"],
    }
    assert searches["GWO-VMD-SVR without search"] is None
    config.write_text(written_config(study, config.parent), "utf-8")
    assert load_study(config).variants == study.variants
    assert yaml.safe_load(config.read_text("utf-8"))["search"]["optimizer"]["evaluations"] == 100


@pytest.mark.parametrize(
    ("space", "keys", "words"),
    [
        (
            {"model.rigde": [1, 2]},
            {},
            "search.space.model.rigde: unknown key 'rigde'. Did you mean",
        ),
        ({"lags": [1, 2]}, {}, "unknown key 'lags'"),
        ({"inputs": {"lags": [1, 2]}}, {}, "as in 'inputs.lags'"),
        ({"inputs.lags": []}, {}, "the list is empty"),
        ({"inputs.lags": 3}, {}, "nothing to choose"),
        ({"inputs.lags": {"from": 9, "to": 3}}, {}, "from 9 to 3 is empty"),
        ({"inputs.lags": {"from": 3}}, {}, "lacks 'to'"),
        ({"inputs.lags": {"from": 3, "to": "inf"}}, {}, "no finite number"),
        ({"inputs.lags": {"from": 1.5, "to": 3}}, {}, "valid integer"),
        ({"inputs.lags": {"from": 1, "to": 9000}}, {}, "5000"),
        ({"model.ridge": {"from": 0, "to": 3, "log": True}}, {}, "cannot start at 0"),
        ({"decomposition.modes": [2, 3]}, {}, "the method has no decomposition"),
        ({"model": ["linear", "svr"], "model.x": [1, 2]}, {}, "none of the listed components"),
        ({"model": ["linear", "svm"]}, {}, "unknown model 'svm'"),
        ({"inputs.past": [[], ["wind_sped"]]}, {}, "no column 'wind_sped'"),
        ({"inputs.concurrent": [[], ["wind_speed"]]}, {}, "look ahead"),
        ({"decomposition.protocol": ["causal", "whole_series"]}, {"decomposition": "vmd"}, "look"),
        ({"intervals.level": [0.5, 0.9]}, {"intervals": "conformal"}, "own intervals.level"),
        ({"quantiles": [3, 9]}, {}, "cannot be searched"),
        ({}, {}, "nothing to tune"),
        (LAGS, {"sweep": LAGS}, "swept too"),
        ({}, {"model": "svr", "sweep": {"model.c": [1, 10]}}, "default space has this key"),
        (LAGS, {"model": "svr", "optimizer": "pso"}, "has its own optimizer"),
        (LAGS, {"search": {"objective": "pinball"}}, "quantiles: 9"),
        (LAGS, {"search": {"objective": "winkler"}}, "intervals: conformal"),
        (LAGS, {"search": {"objective": "envelope_entropy"}}, "cannot judge inputs.lags"),
        (LAGS, {"search": {"validation": 0.99}}, "would learn from 12 rows"),
        (LAGS, {"search": {"optimizer": {"evaluations": 10**12}}}, "GB of memory"),
        ({"inputs.lags": [2, 5000]}, {}, "5,000 inputs on 1,152 rows"),
    ],
)
def test_a_bad_search_is_refused_before_any_work(
    cli, write_config, monkeypatch, space, keys, words
):
    monkeypatch.setattr(checks, "usable_memory", lambda: 1e8)
    config = write_config(**keys | {"search": {"space": space, **keys.get("search", {})}})
    result = cli("run", config, "--dry-run")
    assert result.exit_code == 2, result.output
    assert words in " ".join(result.stderr.split())
    assert "study.yaml, line" in result.stderr
