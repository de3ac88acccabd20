"""`inspect` and `init`."""

import json
import shlex
from pathlib import Path

import pandas as pd
import pytest

from windcli.config.schema import config_schema
from windcli.config.study import load_study
from windcli.core.shipped import shipped_configs
from windcli.datasets.loading import load_records
from windcli.datasets.settings import WeatherSettings


@pytest.fixture
def export(tmp_path, farm):
    """Two days as a German logger writes them, with a hole and a repeated row."""
    rows = pd.concat([farm[:100], farm[99:100], farm[106:288]])
    header = [
        "Zeit",
        "Leistung: #1 'netto' [kW]",
        "Windgeschwindigkeit",
        "Windrichtung",
        "Prognose Böen",
    ]
    text = rows.to_csv(index=False, header=header, sep=";", decimal=",", date_format="%d.%m.%Y %R")
    (tmp_path / "Park Süd.csv").write_text(text, "cp1252")
    return "Park Süd.csv"


def test_inspect_shows_what_was_detected_and_exports_it(cli, export, farm):
    shown = cli("inspect", export, "--export", "out.csv")
    for expected in ("cp1252", "day_first", "10min", "the longest has 6 rows", "wind speed"):
        assert expected in shown.stdout
    assert "repeated stamps: 1" in shown.stderr
    table = pd.read_csv("out.csv", parse_dates=["time"]).dropna()
    assert table["time"].tolist() == farm["time"][table.index].tolist()
    assert table["power"].tolist() == farm["power"][table.index].tolist()
    facts = json.loads(cli("inspect", export, "--json", "--timezone", "Europe/Berlin").stdout)
    assert (facts["rows"], facts["power_values"], facts["gaps"]) == (288, 282, 1)
    assert facts["start"] == "2019-12-31 23:00 UTC"


def test_the_export_never_replaces_its_source(cli, export):
    before = Path(export).read_bytes()
    assert cli("inspect", export, "--export", export).exit_code == 2
    assert Path(export).read_bytes() == before


def test_two_commands_give_a_forecast_and_the_counts(cli, export):
    assert cli("init", export).exit_code == 0
    run = cli("run", "--jobs", 1, "--no-plots")
    assert run.exit_code == 0, run.output
    assert "repeated stamps: 1" in run.stderr
    info = json.loads(Path("results/Park_Süd/run.json").read_text("utf-8"))
    assert info["cases"][0]["counts"] == {"repeated stamps": 1}


def test_init_overwrites_nothing(cli, export):
    Path("windcli.yaml").write_text("mine")
    Path("windcli.schema.json").write_text("mine too")
    assert "exists already" in cli("init", export).stderr
    assert cli("init", export, "--out", "other.yaml").exit_code == 0
    assert (
        Path("windcli.yaml").read_text() + Path("windcli.schema.json").read_text() == "minemine too"
    )


def test_init_prints_the_command_that_settles_a_doubt(cli, farm):
    farm.rename(columns={"power": "T1 (kW)", "wind_speed": "T2 (kW)"}).to_csv("a b.csv")
    refused = cli("init", "a b.csv", "--capacity", 2000)
    assert refused.exit_code == 2
    assert not Path("windcli.yaml").exists()
    assert cli(*shlex.split(refused.stderr.splitlines()[-1])[1:]).exit_code == 0
    dataset = load_study("windcli.yaml").config.dataset
    assert (dataset.power, dataset.capacity) == ("T2 (kW)", 2000)


def test_init_elsewhere_with_weather(cli, farm):
    Path("studies").mkdir()
    farm[["time", "power"]].to_csv("power.csv", index=False)
    farm[["time", "forecast_wind_speed"]][::6].to_csv("nwp.csv", index=False)
    cli("init", "power.csv", "--weather", "nwp.csv", "--out", "studies/a.yaml")
    assert load_study("studies/a.yaml").config.inputs.future == ("forecast_wind_speed",)
    assert cli("run", "studies/a.yaml", "--dry-run").exit_code == 0


def test_init_warns_of_too_few_rows_and_needs_no_file(cli, farm):
    farm[:9].to_csv("short.csv", index=False)
    assert "It will not run yet" in cli("init", "short.csv", "--out", "short.yaml").stderr
    assert "too few rows" in cli("run", "short.yaml").stderr
    assert cli("init").exit_code == 0
    assert load_study("windcli.yaml").config.dataset.name == "la_haute_borne"


def test_a_bad_flag_is_named(cli, export):
    refused = cli("inspect", export, "--timezone", "Berlin")
    assert "--timezone: unknown time zone 'Berlin'. Did you mean 'Europe/Berlin'?" in refused.stderr


def test_the_schema_takes_the_shipped_configs_and_refuses_slips():
    from jsonschema import Draft7Validator
    from yaml import safe_load

    validator = Draft7Validator(config_schema())
    for path in shipped_configs().values():
        validator.validate(json.loads(json.dumps(safe_load(path.read_bytes()), default=str)))
    good = {"dataset": {"path": "a.csv"}, "model": {"name": "elm", "hidden": 5}}
    assert validator.is_valid(good)
    for slip in ({"model": "elk"}, {"model": {"name": "elm", "hiden": 5}}, {"repeats": 0}):
        assert not validator.is_valid(good | slip)


