"""`chronos` on tiny random weights. `tests/pretrained` tries the real ones."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from scipy.stats import norm

import windcli
from tests.forecasting.tiny_weights import DECILES, tiny_weights
from windcli.core.errors import InputError
from windcli.forecasting.leaves import stepwise

chronos = pytest.importorskip("chronos")
torch = pytest.importorskip("torch")

SHORT = {"split": {"test": 12}, "dataset": {"capacity": 2000}}


def model(kind="2", **keys):
    return {"name": "chronos", "weights": tiny_weights(kind), "context": 40, **keys}


def called_directly(kind, task):
    """Return (steps, levels)."""
    pipeline = chronos.BaseChronosPipeline.from_pretrained(tiny_weights(kind))
    inputs = torch.tensor(task["target"])[None] if kind == "bolt" else [task]
    quantiles, _ = pipeline.predict_quantiles(inputs, 3, DECILES)
    return np.sort(quantiles[0].numpy().reshape(3, -1), axis=1)


@pytest.mark.parametrize("kind", ["bolt", "2", "3"])
def test_it_agrees_with_the_library_across_a_gap(forecasts, farm, kind):
    origin, inputs = len(farm) - 6, {}
    farm.loc[origin - 20 : origin - 10, "power"] = np.nan
    past, ahead = farm[origin - 39 : origin + 1], farm[origin + 1 : origin + 4]
    task = {"target": past["power"].to_numpy(np.float32)}
    if kind != "bolt":
        inputs = {"past": "wind_speed", "future": "forecast_wind_speed"}
        task["past_covariates"] = {name: past[name].to_numpy() for name in inputs.values()}
        task["future_covariates"] = {inputs["future"]: ahead[inputs["future"]].to_numpy()}
    keys = {"horizons": "1..3", "quantiles": [0.1, 0.25], "inputs": inputs}
    table = forecasts(farm, model=model(kind), **keys, **SHORT)
    own, expected = table[table["origin"] == farm["time"][origin]], called_directly(kind, task)
    wanted = [expected.mean(axis=1), expected[:, 0], expected[:, 1:3].mean(axis=1)]
    found = own[["forecast", "q0.1", "q0.25"]].to_numpy().T
    assert 0 < np.median(wanted) < 2000
    np.testing.assert_allclose(found, np.clip(wanted, 0, 2000), atol=0.02)


@pytest.mark.parametrize("kind", ["t5", "bolt", "2", "3"])
def test_no_origin_sees_the_later_ones_of_its_batch(forecasts, farm, kind):
    before = forecasts(model=model(kind, batch=12), **SHORT)["forecast"]
    farm.loc[len(farm) - 6 :, "power"] = 1999.5
    after = forecasts(farm, model=model(kind, batch=12), **SHORT)["forecast"]
    assert list(before == after) == [True] * 7 + [False] * 5


def test_it_passes_the_audit_and_predicts_as_in_the_backtest(audited_and_saved):
    audited_and_saved(model=model(), quantiles=3)


def test_it_forecasts_each_component_or_reads_them_all(forecasts):
    ssa = {"name": "ssa", "window": 24, "embedding": 8, "rank": 2}
    ways = [None, ssa | {"strategy": "joint"}, ssa | {"strategy": "per_component"}]
    made = [forecasts(model=model(), decomposition=way, **SHORT)["forecast"] for way in ways]
    assert len({tuple(own) for own in made}) == 3
    with pytest.raises(InputError, match="strategy: per_component"):
        forecasts(model=model("bolt"), decomposition=ways[1], **SHORT)


def test_an_origin_without_any_power_in_its_context_gets_no_forecast(forecasts, farm):
    farm.loc[len(farm) - 100 : len(farm) - 7, "power"] = np.nan
    table = forecasts(farm, model=model(), schedule={"every": 1}, **SHORT)
    assert list(table["origin"]) == list(farm["time"][-6:-1])


def test_an_equal_blend_is_the_mean_and_is_marked_as_pretrained(run):
    members = {"own": {"model": model()}, "line": {"model": "linear"}}
    blend = {"name": "blend", "weights": "equal", "members": members}
    results = run(model=blend, compare=members, **SHORT)
    table = results.forecasts.pivot(index="time", columns="method", values="forecast")
    np.testing.assert_allclose(table["main"], (table["own"] + table["line"]) / 2)
    assert results.outline.pretrained == ["main", "own"]


def test_all_horizons_come_from_one_task_unless_asked_otherwise(run):
    for multistep, count in ((None, 1), ("direct", 2)):
        tasks = run(model=model(), horizons=[1, 3], multistep=multistep, **SHORT).info["tasks"]
        assert sum(task["method"] == "main" for task in tasks) == count


def test_levels_beyond_the_trained_ones_follow_a_normal_tail():
    from windcli.forecasting.rivals.chronos_pipeline import at_levels

    found = at_levels(norm.ppf(DECILES, 5, 2), DECILES, [0.01, 0.1, 0.9, 0.95])
    np.testing.assert_allclose(found, norm.ppf([0.01, 0.1, 0.9, 0.95], 5, 2))


def test_the_report_says_that_it_may_have_seen_the_test_period(cli, write_config):
    config = write_config(model=model(), compare={"Line": {"model": "linear"}}, **SHORT)
    result = cli("run", config, "--out", "r", "--jobs", 1, "--no-plots")
    for text in (
        result.output,
        *(Path("r", own).read_text() for own in ("summary.md", "report.html")),
    ):
        assert "Pretrained: Chronos. Its training data" in " ".join(text.split())


def test_a_long_forecast_tells_of_its_progress(forecasts, monkeypatch, caplog):
    monkeypatch.setattr(stepwise, "_FIRST_NEWS_SECONDS", 0)
    forecasts(model=model(batch=4), **SHORT)
    assert "Chronos: 8 of 12 origins are forecast; left: 0:00:0" in caplog.text


def test_other_weights_are_computed_again_and_refused_by_a_saved_model(cli, write_config):
    shutil.copytree(tiny_weights(), "weights")
    config = write_config(model=model(weights="weights"), **SHORT)

    def computed():
        result = cli("run", config, "--jobs", 1, "--no-plots", "--json")
        return json.loads(result.stdout)["computed"]

    assert (computed(), computed()) == (3, 0)
    assert cli("fit", config, "--out", "m", "--jobs", 1).exit_code == 0
    assert cli("predict", "m", "farm.csv").exit_code == 0
    shutil.copy(Path(tiny_weights(seed=1), "model.safetensors"), "weights")
    assert computed() == 1
    result = cli("predict", "m", "farm.csv")
    assert (result.exit_code, "have changed" in result.output) == (2, True)


def test_a_folder_of_weights_counts_from_the_config(tmp_path, write_config, monkeypatch):
    shutil.copytree(tiny_weights(), tmp_path / "own/weights")
    config = write_config(compare={"Own": {"model": model(weights="own/weights")}}, **SHORT)
    monkeypatch.chdir(tmp_path / "own")
    assert "Own" in set(windcli.run(config, jobs=1, out="r").forecasts["method"])
    assert "Own" in set(windcli.run("r/config.yaml", jobs=1).forecasts["method"])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (
            lambda own: (own / "model.safetensors").rename(own / "pytorch_model.bin"),
            "Other formats",
        ),
        (lambda own: (own / "model.safetensors").write_bytes(b"cut"), "do not load"),
        (lambda own: (own / "config.json").write_text("{}"), "is no Chronos model"),
        (lambda own: (own / "config.json").write_text("{"), "missing or damaged"),
        (lambda own: (own / "adapter_config.json").write_text("{}"), "holds an adapter"),
        (shutil.rmtree, "is no folder with a config.json"),
    ],
)
def test_unusable_weights_get_one_message(run, tmp_path, change, message):
    change(shutil.copytree(tiny_weights(), tmp_path / "weights"))
    with pytest.raises(InputError, match=message):
        run(model=model(weights=str(tmp_path / "weights")), **SHORT)


def test_code_that_comes_with_weights_is_not_run(run, tmp_path):
    folder = shutil.copytree(tiny_weights(), tmp_path / "weights")
    (folder / "own.py").write_text(f"open({str(tmp_path / 'ran')!r}, 'w')")
    config = json.loads((folder / "config.json").read_text())
    config |= {"model_type": "own", "auto_map": {"AutoConfig": "own.Config"}}
    (folder / "config.json").write_text(json.dumps(config))
    with pytest.raises(InputError, match="do not load"):
        run(model=model(weights=str(folder)), **SHORT)
    assert not (tmp_path / "ran").exists()


def test_inputs_that_the_weights_cannot_read_are_refused_before_any_work(cli, write_config):
    config = write_config(model=model("bolt"), inputs={"future": "forecast_wind_speed"})
    result = cli("run", config, "--dry-run")
    assert result.exit_code == 2
    assert "inputs.future: Chronos cannot read these inputs" in result.output
