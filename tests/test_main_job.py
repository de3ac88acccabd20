import pytest

import windcli


def test_persistence_and_linear_match_the_reference_figures():
    summary = windcli.run("quickstart", jobs=1).summary.set_index("method")
    persistence, linear = summary.loc["persistence"], summary.loc["Linear"]
    assert list(persistence["horizon"]) == [1, 3, 6, 12]
    assert list(persistence["nrmse"]) == pytest.approx([4.19, 7.20, 9.38, 12.01], abs=0.1)
    assert list(linear["skill"]) == pytest.approx([1.3, 2.3, 3.3, 4.5], abs=0.1)


def test_the_demo_compares_five_methods_with_the_baselines(cli):
    result = cli(
        "run",
        "itsa_elm",
        "--set",
        "repeats=1",
        "--set",
        "optimizer.evaluations=60",
        "-j",
        1,
        "--no-plots",
    )
    assert result.exit_code == 0, result.output
    for word in ("KELM", "Sparrow-ELM", "TSA-ELM", "ITSA-ELM", "persistence", "may", "december"):
        assert word in result.stdout
    assert "power curve fit and no forecast" in " ".join(result.stdout.split())
