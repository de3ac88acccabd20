"""A run's own `config.yaml` stands for the same study."""

from importlib.util import find_spec

import pytest
import yaml

from windcli.config.study import load_study
from windcli.config.written_config import written_config
from windcli.core.shipped import shipped_configs

BASE = {"dataset": {"path": "farm.csv", "time": "time", "power": "010"}, "model": "elm"}
AWKWARD = {
    "labels": {"label": "no", "compare": {"1e3": {}, "a: #b": {"label": "null"}, "风": {}}},
    "components": {
        "optimizer": {"name": "tsa", "population": 7},
        "decomposition": "vmd",
        "compare": {
            "A": {"optimizer": "none", "model": "linear", "decomposition": "ssa"},
            "B": {"optimizer": "sparrow", "decomposition": "none", "quantiles": 3},
        },
    },
    "cases": {
        "split": {"test_start": "2020-01-09 10:00"},
        "cases": {"a": {}, "b": {"split": {"test": 0.3}}, "c": {"dataset": "la_haute_borne"}},
    },
    "default split": {"cases": {"a": {}, "b": {"split": {"test_start": "2020-01-09"}}}},
    "swept settings": {"sweep": {"model.ridge": [1e-8, 1], "seed": [0, 2], "split.test": [9, 0.1]}},
    "swept components": {
        "compare": {"A": {"inputs": {"lags": 2}}, "B": {"model": {"ridge": 3}}},
        "sweep": {"model": ["elm", "linear", "rbf"]},
    },
}


def meaning(study):
    config = study.config
    methods = [(item.label, item.role, item.seed, item.method) for item in study.variants]
    cases = []
    for case in study.cases:
        split = case.data.split.model_dump()
        split["test"] = split["test"] or split["test_start"] or "0.2"
        cases.append((case.label, case.data.dataset.model_dump(), split))
    dumped = [(*facts, method.model_dump()) for *facts, method in methods]
    return config.name, config.repeats, config.horizons, config.mape_floor, dumped, cases


@pytest.mark.parametrize("name", [*shipped_configs(), *AWKWARD])
def test_it_reads_back_as_the_same_study_from_another_folder(name, tmp_path):
    if name.endswith("_lstm"):
        pytest.importorskip("torch")
    if name == "field_study" and not find_spec("chronos"):
        pytest.skip("it needs the extra 'pretrained'")
    study = load_study(BASE | AWKWARD[name] if name in AWKWARD else name)
    (tmp_path / "config.yaml").write_text(written_config(study, tmp_path), "utf-8")
    again = load_study(tmp_path / "config.yaml")
    assert meaning(again) == meaning(study)


def test_defaults_and_overrides_are_written_out(tmp_path):
    written = yaml.safe_load(written_config(load_study(BASE, ["repeats=4"]), tmp_path))
    assert (written["repeats"], written["seed"], written["split"]["test"]) == (4, 1, 0.2)
    assert (written["model"]["hidden"], written["inputs"]["lags"]) == (20, 6)
