"""The content of a comparison's `run.json`."""

import json
from collections.abc import Sequence
from importlib.metadata import version
from typing import Any

from windcli.core.plugins import Plugin, plugin_file
from windcli.core.shell import command_line
from windcli.execution import Tally
from windcli.problems import Problem
from windcli.results.facts import package_versions
from windcli.workflows.optimizer_benchmark.plan import Comparison
from windcli.workflows.optimizer_benchmark.results import FORMAT_VERSION, KIND
from windcli.workflows.optimizer_benchmark.tasks import problem_of

_SIZES = ("dimensions", "population", "evaluations", "runs", "seed")


def comparison_info(
    comparison: Comparison, plugins: Sequence[Plugin], tally: Tally
) -> dict[str, Any]:
    libraries = ["cmaes", "moocore", *(["minionpy"] if comparison.competition else [])]
    return {
        "format_version": FORMAT_VERSION,
        "kind": KIND,
        "suite": comparison.suite,
        "command": _command(comparison, plugins),
        "versions": package_versions() | {name: version(name) for name in libraries},
        "plugins": [{"path": plugin.path, "checksum": plugin.checksum} for plugin in plugins],
        "optimizers": [
            {
                "name": name,
                "plugin": plugin_file(optimizer),
                "settings": optimizer.model_dump(mode="json"),
            }
            for name, optimizer in comparison.optimizers.items()
        ],
        "reference": comparison.reference,
        "functions": [_function_info(comparison, name) for name in comparison.functions],
        "variants": comparison.variants,
        **{name: getattr(comparison, name) for name in _SIZES},
        "notes": comparison.notes,
        "failures": tally.info()["failures"],
    }


def _function_info(comparison: Comparison, name: str) -> dict[str, Any]:
    problem = problem_of(comparison.target(name))
    title, minimum = (
        (problem.title, problem.minimum) if isinstance(problem, Problem) else (name, None)
    )
    return {"name": name, "title": title, "dimensions": len(problem.lower), "minimum": minimum}


def _command(comparison: Comparison, plugins: Sequence[Plugin]) -> str:
    """Return the command that repeats the comparison, even if a later release changes the suite."""
    flags = [
        *(("plugin", plugin.path) for plugin in plugins),
        *([("suite", comparison.competition)] if comparison.competition else []),
        ("optimizers", ",".join(comparison.optimizers)),
        ("reference", comparison.reference),
        ("functions", ",".join(comparison.functions)),
        ("variants", ",".join(comparison.variants)),
        *((name, str(getattr(comparison, name))) for name in _SIZES),
        *(
            ("set", f"{name}.{key}={json.dumps(value)}")
            for name, changes in comparison.changed_settings.items()
            for key, value in changes.items()
        ),
    ]
    words = [word for flag, value in flags for word in (f"--{flag}", value)]
    return command_line(["windcli", "benchmark-optimizers", *words])
