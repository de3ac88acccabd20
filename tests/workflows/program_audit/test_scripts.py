"""Twelve scripts as authors write them: each leak is caught, and no honest one is accused."""

import json
import shlex
import sys
from pathlib import Path

import pytest

SCRIPTS = Path(__file__).with_name("scripts")


@pytest.fixture
def audit(cli, write_form):
    def audit(script, form, *flags):
        Path("settings").mkdir()
        Path("settings/horizons.json").write_text("[1, 3, 6]")
        # The unseeded scripts draw anew in each run, and alike each time that this test runs.
        Path("start.py").write_text(
            "import runpy, sys, numpy\n"
            f"with open({str(Path('runs').absolute())!r}, 'a') as runs:\n"
            "    numpy.random.seed(runs.tell() + runs.write('.'))\n"
            "sys.argv.pop(0)\n"
            "runpy.run_path(sys.argv[0])\n"
        )
        words = [sys.executable, "start.py", str(SCRIPTS / f"{script}.py"), "{data}", "{out}"]
        command = ("--command", shlex.join(words), "--data", write_form(form))
        result = cli("audit", *command, "--origins", 1, "--json", *flags)
        assert result.exit_code in (0, 1), result.output
        found = json.loads(result.stdout)
        assert result.exit_code == 1 - found["passed"]
        assert not Path("weights.npy").exists()
        return found["methods"]

    return audit


@pytest.mark.parametrize(
    ("script", "form", "flags", "seeded"),
    [
        ("honest_least_squares", "farm.csv", (), True),
        ("honest_unseeded_elm", "bare.txt", (), False),
        ("honest_weather", "german.csv", ("--horizon", "30min"), True),
        ("honest_cleaning", "gbk.csv", (), True),
        ("honest_horizons", "farm.tsv", (), False),
        ("honest_workbook", "book.xlsx", (), True),
    ],
)
def test_an_honest_script_passes(audit, script, form, flags, seeded):
    (verdict,) = audit(script, form, *flags)
    assert verdict["passed"]
    assert (verdict["scatter"] == 0) == seeded
    assert -15 < verdict["skill"] < 30


@pytest.mark.parametrize(
    ("script", "form", "flags", "column", "steps", "cause"),
    [
        ("leak_decomposition", "farm.csv", (), "power", None, "whole_series"),
        ("leak_smoothing", "gbk.csv", (), "功率(kW)", 3, "smoothing"),
        ("leak_scaler", "bare.txt", (), "column_1", None, "whole_series"),
        ("leak_shuffled_split", "farm.tsv", (), "power", None, "shuffled_split"),
        ("leak_early_stopping", "book.xlsx", (), "power", None, "whole_series"),
        (
            "leak_target_time",
            "german.csv",
            ("--horizon", 3),
            "Windgeschwindigkeit",
            3,
            "target_time",
        ),
    ],
)
def test_a_leak_is_caught_and_named(audit, script, form, flags, column, steps, cause):
    (verdict,) = audit(script, form, *flags)
    assert not verdict["passed"]
    assert verdict["columns"] == [column]
    assert verdict["cause"] == cause
    assert verdict["steps_ahead"] == steps if steps else verdict["unbounded"]
