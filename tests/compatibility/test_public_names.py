"""What each release offered, listed in its `public_names_*.json`, is still there."""

import inspect
import json
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest
import typer

import windcli
from windcli.cli.app import app
from windcli.config.catalogue import catalogue
from windcli.config.schema import config_schema
from windcli.config.study import load_study
from windcli.models import MODELS, Model

HERE = Path(__file__).parent
RELEASES = [json.loads(path.read_text("utf-8")) for path in sorted(HERE.glob("public_names_*"))]


def released(section):
    return [entry for release in RELEASES for entry in release[section].items()]


@pytest.mark.parametrize(("place", "members"), released("names"))
def test_a_name_keeps_its_parameters_and_members(place, members):
    module, name = place.split(":")
    value = getattr(import_module(module), name)
    if inspect.isfunction(value):
        parameters = inspect.signature(value).parameters
        by_place = [key for key, each in parameters.items() if each.kind != each.KEYWORD_ONLY]
        kept = [key for key in members if key in by_place]
        assert by_place[: len(kept)] == kept
        assert set(members) <= set(parameters)
    elif members:
        declared = {key for kind in value.__mro__ for key in inspect.get_annotations(kind)}
        assert set(members) <= declared | set(dir(value))


@pytest.mark.parametrize(("command", "flags"), released("flags"))
def test_a_command_keeps_its_flags(command, flags):
    parameters = typer.main.get_command(app).commands[command].params
    assert set(flags) <= {flag for parameter in parameters for flag in parameter.opts}


def test_the_components_keep_their_settings():
    found = {
        f"{kind}:{entry['name']}": {setting["name"] for setting in entry.get("settings", [])}
        for kind, entries in catalogue().items()
        for entry in entries
    }
    assert [name for name, keys in released("components") if set(keys) - found[name]] == []


def test_the_config_keeps_its_keys():
    def keys(schema, prefix=""):
        for key, value in schema.get("properties", {}).items():
            yield prefix + key
            for choice in [value, *value.get("anyOf", [])]:
                yield from keys(choice, f"{prefix}{key}.")

    for _, old in released("keys"):
        assert set(old) <= set(keys(config_schema()))


@pytest.mark.parametrize(("name", "labels"), released("labels"))
def test_a_shipped_config_keeps_its_labels(name, labels):
    if name.endswith("_lstm"):
        pytest.importorskip("torch")
    found = [variant.label for variant in load_study(name).variants]
    assert found[0] == labels[0]
    assert set(labels) <= set(found)


def test_a_script_for_the_release_gets_its_numbers():
    dataset = {"path": "format_1/farm.csv", "id": "turbine", "series": "A"}
    dataset["weather"] = {"path": "format_1/weather.csv"}
    script = f"import json, release_plugin; print(json.dumps(release_plugin.numbers({dataset})))"
    done = subprocess.run([sys.executable, "-Bc", script], cwd=HERE, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    expected, found = (
        json.loads((HERE / "release_plugin.json").read_text()),
        json.loads(done.stdout),
    )
    assert {name: found[name] for name in expected} == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("name", ["lstm", "climatology", "persistence"])
def test_a_users_model_takes_the_place_of_a_built_in_one(write_config, name):
    @MODELS.register(name)
    class Mine(Model):
        reads = "origin_power"

        def fit(self, inputs, target, rng):
            return {}

        def predict(self, state, inputs):
            return inputs[:, 0] / 2

    try:
        results = windcli.run(write_config(model=name, label="mine", horizons="12h"), jobs=1)
    finally:
        MODELS.remove(name)
    forecasts = results.forecasts.pivot(index="time", columns="method", values="forecast")
    assert list(forecasts["mine"]) == list(forecasts["persistence"] / 2)
    assert forecasts["climatology"].nunique() > 1
    assert not forecasts["climatology"].equals(forecasts["mine"])
    assert any(f"'{name}' is your own" in note for note in results.notes)
    assert MODELS.get(name) is not Mine
