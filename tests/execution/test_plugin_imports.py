"""A plugin imports the files beside it."""

import json
import subprocess
import sys

import pytest

from windcli.core import plugins
from windcli.core.plugins import load_plugins
from windcli.models import MODELS

PLUGIN = """
from wind_parts import LEVEL
from windcli.models import MODELS, Model

@MODELS.register("{}")
class Level(Model):
    def fit(self, inputs, target, rng):
        return {{}}

    def predict(self, state, inputs):
        return inputs[:, 0] * 0 + LEVEL

    def level(self):
        return LEVEL
"""


@pytest.fixture
def write(tmp_path, write_plugin, monkeypatch):
    """Write a plugin whose level comes through a module from a package."""
    monkeypatch.setattr(sys, "path", [*sys.path])
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(plugins, "_FOLDERS", [])

    def files(name, level):
        (tmp_path / name / "wind_numbers").mkdir(parents=True, exist_ok=True)
        (tmp_path / name / "wind_numbers/levels.py").write_text(f"LEVEL = {level}")
        (tmp_path / name / "wind_parts.py").write_text("from wind_numbers.levels import LEVEL")
        return write_plugin(PLUGIN.format(name), f"{name}/plugin.py")

    yield files
    for module in ("wind_parts", "wind_numbers", "wind_numbers.levels"):
        sys.modules.pop(module, None)


def test_an_edit_of_a_file_beside_it_is_run_and_computed_again(cli, write, write_config):
    def run(level):
        flags = ["--plugin", write("own", level), "--jobs", 1, "--no-plots", "--json"]
        found = json.loads(cli("run", write_config(model="own"), *flags).stdout)
        return found["computed"], [row["rmse"] for row in found["summary"]]

    first, again, other = run(0.1), run(0.1), run(0.5)
    assert (first[0], again[0], other[0]) == (3, 0, 1)
    assert first[1] == again[1] != other[1]


def test_two_plugins_each_get_their_own_files(write):
    load_plugins([write("north", 1), write("south", 2)])
    assert [MODELS.create(name).level() for name in ("north", "south")] == [1, 2]


def test_a_file_beside_it_hides_no_library(write, write_plugin):
    write("own", 1).with_name("tabnanny.py").write_text("raise RuntimeError")
    load_plugins([write_plugin("import wind_parts, tabnanny", "own/plugin.py")])
    assert hasattr(sys.modules["tabnanny"], "check")


def test_a_new_interpreter_finds_them_from_another_folder(write):
    (plugin,) = load_plugins([write("own", 1)])
    code = f"from windcli.core.plugins import Plugin; {plugin!r}.load()"
    subprocess.run([sys.executable, "-c", code], check=True)
