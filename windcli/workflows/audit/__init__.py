"""Showing by experiment whether a method looks ahead."""

from pathlib import Path

from windcli.core.errors import InputError
from windcli.core.shell import command_line
from windcli.workflows.audit.verdicts import Audit, Verdict, audit_plan

__all__ = ["Audit", "Verdict", "audit_plan", "refuse_script"]

_INTERPRETERS = {
    ".py": "python", ".ipynb": "python", ".r": "Rscript", ".m": "octave", ".jl": "julia",
    ".sh": "sh",
}  # fmt: skip


def refuse_script(config: str) -> None:
    """Say how to audit a script, if one is named in place of a config."""
    path = Path(config)
    if interpreter := _INTERPRETERS.get(path.suffix.lower()):
        notebook = path.suffix == ".ipynb"
        script = path.with_suffix(".py") if notebook else path
        command = f"{command_line([interpreter, script])} {{data}} {{out}}"
        raise InputError(
            f"{path} is a program, and no config. {'Export it as a script. ' * notebook}Make it "
            "read the data from its first argument and write its forecasts to the second. This "
            "then runs it, with your rights:\n  "
            + command_line(["windcli", "audit", "--command", command, "--data", "FILE"])
        )
