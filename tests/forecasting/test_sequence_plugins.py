"""What a plugin that asks for sequences gets, and the sequence model of the manual."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from windcli.models import MODELS, Model

DOC = Path(__file__).parents[2] / "docs" / "how-to" / "extending.md"


@pytest.fixture
def seen_by(run, farm):
    """What a model that `reads` so is given for a power that only ever rises."""

    def inputs_of(reads, **keys):
        seen = []

        class Spy(Model):
            def fit(self, inputs, target, rng):
                seen.append((inputs, target))
                return {}

            def predict(self, state, inputs):
                return np.zeros(len(inputs))

        Spy.reads = reads
        MODELS.add("spy", Spy)
        inputs = {"lags": 4, "future": "forecast_wind_speed"}
        try:
            run(farm.assign(power=np.arange(1440.0)), model="spy", inputs=inputs, **keys)
        finally:
            MODELS.remove("spy")
        return seen

    return inputs_of


def test_sequences_rise_to_the_origin_and_other_inputs_stay_level(seen_by):
    ((sequences, _),), ((flat, _),) = seen_by("sequences"), seen_by("inputs")
    assert sequences.shape == (len(flat), 4, 2)
    assert (np.diff(sequences[:, :, 0]) > 0).all()
    assert (sequences[:, :, 1] == flat[:, 4:]).all()
    assert (sequences.min(), sequences.max()) == pytest.approx((-1, 1))


def test_for_many_leads_it_gets_each_history_once_and_the_power_as_its_target(seen_by):
    fits = seen_by("sequences", horizons="1..3", multistep="joint")
    assert len(fits) == 3
    for sequences, target in fits:
        assert len(np.unique(sequences[:, -1, 0])) == len(sequences)
        np.testing.assert_allclose(target, np.linspace(-1, 1, len(target)), atol=1e-12)


def test_the_documented_sequence_model_comes_near_persistence(cli, write_config):
    (source,) = re.findall(r"```python\n(# my_sequence_model.*?)```", DOC.read_text("utf-8"), re.S)
    Path("plugin.py").write_text(source, "utf-8")
    config = write_config(model="echo_state", inputs={"lags": 24}, horizons=[1], repeats=1)
    result = cli("run", config, "--plugin", "plugin.py", "--out", "out", "--no-plots", "--jobs", 1)
    assert result.exit_code == 0, result.output
    scores = pd.read_csv("out/metrics.csv").set_index("method")["rmse"]
    assert scores["ECHO_STATE"] < 1.05 * scores["persistence"]
