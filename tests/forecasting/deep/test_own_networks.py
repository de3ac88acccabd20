"""A user's `TorchModel`."""

import re
from pathlib import Path

import pandas as pd
import pytest

import windcli
from windcli.core.errors import InputError

pytest.importorskip("torch")

PAGE = Path(__file__).parents[3] / "docs/how-to/extending.md"
AROUND = """
from torch import nn
from windcli.models import MODELS, TorchModel

@MODELS.register("mine")
class Mine(TorchModel):
    def build(self, steps, channels, outputs):
        {}
"""


def run(config, plugin):
    return windcli.run(config, plugins=[plugin], jobs=1)


def test_the_documented_network_is_short_and_as_good_as_lstm(cli, write_config, write_plugin):
    (source,) = re.findall(r"```python\n(# my_network.py\n.*?)```", PAGE.read_text("utf-8"), re.S)
    assert len(source.splitlines()) < 25
    plugin, keys = write_plugin(source), {"horizons": "1..3", "multistep": "joint", "quantiles": 3}
    model = {"name": "cnn_bilstm", "epochs": 5}
    rival = {"LSTM": {"model": model | {"name": "lstm"}}}
    config = write_config(model=model, label="main", compare=rival, repeats=1, **keys)
    results = run(config, plugin)
    skill = results.summary.groupby("method")["skill"].mean()
    assert skill["main"] == pytest.approx(skill["LSTM"], abs=2)
    flags = ["--plugin", plugin, "--jobs", 1]
    assert cli("audit", config, "--origins", 1, "--set", "compare=none", *flags).exit_code == 0
    assert cli("fit", config, "--out", "m", *flags).exit_code == 0
    table = results.forecasts.query("method == 'main'")
    origin = table["origin"].iloc[100]
    cli("predict", "m", "farm.csv", "--origin", origin, "--out", "f.csv", "--plugin", plugin)
    expected = table.loc[table["origin"] == origin, ["forecast", "q0.25"]].to_numpy()
    assert pd.read_csv("f.csv")[["forecast", "q0.25"]].to_numpy() == pytest.approx(expected, 1e-6)


def test_lazy_frozen_unused_and_normalising_layers_are_trained(cli, write_config, write_plugin):
    build = """frozen = nn.Linear(8, 8).requires_grad_(False)
        frozen.unused = nn.Linear(1, 1)
        return nn.Sequential(
            nn.Flatten(), nn.LazyLinear(8), nn.BatchNorm1d(8), frozen, nn.Linear(8, outputs)
        )"""
    config = write_config(model={"name": "mine", "epochs": 2})
    plugin = write_plugin(AROUND.format(build))
    result = cli("fit", config, "--out", "m", "--plugin", plugin, "--jobs", 1)
    assert result.exit_code == 0, result.output
    from windcli.workflows.live.model_file import load_model

    weights = load_model(Path("m")).series[0].fits[0]["state"]["inner"]["weights"]
    assert weights["body.2.num_batches_tracked"] > 0
    assert (weights["body.2.running_var"] != 1).all()


@pytest.mark.parametrize(
    ("build", "message"),
    [
        ("return nn.Linear(channels, outputs)", r"turns \(3, 6, 2\) into \(3, 6, 32\)"),
        ("return nn.LSTM(channels, outputs)", "into a tuple"),
        ("nn.Flatten()", "must return an nn.Module, and not None"),
    ],
)
def test_a_network_of_another_shape_gets_one_message(write_config, write_plugin, build, message):
    with pytest.raises(InputError, match=message):
        run(write_config(model="mine"), write_plugin(AROUND.format(build)))


def test_a_network_that_reads_along_its_batch_is_marked(write_config, write_plugin):
    build = """layer = nn.TransformerEncoderLayer(8, 1, 8, dropout=0)
        return nn.Sequential(nn.Linear(channels, 8), layer, nn.Flatten(), nn.LazyLinear(outputs))"""
    config = write_config(model={"name": "mine", "epochs": 2}, label="main", repeats=1)
    summary = run(config, write_plugin(AROUND.format(build))).summary
    assert summary.query("method == 'main'")["look_ahead"].item() == "later_rows"
