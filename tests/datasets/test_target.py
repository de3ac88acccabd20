import json
import re
from pathlib import Path

import pandas as pd
import pytest

import windcli
from windcli import InputError
from windcli.config.study import load_study
from windcli.datasets.loading import load_panel
from windcli.datasets.settings import DatasetSettings
from windcli.reports.plots.common import axis
from windcli.workflows.run.plan import make_plan

SPEED = "Wind speed (m/s)"
OF_POWER = {"capacity": 2000, "unit": "kW"}


@pytest.fixture
def speed_config(write_config, farm):
    def write(dataset=None, **keys):
        table = farm.rename(columns={"wind_speed": SPEED})
        return write_config(table, {"target": SPEED, **OF_POWER, **(dataset or {})}, **keys)

    return write


def test_a_target_has_its_own_unit_and_no_capacity(speed_config, farm):
    record = make_plan(load_study(speed_config())).cases[0].record
    assert (record.unit, record.capacity) == ("m/s", None)
    assert record.values("power").tolist() == farm["wind_speed"].tolist()
    assert record.values("power_output").tolist() == farm["power"].tolist()
    assert "unused: capacity, unit" in record.notes[-1]


def test_the_report_speaks_of_the_target(speed_config, tmp_path):
    config = speed_config(inputs={"past": "power_output", "select": 2}, quantiles=3)
    results = windcli.run(config, jobs=1, out=tmp_path / "out")
    assert axis(results.outline, "Power") == SPEED
    assert results.summary["smape"].between(1, 10).all()
    text = (tmp_path / "out/summary.md").read_text("utf-8")
    assert "RMSE (m/s)" in text
    assert r"Wind speed\[0\]" in text
    assert "% of the training maximum" in text
    assert not re.findall(r"\bkW\b|\bpower(?!\\_)\b|\bcapacity\b", text)


def test_a_saved_model_forecasts_the_target_below_zero(cli, write_config, farm):
    table = farm.assign(frost=(-farm["wind_speed"]).round(2))
    config = write_config(table, {"target": "frost", "unit": "°C"}, quantiles=[0.1, 0.9])
    assert cli("fit", config, "--jobs", 1, "--out", "m.model").exit_code == 0
    (made,) = json.loads(cli("predict", "m.model", "farm.csv", "--json").stdout)["forecasts"]
    assert made["q0.1"] < made["forecast"] < made["q0.9"] < 0
    assert made["forecast"] == pytest.approx(table["frost"].iloc[-1], abs=0.5)


def test_series_are_never_summed():
    bundled = {"name": "la_haute_borne", "target": "wind_speed", "end": "2014-01-03"}
    with pytest.raises(InputError, match="4 series cannot be added up"):
        load_panel(DatasetSettings(**bundled))
    record = load_panel(DatasetSettings(**bundled, series="each")).target("R80711")
    assert (record.unit, record.capacity) == ("m/s", None)
    assert 5 < record.frame["power"].mean() < 12


def test_a_target_may_be_a_renamed_column_in_a_file_without_power(tmp_path, farm):
    table = pd.DataFrame({"time": farm["time"], "Ws_avg": farm["wind_speed"]})
    table.to_csv(path := Path(tmp_path, "mast.csv"), index=False)
    settings = DatasetSettings(path=str(path), columns={"speed": "Ws_avg"}, target="speed")
    assert load_panel(settings).target().columns == ["power"]


@pytest.mark.parametrize(
    ("dataset", "keys", "message"),
    [
        ({"target": "gust"}, {}, r"dataset\.target: .*no column 'gust'"),
        ({"target": "power"}, {}, "forecast by default"),
        ({"target": "wind_direction"}, {}, "goes round"),
        ({"clean": "all"}, {}, "these rules judge a power"),
        ({}, {"costs": {"surplus": 1, "shortfall": 2}}, "only a power has an imbalance"),
        ({}, {"inputs": {"past": "power"}}, "power_output"),
        ({}, {"inputs": {"future": "power_output"}}, "is no forecast"),
        ({}, {"inputs": {"future": SPEED}}, "is what is forecast"),
    ],
)
def test_what_does_not_suit_a_target_is_refused(speed_config, dataset, keys, message):
    with pytest.raises(InputError, match=message):
        make_plan(load_study(speed_config(dataset, **keys)))
