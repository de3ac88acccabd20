"""The published weights. They are 510 MB, so WINDCLI_TEST_PRETRAINED=1 must ask for them."""

import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import windcli

if not os.environ.get("WINDCLI_TEST_PRETRAINED"):
    pytest.skip("set WINDCLI_TEST_PRETRAINED=1 to download weights", allow_module_level=True)

import torch
from chronos import BaseChronosPipeline

BOLT, SECOND, CONTEXT = "amazon/chronos-bolt-tiny", "amazon/chronos-2", 128


def model(weights):
    return {"name": "chronos", "weights": weights, "context": CONTEXT}


@pytest.mark.parametrize("weights", [BOLT, SECOND])
def test_it_agrees_with_the_library(cli, write_config, farm, weights):
    keys = {"split": {"test": 4}, "horizons": "1..3", "quantiles": [0.1, 0.9], "label": "main"}
    config = write_config(model=model(weights), dataset={"capacity": 2000}, **keys)
    results, origin = windcli.run(config, jobs=1), len(farm) - 4
    table = results.forecasts.query("method == 'main'")
    found = table.loc[table["origin"] == farm["time"][origin], ["forecast", "q0.1", "q0.9"]]
    pipeline = BaseChronosPipeline.from_pretrained(weights)
    context = torch.tensor(farm["power"].to_numpy()[origin + 1 - CONTEXT : origin + 1]).float()
    quantiles = pipeline.predict([context], 3)[0].numpy().reshape(-1, 3)
    low, high = (quantiles[pipeline.quantiles.index(level)] for level in (0.1, 0.9))
    expected = np.column_stack([quantiles.mean(axis=0), low, high]).clip(0, 2000)
    np.testing.assert_allclose(found, expected, atol=0.05)
    (task,) = (task for task in results.info["tasks"] if task["method"] == "main")
    assert len(task["facts"][0]["revision"]) == 40
    assert cli("audit", config, "--origins", 1, "--jobs", 1).exit_code == 0


def test_chronos_2_uses_the_weather_and_then_works_offline(cli, day_ahead):
    config = day_ahead(model=model(SECOND), split={"test_start": "2021-04-05"})
    results = windcli.run(config, jobs=1)
    rmse = results.summary.set_index("method")["rmse"]
    assert rmse["main"] < 0.6 * rmse["climatology"]
    assert cli("fit", config, "--out", "m", "--jobs", 1).exit_code == 0
    table = results.forecasts.query("method == 'main'")
    expected = table[table["origin"] == table["origin"].iloc[30]]
    words = ["m", "farm.csv", "--weather", "runs.csv", "--origin", str(expected["origin"].iloc[0])]
    command = [sys.executable, "-m", "windcli", "predict", *words, "--out", "f.csv"]
    subprocess.run(command, check=True, env=os.environ | {"HF_HUB_OFFLINE": "1"})
    np.testing.assert_allclose(pd.read_csv("f.csv")["forecast"], expected["forecast"], atol=0.05)


def test_the_manuals_rivals_run(cli, tmp_path):
    page = (Path(__file__).parents[2] / "docs/how-to/rivals.md").read_text("utf-8")
    (config := tmp_path / "rivals.yaml").write_text(re.findall(r"```yaml\n(.*?)```", page, re.S)[0])
    short = {"dataset.start": "2015-10-10", "split.test": "6h"}
    short["compare.PatchTST.model.params.max_steps"] = 2
    flags = [word for key, value in short.items() for word in ("--set", f"{key}={value}")]
    result = cli("run", config, *flags, "--jobs", 1, "--no-plots")
    assert result.exit_code == 0, result.output
    assert all(name in result.stdout for name in ("Bolt", "ARIMA", "XGBoost", "PatchTST"))
