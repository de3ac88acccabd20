"""Loading libraries is most of a short command's time."""

import subprocess
import sys
from pathlib import Path

SAMPLES = Path(__file__).parents[1] / "workflows/live/model_format_1"
SLOW = {"matplotlib", "scipy", "sklearn", "lightgbm", "numba", "torch", "joblib"}
NAMING_MODULES = """
import atexit, sys
from windcli.cli.app import main
atexit.register(lambda: print(*sys.modules))
main()
"""


def started(*words):
    """What the command prints, and the packages that it has loaded."""
    command = [sys.executable, "-c", NAMING_MODULES, *words]
    output = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    *lines, modules = output.splitlines()
    return "\n".join(lines), {name.partition(".")[0] for name in modules.split()}


def test_predicting_with_auto_loads_nothing_that_fits_or_draws():
    text, packages = started("predict", SAMPLES / "auto.model", SAMPLES / "recent.csv")
    assert "forecast" in text
    assert "pandas" in packages
    assert not packages & SLOW


def test_the_help_lists_every_command_and_loads_no_numpy(cli):
    text, packages = started("--help")
    quick, whole = (own.partition("Options:")[2].split() for own in (text, cli("--help").stdout))
    assert quick == whole
    assert "predict" in quick
    assert "numpy" not in packages
