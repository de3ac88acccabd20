"""The command as a shell meets it."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import windcli

ROOT = Path(windcli.__file__).parent.parent
pytestmark = pytest.mark.skipif(not shutil.which("bash"), reason="needs bash")


@pytest.fixture
def bash(tmp_path):
    """Run a script in an empty folder, with this checkout's `windcli` on the path."""
    launcher = tmp_path / "bin/windcli"
    launcher.parent.mkdir()
    launcher.write_text(f'#!/bin/sh\nexec "{sys.executable}" -m windcli "$@"\n')
    launcher.chmod(0o755)
    path = f"{launcher.parent}{os.pathsep}{os.environ['PATH']}"
    options = {"cwd": tmp_path, "env": os.environ | {"PATH": path, "PYTHONPATH": str(ROOT)}}
    return lambda script: subprocess.run(
        ["bash", "-c", script], capture_output=True, text=True, check=False, **options
    )


def test_help_loads_no_heavy_library(bash):
    result = bash("PYTHONPROFILEIMPORTTIME=1 windcli --help")
    loaded = set(re.findall(r"\| +(\w+)", result.stderr))
    assert "typer" in loaded
    assert not loaded & {"numpy", "pandas", "pydantic", "matplotlib", "numba", "distributed"}


def test_bash_completes_commands_flags_and_configs(bash):
    result = bash(
        """
        touch quiet.yaml quiet.csv
        eval "$(_WINDCLI_COMPLETE=source_bash windcli)"
        tab() {
            COMP_WORDS=(windcli "$@") COMP_CWORD=$#
            _windcli_completion windcli
            echo "${COMPREPLY[*]}"
        }
        tab ru; tab run --fre; tab run qui; tab run --figures s; tab run "$PWD/qui"
        """
    )
    assert result.stderr == ""
    assert result.stdout.splitlines() == ["run", "--fresh", "quiet.yaml quickstart", "svg", ""]


def test_a_closed_pipe_and_a_narrow_encoding_change_no_exit_code(bash, write_config):
    write_config(label="风")
    result = bash(
        "set -o pipefail; PYTHONIOENCODING=ascii windcli run study.yaml -j 1 --no-plots | true"
    )
    assert (result.returncode, result.stderr.splitlines()[-1]) == (
        0,
        "Results are in results/study",
    )
