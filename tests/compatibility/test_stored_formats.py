"""What a release stored opens whole, and gives what it gave then."""

import shutil
from pathlib import Path

import pandas as pd
import pytest

VERSIONS = sorted(Path(__file__).parent.glob("format_*"))
FOLDERS = [path.parent for version in VERSIONS for path in sorted(version.glob("*/run.json"))]
MODELS = [path for version in VERSIONS for path in sorted(version.glob("models/*.model"))]
# The releases' tests found differences too often, so their verdicts are corrected on opening.
CORRECTED = ["statistic", "p_value", "p_holm", "confidence", "lags", "critical_difference"]
CORRECTED += [f"{name}_{end}" for name in ("skill", "rmse_gain") for end in ("low", "high")]


def assert_holds(found, stored, **tolerance):
    kept = stored.columns.difference(CORRECTED, sort=False)
    pd.testing.assert_frame_equal(found[kept], stored[kept], **tolerance)


@pytest.mark.parametrize("folder", FOLDERS, ids=lambda path: f"{path.parent.name}/{path.name}")
def test_a_results_folder_gives_its_stored_tables(cli, tmp_path, folder):
    result = cli("report", folder, "--out", "again", "--no-plots", "-j", 1)
    assert result.exit_code == 0, result.output
    for pattern, read in (("*.csv", pd.read_csv), ("*.parquet", pd.read_parquet)):
        paths = list(folder.glob(pattern))
        assert paths
        for path in paths:
            assert_holds(read(tmp_path / "again" / path.name), read(path))


@pytest.mark.parametrize("model", MODELS, ids=lambda path: f"{path.parts[-3]}/{path.stem}")
def test_a_saved_model_gives_its_stored_forecast(cli, model):
    if model.stem.startswith("deep"):
        pytest.importorskip("torch")
    if model.stem.endswith("arima"):
        pytest.importorskip("statsmodels")
    farm, weather = (model.parents[1] / name for name in ("farm.csv", "weather.csv"))
    result = cli("predict", model, farm, "--weather", weather, "--out", "again.csv")
    assert result.exit_code == 0, result.output
    assert_holds(pd.read_csv("again.csv"), pd.read_csv(model.with_suffix(".csv")), atol=2e-3)


def test_a_portfolios_log_goes_on_and_is_scored_with_its_total(cli):
    samples = Path(__file__).parent / "format_3"
    shutil.copy(samples / "log.csv", "log.csv")
    files = (samples / "farm.csv", "--weather", samples / "weather.csv")
    model, stored = samples / "models" / "portfolio.model", pd.read_csv("log.csv")
    result = cli("predict", model, *files, "--origin", "2021-04-02 09:00", "--log", "log.csv")
    assert result.exit_code == 0, result.output
    assert_holds(pd.read_csv("log.csv")[: len(stored)], stored)
    assert cli("score", "log.csv", "--out", "out", "--no-plots", "-j", 1).exit_code == 0
    costs = pd.read_csv("out/summary.csv").dropna(subset="cost")
    assert set(costs["case"]) == {"A", "B", "both"}


def test_a_released_log_is_scored_and_goes_on(cli):
    samples = Path(__file__).parent / "format_2_release"
    shutil.copy(samples / "log.csv", "log.csv")
    stored = Path("log.csv").read_text("utf-8").splitlines()
    files = (samples / "farm.csv", "--weather", samples / "weather.csv")
    model, origin = samples / "models" / "linear_next_day.model", "2021-04-02 09:00"
    result = cli("score", "log.csv", "--out", "out", "--no-plots", "-j", 1)
    assert result.exit_code == 0, result.output
    measured = pd.read_csv("log.csv").dropna(subset="actual")
    rmse = ((measured["actual"] - measured["forecast"]) ** 2).mean() ** 0.5
    assert pd.read_csv("out/metrics.csv")["rmse"][0] == pytest.approx(rmse)
    result = cli("predict", model, *files, "--origin", origin, "--log", "log.csv")
    assert result.exit_code == 0, result.output
    log = pd.read_csv("log.csv")
    assert len(log) == len(stored) - 1 + 24
    assert_holds(log[: len(stored) - 1], pd.read_csv(samples / "log.csv"))
