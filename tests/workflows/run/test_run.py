import json
from pathlib import Path

import pytest

from windcli.execution.folder import ResultsFolder

QUICK = ("--no-plots", "-j", 1)


@pytest.mark.parametrize(
    ("conditions", "code"), [(["rmse>0", "n>=10"], 0), (["rmse>0", "skill>99"], 1)]
)
def test_requirements_decide_the_exit_code(cli, write_config, conditions, code):
    flags = [word for condition in conditions for word in ("--require", condition)]
    result = cli("run", write_config(horizons=[1, 2]), *QUICK, *flags)
    assert result.exit_code == code
    assert result.stderr.count("Requirement skill>99 failed: Linear has") == 2 * code
    assert Path("results/study/metrics.csv").exists()


@pytest.mark.parametrize(
    ("condition", "advice"), [("skil>0", "Did you mean 'skill'"), ("skill", "in quotes")]
)
def test_a_bad_requirement_is_refused_before_any_work(cli, write_config, condition, advice):
    result = cli("run", write_config(), "--require", condition)
    assert (result.exit_code, advice in result.stderr) == (2, True)
    assert not Path("results").exists()


def test_several_configs_print_one_json_document(cli, write_config):
    first = write_config().rename("first.yaml")
    result = cli("run", first, write_config(), *QUICK, "--json", "--require", "rmse<0")
    documents = json.loads(result.stdout)
    assert result.exit_code == 1
    assert [document["name"] for document in documents] == ["first", "study"]
    assert [document["requirements"][0]["met"] for document in documents] == [False, False]
    assert "\x1b" not in result.output


def test_two_configs_cannot_share_a_folder(cli, write_config):
    result = cli("run", write_config().rename("first.yaml"), write_config(), "--out", "out")
    assert (result.exit_code, "one folder" in result.stderr) == (2, True)


def test_a_dry_run_counts_the_tasks_and_writes_nothing(cli, write_config):
    config = write_config(model="elm", repeats=3, horizons=[1, 2])
    preview = json.loads(cli("run", config, "--dry-run", "--json").stdout)
    assert not Path("results").exists()
    assert preview["tasks"] == json.loads(cli("run", config, *QUICK, "--json").stdout)["computed"]
    with ResultsFolder(Path("results/study")).locked():
        grown = cli("run", config, "--dry-run", "--set", "repeats=4")
    assert f"study: {preview['tasks'] + 2} tasks, {preview['tasks']} of them stored" in grown.stdout


@pytest.mark.parametrize("flags", [("--figures", "jpg"), ("--figures", "pdf", "--no-plots")])
def test_figures_that_cannot_be_had_are_refused_before_any_work(cli, write_config, flags):
    result = cli("run", write_config(), *flags)
    assert (result.exit_code, "--figures" in result.stderr) == (2, True)
    assert not Path("results").exists()


def test_output_off_a_terminal_is_plain_whatever_the_labels(cli, write_config):
    config = write_config(label="[red]a\x1b[2J")
    result = cli("run", config, *QUICK, "--require", "rmse<0")
    for output in (cli("run", config, "--dry-run").stdout, result.stderr):
        assert r"[red]a\x1b[2J" in output
    assert all(line == line.rstrip() for line in result.stdout.splitlines())


def test_without_a_config_the_folders_own_runs(cli, write_config):
    result = cli("run")
    assert (result.exit_code, "windcli init FILE" in result.stderr) == (2, True)
    write_config().rename("windcli.yaml")
    assert "persistence" in cli("run", *QUICK).stdout


@pytest.mark.parametrize("out", [".", "metrics.csv", "metrics.csv/below"])
def test_out_never_overwrites_a_users_file(cli, write_config, out):
    config = write_config()
    Path("metrics.csv").write_text("mine")
    before = set(Path().iterdir())
    result = cli("run", config, *QUICK, "--out", out)
    assert (result.exit_code, result.stderr.count("\n")) == (2, 1)
    assert (Path("metrics.csv").read_text(), set(Path().iterdir())) == ("mine", before)


def test_a_runs_own_config_repeats_it(cli, write_config):
    cli("run", write_config(model="elm", repeats=2), *QUICK, "--out", "first")
    cli("run", "first/config.yaml", *QUICK, "--out", "second")
    assert Path("first/metrics.csv").read_bytes() == Path("second/metrics.csv").read_bytes()


def test_an_input_is_found_whatever_its_case_and_spaces(cli, write_config, farm):
    inputs = {"past": "wind_direction", "future": "forecast_wind_speed"}
    cli("run", write_config(inputs=inputs), *QUICK, "--out", "first")
    shouted = farm.rename(columns=lambda name: f" {name.upper()}")
    cli("run", write_config(shouted, inputs=inputs), *QUICK, "--out", "second")
    assert Path("first/metrics.csv").read_bytes() == Path("second/metrics.csv").read_bytes()


def test_a_horizon_beyond_the_data_is_named(cli, write_config):
    result = cli("run", write_config(horizons=["30d"]))
    assert result.exit_code == 2
    assert "horizons: 4,320 steps ahead is beyond the 1,152 rows" in result.stderr
