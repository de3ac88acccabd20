import json

from windcli import __version__
from windcli.forecasting.method import COMPONENTS


def test_every_component_and_setting_is_listed_with_a_description(cli):
    listed = json.loads(cli("list", "--json").stdout)
    for key, registry in COMPONENTS.items():
        entries = {entry["name"]: entry for entry in listed[f"{key.removesuffix('s')}s"]}
        assert list(entries) == list(registry)
        for name, entry in entries.items():
            if registry.get(name).__module__.startswith("windcli."):
                assert entry["summary"], name
                assert all(setting["description"] for setting in entry["settings"]), name
    assert "itsa_elm" in [entry["name"] for entry in listed["configs"]]
    assert [entry["name"] for entry in listed["datasets"]] == ["la_haute_borne"]


def test_one_component_is_described_in_full(cli):
    output = cli("list", "elm").stdout
    assert "Hidden nodes. [20]" in output
    assert "kelm" not in output


def test_an_unknown_name_gets_the_nearest(cli):
    result = cli("list", "optimisers")
    assert (result.exit_code, "Did you mean 'optimizers'?" in result.stderr) == (2, True)


def test_the_version_is_printed(cli):
    assert cli("--version").stdout == f"windcli {__version__}\n"
