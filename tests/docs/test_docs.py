"""The manual's configs are valid, its commands run, and its generated parts are current."""

import json
import re
import runpy
import shlex
import shutil
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path

import pandas as pd
import pytest
import yaml

from docs import generate
from docs.follow import TUTORIALS
from windcli import load_results
from windcli.config import study
from windcli.core.shipped import shipped_configs
from windcli.workflows.audit.verdicts import shortened

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").rglob("*.md"))]
SHORT_PERIOD = ["dataset.start=2015-10-01", "dataset.end=2015-10-05", "split.test=1d"]
OPTIONAL = {"lstm": "torch", "chronos": "chronos", "neuralforecast": "neuralforecast"}
SMALL = ["repeats=1", "cases=none"]
SMALL_BENCHMARK = ["--runs", "2", "--population", "20", "--evaluations", "200", "--dimensions", "4"]
# Their own tests load these plugins, and the registries would keep them for all later tests.
ONLY_PARSED = ("--scheduler", "--plugin", "weather", "ceemdan_lstm", "results/field_study")
# It needs a download, so tests/pretrained runs it.
ONLY_PARSED += ("rivals.yaml",)
NEED_OTHER_DATA = ("gefcom2012", "gefcom2014", "field_study")


def blocks(page, *languages):
    found = re.findall(r"^ *```(\w+)\n(.*?)^ *```", page.read_text("utf-8"), re.S | re.M)
    return [text for language, text in found if language in languages]


def commands(page):
    lines = "".join(blocks(page, "sh")).replace("\\\n", " ").splitlines()
    calls = (shlex.split(line, comments=True) for line in lines)
    return [words[1:] for words in calls if words and Path(words[0]).name == "windcli"]


def save_files(page):
    """Does what the page tells its reader to do before the commands."""
    for text in blocks(page, "yaml"):
        if name := re.match(r"# (\S+\.yaml)\n", text):
            Path(name[1]).write_text(text, "utf-8")
    if page.name == "README.md":
        shutil.copytree(ROOT / "configs", "configs")
    if "python sample_farm.py\n" in blocks(page, "sh"):
        runpy.run_path(str(ROOT / "docs/tutorials/sample_farm.py"))


def needs_a_missing_extra(words):
    return any(word.startswith("cec20") for word in words) and not find_spec("minionpy")


def pages_with(find):
    """The pages that show their output have tests of their own."""
    pages = [page for page in PAGES if page not in TUTORIALS]
    return [pytest.param(page, id=page.name) for page in pages if find(page)]


@pytest.fixture
def small_studies(monkeypatch):
    """Every config runs on four days, once, with a small budget."""
    load = study.load_study

    def load_small(source, overrides=()):
        bundled = load(source, overrides).config.dataset.name
        whole = load(source, [*overrides, *SMALL, *(SHORT_PERIOD if bundled else [])])
        variants = [replace(each, method=shortened(each.method)) for each in whole.variants]
        return replace(whole, variants=variants)

    monkeypatch.setattr(study, "load_study", load_small)


@pytest.fixture
def user_files(cli, farm):
    """The files that the manual's examples name."""
    farm.drop(columns="forecast_wind_speed").to_csv("scada.csv", index=False)


def test_the_generated_parts_are_current():
    stale = [
        path.name for path, page in generate.pages().items() if path.read_text("utf-8") != page
    ]
    assert not stale, "run 'make docs'"


@pytest.mark.parametrize("page", pages_with(lambda page: blocks(page, "yaml")))
def test_each_documented_config_is_valid(page):
    for text in blocks(page, "yaml"):
        if any(word in text and not find_spec(module) for word, module in OPTIONAL.items()):
            continue
        config = {"dataset": "la_haute_borne", "model": "linear"} | yaml.safe_load(text)
        assert study.load_study(json.loads(json.dumps(config, default=str))).variants


@pytest.mark.usefixtures("small_studies", "user_files")
@pytest.mark.parametrize("page", pages_with(commands))
def test_each_documented_command_runs(cli, page):
    save_files(page)
    for words in commands(page):
        name = words[0]
        if {*ONLY_PARSED, *NEED_OTHER_DATA} & set(words) or needs_a_missing_extra(words):
            words = [*words, "--help"]
        elif name == "benchmark-optimizers":
            words = [*words, *SMALL_BENCHMARK]
        if name in ("run", "benchmark-optimizers", "audit", "fit"):
            words = [*words, "--jobs", "1"]
        asks_for_plots = "--figures" in words or "--style" in words
        if name in ("run", "benchmark-optimizers", "score", "report") and not asks_for_plots:
            words = [*words, "--no-plots"]
        result = cli(*words)
        leaks = name == "audit" and "look_ahead" in words
        assert result.exit_code == int(leaks), f"{shlex.join(words)}\n{result.output}"


@pytest.mark.usefixtures("small_studies")
@pytest.mark.parametrize(
    "name", [name for name in shipped_configs() if name not in NEED_OTHER_DATA]
)
def test_each_shipped_config_runs(cli, name):
    brief = ["--set", "horizons=[1]"]
    if name.endswith("_lstm"):
        pytest.importorskip("torch")
        brief += ["--set", "model.epochs=1"]
    result = cli("run", name, *brief, "--jobs", 1, "--no-plots", "--json", "--out", "r")
    assert result.exit_code == 0, result.output
    summary = pd.DataFrame(json.loads(result.stdout)["summary"]).set_index(["case", "method"])
    results = load_results("r")
    rows = results.forecasts[results.scored]
    squares = ((rows["actual"] - rows["forecast"]) ** 2).groupby([rows["case"], rows["method"]])
    assert summary["rmse"].to_dict() == pytest.approx((squares.mean() ** 0.5).to_dict())
    # One step ahead, only a leak beats persistence by much. And though the budgets are tiny,
    # the best method of each study comes near it.
    assert summary.loc[summary["look_ahead"] == "", "skill"].max() < 10
    methods = [own["label"] for own in results.info["methods"] if own["role"] != "baseline"]
    assert summary.loc[pd.IndexSlice[:, methods], "skill"].max() > -25


@pytest.mark.usefixtures("small_studies")
@pytest.mark.parametrize("name", ["elm_error_correction", "ccso_elm_intervals"])
def test_two_studies_fail_the_audit_for_their_concurrent_inputs_alone(cli, name):
    result = cli("audit", name, "--set", "sweep=none", "--origins", 1, "--jobs", 1, "--json")
    methods = json.loads(result.stdout)["methods"]
    assert result.exit_code == 1
    assert [m["method"] for m in methods if m["passed"]] == ["persistence", "new_reference"]
    assert {cause.split(":")[0] for m in methods for cause in m["causes"]} == {"concurrent inputs"}


@pytest.mark.usefixtures("user_files")
def test_the_python_example_runs(capsys):
    exec("".join(blocks(ROOT / "docs/how-to/python.md", "python")), {})
    assert "persistence" in capsys.readouterr().out


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_each_link_leads_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            titles = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w-]", "", t.lower().replace(" ", "-")) for t in titles]
