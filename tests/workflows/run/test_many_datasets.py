"""Studies whose cases bring their own data, and what their results record."""

import pytest
import yaml

import windcli
from windcli.config.study import load_study


@pytest.fixture
def two_farms(tmp_path, farm):
    """A config beside the folder `data`. Only the first farm has a wind speed."""
    (tmp_path / "data").mkdir()
    farm.assign(site="x").to_csv(tmp_path / "data/a.csv", index=False)
    farm[["time", "power"]][::3].to_csv(tmp_path / "data/b.csv", index=False)

    def write(**keys):
        cases = {
            "a": {"dataset": {"path": "a.csv", "where": {"site": "x"}}, "source": "North"},
            "b": {"dataset": {"path": "b.csv"}, "lacks": "wind_speed"},
        }
        config = {"model": "linear", "folder": "data", "cases": cases} | keys
        (tmp_path / "two.yaml").write_text(yaml.safe_dump(config))
        return tmp_path / "two.yaml"

    return write


def test_cases_need_no_dataset_above_them_and_their_written_config_repeats_them(
    two_farms, tmp_path
):
    config = two_farms(dataset={"max_gap": 1})
    windcli.run(config, out=tmp_path / "out", jobs=1, plots=False)
    given, written = (load_study(path).cases for path in (config, tmp_path / "out/config.yaml"))
    assert [case.data.dataset for case in written] == [case.data.dataset for case in given]
    assert [(case.data.source, case.data.dataset.max_gap) for case in written] == [
        ("North", 1),
        (None, 1),
    ]


def test_a_case_without_data_is_named(two_farms):
    with pytest.raises(windcli.InputError, match=r"case 'c'.*dataset"):
        load_study(two_farms(), ["cases.c.split.test=0.5"])


def test_a_folder_on_the_command_line_counts_from_the_working_folder(cli, two_farms, tmp_path):
    config = two_farms()
    (tmp_path / "data").rename(tmp_path / "my files")
    assert "a.csv" in cli("run", config, "--dry-run").output
    assert cli("run", config, "--dry-run", "--set", "folder=my files").exit_code == 0


def test_a_method_skips_the_case_that_lacks_its_column(two_farms):
    config = two_farms(compare={"Wind": {"inputs": {"past": ["wind_speed"]}}})
    results = windcli.run(config, jobs=1)
    assert list(results.summary.query("method == 'Wind'")["case"]) == ["a"]
    assert [case["skipped_by"] for case in results.info["cases"]] == [[], ["Wind"]]
    assert "Case b: For lack of wind_speed, Wind did not run." in results.notes
    assert windcli.audit(config, origins=1, jobs=1).passed
    with pytest.raises(windcli.InputError, match="nothing to run"):
        windcli.fit(config, method="Wind", case="b", jobs=1)


def test_the_time_of_decomposing_and_searching_is_recorded(write_config):
    search = {"space": {"inputs.lags": [2, 3]}, "optimizer": {"name": "random", "evaluations": 30}}
    others = {"Split": {"decomposition": "wavelet"}, "Searched": {"search": search}}
    timings = windcli.run(write_config(compare=others), jobs=1).timings.set_index("method")
    assert list(timings.index[timings["decomposing"] > 0]) == ["Split"]
    assert list(timings.index[timings["searching"] > 0]) == ["Searched"]
