import subprocess
import sys

import pytest

from windcli.core import extras

EXTRAS = {
    "chronos": "pretrained",
    "arima": "rivals",
    "xgboost": "rivals",
    "neuralforecast": "rivals",
}


@pytest.mark.parametrize(("name", "extra"), EXTRAS.items())
def test_without_its_extra_one_message_says_what_to_install(
    cli, write_config, monkeypatch, name, extra
):
    monkeypatch.setattr(extras, "find_spec", lambda name: None)
    result = cli("run", write_config(model=name))
    assert result.exit_code == 2
    assert f"windcli[{extra}]" in result.output
    assert name in cli("list", "models").output


def test_listing_the_models_imports_none_of_their_libraries():
    code = "import sys, windcli.config.catalogue as c; c.catalogue(); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, check=True).stdout
    heavy = {"torch", "huggingface_hub", "statsmodels", *EXTRAS}
    assert not heavy & set(loaded.decode().split())


def test_xgboost_passes_the_audit_and_predicts_as_in_the_backtest(audited_and_saved):
    pytest.importorskip("xgboost")
    audited_and_saved(model={"name": "xgboost", "trees": 10})
