from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml

import windcli

SOURCES = [{"name": "model", "path": "runs.csv"}, {"name": "vendor", "path": "vendor.csv"}]
BOTH = {"future": ["model_wind_speed_100m", "vendor_power"]}


@pytest.fixture
def vendor(tmp_path, wind_park):
    """A power forecast at a step of three hours, issued each day at 06:00 UTC but for three."""
    power = wind_park[0].set_index("time")["power"]
    issued = power.index[power.index.hour == 6].repeat(16)
    times = issued + pd.to_timedelta(np.tile(np.arange(3, 51, 3), len(issued) // 16), "h")
    values = power.reindex(times).to_numpy() + np.random.default_rng(0).normal(0, 150, len(times))
    table = pd.DataFrame({"issued": issued, "time": times, "power": values.round()}).dropna()
    table = table[~table["issued"].between("2021-03-20", "2021-03-23")]
    table.to_csv(tmp_path / "vendor.csv", index=False)
    return table


@pytest.fixture
def two_sources(day_ahead, vendor):
    return lambda sources=SOURCES, **keys: day_ahead(
        dataset={"weather": sources}, **{"inputs": BOTH} | keys
    )


def test_a_method_goes_on_without_a_source_and_the_report_gives_its_worth(cli, two_sources):
    alone = windcli.run(two_sources(inputs={"future": "model_wind_speed_100m"}), jobs=1)
    said = cli("run", two_sources(), "--jobs", 1, "--no-plots", "--out", "r").stdout
    both = windcli.load_results("r")
    rows, other = (
        own.forecasts.query("method == 'main'").set_index("time") for own in (both, alone)
    )
    np.testing.assert_array_equal(rows["without_vendor"], other["forecast"])
    absent = slice("2021-03-22 12:00", "2021-03-23 12:00")
    np.testing.assert_array_equal(rows["forecast"][absent], other["forecast"][absent])
    assert both.summary["rmse"][0] < 0.8 * alone.summary["rmse"][0]
    assert "What each source of weather was worth" in said
    assert windcli.audit(two_sources(), jobs=1).passed


def test_a_sources_delay_holds_its_runs_back(two_sources):
    def age(delay):
        config = two_sources([SOURCES[1] | delay], inputs={"future": "vendor_power"})
        rows = windcli.run(config, jobs=1).forecasts.query("method == 'main'")
        return (rows["origin"] - rows["weather_issued"]).min()

    # At 07:00 or 08:00 UTC, a run of 06:00 that takes three hours has not arrived.
    assert age({}) == pd.Timedelta("1h")
    assert age({"delay": "3h"}) == pd.Timedelta("22h")


@pytest.mark.parametrize("model", ["linear", {"name": "auto", "folds": 2}])
def test_predict_takes_each_source_by_name_and_does_without_one(cli, two_sources, model):
    config = two_sources(model=model)
    tested = windcli.run(config, jobs=1).forecasts.query("method == 'main'")
    tested = tested[tested["origin"] == pd.Timestamp("2021-04-02 07:00Z")]
    assert cli("fit", config, "--out", "m.windcli", "--jobs", 1).exit_code == 0
    command = ["predict", "m.windcli", "farm.csv", "--origin", "2021-04-02 09:00", "--out", "f.csv"]
    Path("empty.csv").write_text("")
    for more, column in (
        (["--weather", "vendor=vendor.csv"], "forecast"),
        ([], "without_vendor"),
        (["--weather", "vendor=empty.csv"], "without_vendor"),
    ):
        done = cli(*command, "--weather", "model=runs.csv", *more)
        assert done.exit_code == 0, done.stderr
        assert ("source vendor is not used" in done.stderr) == (column != "forecast")
        np.testing.assert_allclose(pd.read_csv("f.csv")["forecast"], tested[column], rtol=1e-6)
    assert "Write --weather model=FILE" in cli(*command, "--weather", "runs.csv").stderr


def test_init_writes_the_sources_and_python_takes_them_as_a_dict(
    cli, two_sources, wind_park, vendor
):
    two_sources()
    flags = ["--weather", "model=runs.csv", "--weather", "vendor=vendor.csv"]
    assert cli("init", "farm.csv", *flags, "--out", "new.yaml").exit_code == 0
    written = yaml.safe_load(Path("new.yaml").read_text())
    assert [own["name"] for own in written["dataset"]["weather"]] == ["model", "vendor"]
    assert written["inputs"] == BOTH
    from_files = windcli.run("new.yaml", overrides=["model=linear"], jobs=1)
    frames = {"model": wind_park[1], "vendor": vendor}
    from_frames = windcli.run("new.yaml", weather=frames, overrides=["model=linear"], jobs=1)
    np.testing.assert_allclose(from_frames.summary["rmse"], from_files.summary["rmse"])


@pytest.mark.parametrize(
    ("sources", "message"),
    [
        ([SOURCES[0], SOURCES[1] | {"name": "model"}], "two sources are named 'model'"),
        ([SOURCES[0], {"path": "vendor.csv"}], "needs a 'name'"),
        ([SOURCES[0], SOURCES[1] | {"isued": "x"}], "Did you mean 'issued'"),
        ([SOURCES[0], SOURCES[1] | {"path": "none.csv"}], "none.csv"),
    ],
)
def test_bad_sources_get_one_message(two_sources, sources, message):
    with pytest.raises(windcli.InputError, match=message):
        windcli.run(two_sources(sources), jobs=1)