@pytest.mark.parametrize(
    ("changes", "methods"),
    [(["model=linear"], ["Linear"]), (["model=elm", "optimizer=pso"], ["PSO-ELM", "Linear"])],
)
def test_the_starter_takes_another_model(cli, farm, changes, methods):
    farm.to_csv("farm.csv", index=False)
    cli("init", "farm.csv")
    flags = [word for change in changes for word in ("--set", change)]
    preview = json.loads(cli("run", *flags, "--dry-run", "--json").stdout)
    assert [method["method"] for method in preview["methods"]][:-2] == methods


def test_a_replaced_list_is_blamed_on_its_flag(cli, write_config):
    result = cli("run", write_config(horizons=[1, 6]), "--set", "horizons=0")
    assert result.stderr.startswith("Error: --set horizons=0:")


def test_every_setting_of_a_file_has_a_flag(cli):
    text = cli("inspect", "--help").stdout
    # These two are given as --weather NAME=PATH.
    for key in WeatherSettings.model_fields.keys() - {"name", "path"}:
        assert f"--weather-{key.replace('_', '-')}" in text


def test_each_offered_command_works(cli, farm):
    pairs = [(hub, fuel) for hub in ("North hub", "South hub") for fuel in ("Solar", "Wind")]
    rows = (farm[:30][["time"]].assign(HUB=a, TYPE=b, MW=n) for n, (a, b) in enumerate(pairs))
    pd.concat(rows).to_csv("hubs.csv", index=False)
    first, each = (
        shlex.split(line)[1:] for line in cli("inspect", "hubs.csv").stderr.splitlines()[1:]
    )
    assert json.loads(cli(*first, "--json").stdout)["columns"][0]["max"] == 1 + 3
    assert cli("init", *each[1:]).exit_code == 0
    assert list(load_records(load_study("windcli.yaml").config.dataset)) == [
        "North hub",
        "South hub",
    ]


def test_a_run_says_first_that_the_power_looks_wrong(cli, farm):
    farm.assign(power=farm["power"].mask(farm.index % 50 == 0, -777)).to_csv("farm.csv")
    assert "exactly -777" in cli("init", "farm.csv").stderr
    assert "exactly -777" in cli("run", "--dry-run").stderr
    refused = cli("run", "--set", "dataset.capacity=2")
    assert refused.exit_code == 2
    assert "the capacity is 2, but the power reaches" in refused.stderr


def write_days(run_hour, hours, zone=None):
    times = pd.date_range("2025-01-01", periods=24 * 30, freq="h", tz=zone)
    pd.DataFrame({"time": times, "power": times.hour * 10.5}).to_csv("power.csv", index=False)
    runs = [
        (issued, issued + pd.Timedelta(hours=lead), 5.5, None)
        for issued in times[run_hour::24]
        for lead in range(1, hours + 1)
    ]
    pd.DataFrame(runs, columns=["issued", "time", "ws", "gusts"]).to_csv("nwp.csv", index=False)


@pytest.mark.parametrize(
    ("run_hour", "hours", "zone", "at"), [(0, 48, None, "09:00"), (11, 40, "UTC", "12:00")]
)
def test_weather_with_times_of_issue_gives_a_day_ahead(cli, run_hour, hours, zone, at):
    write_days(run_hour, hours, zone)
    assert "will not run" not in cli("init", "power.csv", "--weather", "nwp.csv").stderr
    config = load_study("windcli.yaml").config
    assert (config.schedule.at, config.schedule.target) == ((at,), ("next_day",))
    assert (config.inputs.future, config.dataset.timezone) == (("ws",), zone)


def test_the_day_ahead_waits_for_a_delayed_weather_run(cli):
    write_days(0, 48)
    cli("init", "power.csv", "--weather", "nwp.csv", "--weather-delay", "11h")
    config = load_study("windcli.yaml").config
    assert (config.dataset.weather.delay, config.schedule.at) == ("11h", ("12:00",))


def test_runs_that_end_today_give_no_day_ahead(cli):
    write_days(0, 6)
    assert "only 0% of the next day" in cli("init", "power.csv", "--weather", "nwp.csv").stderr
    assert load_study("windcli.yaml").config.schedule is None


def test_a_day_ahead_without_weather_offers_to_fetch_it(cli):
    write_days(0, 48, "UTC")
    *_, fetch, again = cli("init", "power.csv", "--day-ahead").stderr.splitlines()
    assert "windcli weather --latitude LAT --longitude LON --start 2024-12-30 --end 2025" in fetch
    assert load_study("windcli.yaml").config.schedule.next_day
    Path("nwp.csv").rename("weather.csv")
    assert cli(*shlex.split(again)[1:]).exit_code == 0
    assert load_study("windcli_weather.yaml").config.inputs.future == ("ws",)
