import os
import random
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from windcli.core.errors import InputError

neuralforecast = pytest.importorskip("neuralforecast")
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning", "ignore::FutureWarning")

from windcli.forecasting.rivals.neuralforecast_network import NeuralForecastNetwork  # noqa: E402

QUICK = {"max_steps": 3, "windows_batch_size": 16}
SMALL = {
    "NHITS": {"mlp_units": [[8, 8]] * 3},
    "PatchTST": {"hidden_size": 8, "n_heads": 2, "patch_len": 4, "encoder_layers": 1},
    "iTransformer": {"hidden_size": 8, "n_heads": 2, "d_ff": 8, "e_layers": 1},
    "TFT": {"hidden_size": 8, "n_head": 2},
    "LSTM": {"encoder_hidden_size": 8, "recurrent": True},
    "TimesNet": {"hidden_size": 8, "conv_hidden_size": 4, "num_kernels": 2},
    "Informer": {"hidden_size": 8, "conv_hidden_size": 4, "inference_windows_batch_size": 2},
}


def model(network, **params):
    return {"name": "neuralforecast", "network": network, "params": QUICK | SMALL[network] | params}


@pytest.mark.parametrize("network", ["NHITS", "PatchTST", "iTransformer", "TFT", "LSTM"])
def test_it_agrees_with_the_library(forecasts, farm, network):
    kind, farm = getattr(neuralforecast.models, network), farm[:400]
    spec, inputs, own = model(network, random_seed=7), {"lags": 12}, {}
    if kind.EXOGENOUS_HIST:
        inputs |= {"past": "wind_speed", "future": "forecast_wind_speed"}
        own = {"hist_exog_list": ["wind_speed"], "futr_exog_list": ["forecast_wind_speed"]}
    elif kind.MULTIVARIATE:
        own = {"n_series": 1}
    keys = {"split": {"test": 40}, "horizons": "1..3", "multistep": "joint", "repeats": 1}
    table = forecasts(farm, model=spec, inputs=inputs, dataset={"capacity": 2000}, **keys)

    values = farm[["power", "wind_speed", "forecast_wind_speed"]].rename(columns={"power": "y"})
    mean, spread = values[:358].mean(), values[:358].std(ddof=0)
    frame = ((values - mean) / spread).assign(unique_id=0, ds=np.arange(len(farm)))
    own |= {"loss": neuralforecast.losses.pytorch.MSE(), "logger": False, "accelerator": "cpu"}
    direct = neuralforecast.NeuralForecast([kind(h=3, input_size=12, **spec["params"], **own)], 1)
    direct.fit(frame[:358])
    expected = direct.predict(frame[:381], futr_df=frame[381:384].drop(columns=["y", "wind_speed"]))
    expected = expected[network] * spread["y"] + mean["y"]
    found = table.loc[table["origin"] == farm["time"][380], "forecast"]
    np.testing.assert_allclose(found, expected, atol=0.02)


@pytest.mark.parametrize("name", ["TimesNet", "Informer", "iTransformer"])
def test_an_origin_does_not_depend_on_its_batch(name):
    rng = np.random.default_rng(0)
    network = NeuralForecastNetwork(name, QUICK | SMALL[name] | {"input_size": 48}, "mse", 4, 0, 0)
    network.fit([rng.normal(size=(200, 1))])
    windows = rng.normal(size=(5, 52, 1))
    alone = np.vstack([network.predict(window[None]) for window in windows])
    np.testing.assert_allclose(network.predict(windows), alone, atol=1e-5)


def test_it_passes_the_audit_and_predicts_as_in_the_backtest(audited_and_saved):
    audited_and_saved(model=model("NHITS", early_stop_patience_steps=1))


def random_states():
    numpy = np.random.get_state()[1].tolist()  # noqa: NPY002
    return random.getstate(), numpy, os.environ.get("PL_GLOBAL_SEED")


def test_it_bridges_gaps_follows_the_seed_and_leaves_no_trace(
    cli, forecasts, farm, capfd, monkeypatch
):
    monkeypatch.setenv("PL_GLOBAL_SEED", "5")
    farm.loc[[*range(50, 90), *range(1395, 1405)], "power"] = np.nan
    before = random_states()
    keys = {"model": model("NHITS"), "inputs": {"lags": 48}, "split": {"test": 20}, "repeats": 2}
    table = forecasts(farm, **keys)
    pd.testing.assert_frame_equal(table, forecasts(farm, **keys))
    assert (table.groupby("time")["forecast"].nunique() == 2).sum() == 20
    assert random_states() == before
    assert capfd.readouterr() == ("", "")
    assert sorted(path.name for path in Path().iterdir()) == ["farm.csv", "study.yaml"]


@pytest.mark.parametrize(
    ("keys", "inputs", "message"),
    [
        ({"network": "patchtst"}, {}, "model.network: .* Did you mean 'PatchTST'"),
        ({"network": "TimeLLM"}, {}, "downloads a language model"),
        ({"params": {"max_step": 1}}, {}, "model.params.max_step: .* Did you mean 'max_steps'"),
        ({"params": {"h": 1}}, {}, "follows from 'horizons'"),
        ({"params": {"activation": "none of them"}}, {}, "NHITS does not run with these settings"),
        ({"network": "PatchTST"}, {"past": "wind_speed"}, "inputs.past: PatchTST cannot read"),
        ({}, {"lags": 800}, "too few rows"),
    ],
)
def test_settings_that_cannot_work_are_refused(run, keys, inputs, message):
    with pytest.raises(InputError, match=message):
        run(model={"name": "neuralforecast", **keys}, inputs=inputs)
