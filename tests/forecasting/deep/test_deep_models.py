"""What every deep model must do, alone and in a study."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import windcli
from windcli.core import extras
from windcli.core.errors import InputError
from windcli.core.state import as_plain, dump_state
from windcli.forecasting.deep.leaf import DeepLeaf
from windcli.forecasting.deep.samples import split_rows
from windcli.forecasting.inputs.design import Column, Design, Role
from windcli.forecasting.inputs.settings import Inputs
from windcli.forecasting.leaves.base import TrainingSet
from windcli.forecasting.method import Method
from windcli.forecasting.schedule import Schedule
from windcli.models import MODELS, TorchModel

torch = pytest.importorskip("torch")

DEEP = [name for name in MODELS if issubclass(MODELS.get(name), TorchModel)]
EVERY = {name: {"name": name} for name in DEEP} | {
    "bilstm": {"name": "lstm", "bidirectional": True, "layers": 2, "hidden": 8, "dropout": 0.1},
}
QUICK = {"name": "lstm", "hidden": 8, "epochs": 2}


def wave(rows=500, leads=3):
    """A wave that one value cannot place, plus an input known at the target; noise of 0.1."""
    rng = np.random.default_rng(0)
    series, push = np.sin(np.arange(rows + 20) * 0.8), rng.normal(0, 0.5, rows + 20)
    at = Schedule(tuple(range(1, leads + 1)), "joint").rows(20, rows + 20)
    lags = series[at.origins[:, None] - np.arange(5)]
    values = np.column_stack([lags, push[at.targets], np.log(at.leads)])
    columns = (*[Column(Role.POWER, "")] * 5, Column(Role.WEATHER, ""), Column(Role.LEAD, ""))
    design = Design(values, columns, at, lags[:, 0], ((0, 1, 2, 3, 4),))
    return design, (series + push + rng.normal(0, 0.1, len(series)))[at.targets]


def learn(spec, design, target, seed=1, levels=(), **settings):
    leaf = DeepLeaf(MODELS.create(spec, **settings), Inputs(), levels=levels)
    return leaf, leaf.learn(TrainingSet(None, design, target), np.random.default_rng(seed))


@pytest.fixture(scope="module", params=EVERY)
def trained(request):
    design, target = wave()
    settings = {"levels": (0.1, 0.9), "epochs": 12, "learning_rate": 0.02}
    leaf, state = learn(EVERY[request.param], design[:1200], target[:1200], **settings)
    return leaf, state, design[1200:], target[1200:]


def test_one_network_learns_every_lead_and_quantile(trained):
    leaf, state, design, target = trained
    mean, low, high = leaf.forecast(state, None, design).T
    for lead in (1, 2, 3):
        # The origin's value alone leaves 0.7 or more.
        assert np.std((mean - target)[design.rows.leads == lead]) < 0.2
    assert 0.65 < np.mean((low < target) & (target < high)) < 0.95


@pytest.mark.parametrize("name", EVERY)
def test_the_seed_alone_decides_and_torch_is_left_as_it_was(name):
    before = torch.get_rng_state(), torch.get_num_threads()
    first, again, other = (
        dump_state(as_plain(learn(EVERY[name], *wave(40), seed, epochs=1)[1])) for seed in (1, 1, 2)
    )
    assert first == again != other
    assert torch.equal(before[0], torch.get_rng_state())
    assert before[1] == torch.get_num_threads()


def test_training_stops_early_and_keeps_its_best_epoch():
    design, _ = wave(100, 1)
    noise = np.random.default_rng(1).normal(size=100)
    leaf, state = learn("lstm", design, noise, patience=2)
    facts = state.report.facts
    assert facts["best_epoch"] < facts["epochs"] < leaf.model.epochs
    _, shorter = learn("lstm", design, noise, epochs=facts["best_epoch"])
    np.testing.assert_array_equal(
        leaf.forecast(state, None, design), leaf.forecast(shorter, None, design)
    )
    _, unchecked = learn("lstm", design, noise, epochs=5, patience=1, validation=0)
    assert unchecked.report.facts["best_epoch"] == 5


def test_validation_targets_come_after_all_training_targets():
    rows = wave()[0].rows
    training, validation = split_rows(rows, 0.2)
    assert rows.targets[training].max() < rows.targets[validation].min()
    assert validation.mean() == pytest.approx(0.2, abs=0.01)


@pytest.mark.parametrize("level", [0.0, 0.3])
def test_a_constant_target_is_forecast(level):
    design, target = wave(60)
    leaf, state = learn(QUICK, design, np.full_like(target, level), levels=(0.5,))
    np.testing.assert_allclose(leaf.forecast(state, None, design), level, atol=1e-9)


@pytest.mark.parametrize("steps", [1, 6, 13, 24])
def test_the_thinned_convolutions_equal_dilated_ones(steps):
    encoder = MODELS.create("tcn", hidden=8).encoder(steps, 2)
    history = torch.randn(4, steps, 2, generator=torch.Generator().manual_seed(0))
    plain = encoder.entry(history).transpose(1, 2)
    for level, block in enumerate(encoder.blocks):
        inner = plain
        for layer in (block[1], block[5]):
            padded = torch.nn.functional.pad(inner, (2 * 2**level, 0))
            inner = torch.conv1d(padded, layer.weight, layer.bias, dilation=2**level).relu()
        plain = plain + inner
    torch.testing.assert_close(encoder(history), plain[:, :, -1])
    assert 1 + 4 * (2 ** len(encoder.blocks) - 1) >= steps


def test_attending_from_the_newest_step_equals_the_whole_layer():
    encoder = MODELS.create("transformer", layers=2).encoder(7, 2)
    history = torch.randn(4, 7, 2, generator=torch.Generator().manual_seed(0))
    plain = torch.nn.Sequential(*encoder.layers)(encoder.entry(history) + encoder.positions)
    torch.testing.assert_close(encoder(history), plain[:, -1])


@pytest.mark.parametrize(
    "keys",
    [
        {"decomposition": {"name": "ssa", "window": 72, "strategy": "per_component"}},
        {"decomposition": {"name": "ssa", "window": 72, "strategy": "joint"}, "quantiles": 3},
        {"inputs": {"past": "wind_direction", "past_lags": 6, "features": True}},
    ],
    ids=["per_component", "joint", "features"],
)
def test_it_passes_the_audit_and_predicts_as_in_the_backtest(cli, write_config, forecasts, keys):
    keys = {"model": QUICK, "horizons": [2], "repeats": 1, **keys}
    expected = forecasts(**keys).iloc[100]
    config = write_config(**keys)
    assert cli("audit", config, "--origins", 1, "--jobs", 1).exit_code == 0
    assert cli("fit", config, "--out", "m", "--jobs", 1).exit_code == 0
    result = cli("predict", "m", "farm.csv", "--origin", expected["origin"], "--out", "f.csv")
    assert result.exit_code == 0, result.output
    assert pd.read_csv("f.csv")["forecast"].item() == pytest.approx(expected["forecast"], rel=1e-6)


@pytest.mark.parametrize("scheduled", [False, True], ids=["joint", "schedule"])
def test_one_network_serves_a_studys_leads_and_quantiles(cli, write_config, day_ahead, scheduled):
    keys = {"model": QUICK | {"epochs": 4}, "quantiles": [0.1, 0.9], "label": "main"}
    if scheduled:
        config, weather = day_ahead(**keys), ["--weather", "runs.csv"]
    else:
        config, weather = write_config(**keys, horizons="1..6", multistep="joint"), []
    results = windcli.run(config, jobs=1)
    (task,) = (task for task in results.info["tasks"] if task["method"] == "main")
    assert len(task["facts"]) == 1
    table = results.forecasts.query("method == 'main'")
    assert 0.6 < table["actual"].clip(0).between(table["q0.1"], table["q0.9"]).mean() < 0.95
    assert results.metrics.query("method == 'main'")["skill"].min() > (30 if scheduled else -10)
    assert cli("audit", config, "--origins", 1, "--jobs", 1).exit_code == 0
    assert cli("fit", config, "--out", "m", "--jobs", 1).exit_code == 0
    expected = table[table["origin"] == table["origin"].iloc[100]]
    origin = expected["origin"].iloc[0]
    result = cli("predict", "m", "farm.csv", *weather, "--origin", origin, "--out", "f.csv")
    assert result.exit_code == 0, result.output
    names = ["lead", "forecast", "q0.1", "q0.9"]
    assert len(expected) == (24 if scheduled else 6)
    assert pd.read_csv("f.csv")[names].to_numpy() == pytest.approx(expected[names].to_numpy(), 1e-6)


def test_a_label_names_the_direction_and_the_estimator():
    specs = EVERY["bilstm"], {"name": "sklearn", "estimator": "ExtraTreesRegressor"}
    labels = [Method.model_validate({"model": spec}).default_label() for spec in specs]
    assert labels == ["BiLSTM", "ExtraTrees"]


def test_weights_of_another_network_are_refused():
    design, target = wave(40)
    _, state = learn(QUICK, design, target)
    with pytest.raises(InputError, match="do not fit"):
        DeepLeaf(MODELS.create(QUICK, hidden=9), Inputs()).forecast(state, None, design)


def test_settings_that_cannot_work_are_refused():
    with pytest.raises(InputError, match="multiple of 'heads'"):
        MODELS.create("transformer", hidden=30)
    with pytest.raises(ValueError, match="1 or more lags"):
        Method(model="gru", inputs={"lags": 0, "future": "wind"})


def test_without_torch_one_message_says_what_to_install(cli, write_config, monkeypatch):
    monkeypatch.setattr(extras, "find_spec", lambda name: None)
    result = cli("run", write_config(model="lstm"))
    assert result.exit_code == 2
    assert "windcli[deep]" in result.output
    assert "lstm" in cli("list").output


def test_settings_are_checked_without_importing_torch():
    code = "import sys, windcli.forecasting as f; f.MODELS.create('tcn'); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, check=True).stdout
    assert b"torch" not in loaded.split()
