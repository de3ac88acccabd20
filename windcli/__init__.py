"""Wind power forecasting experiments, as published and causally."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from windcli.core.errors import InputError, InputWarning
from windcli.core.version import __version__

if TYPE_CHECKING:
    from windcli import decompositions as decompositions
    from windcli import optimizers as optimizers
    from windcli.api.auditing import audit
    from windcli.api.experiments import run
    from windcli.api.leaderboards import Leaderboard, leaderboard
    from windcli.api.live import FittedModel, fit, load, predict
    from windcli.api.optimizers import benchmark_optimizers
    from windcli.api.outcomes import Audit, Benchmark, ProgramAudit, Results
    from windcli.api.reading import load_results, read
    from windcli.api.scoring import score
    from windcli.core.failures import TasksFailedError
    from windcli.workflows.weather.fetching import weather
    from windcli.workflows.weather.service import WeatherError

__all__ = [
    "Audit", "Benchmark", "FittedModel", "InputError", "InputWarning", "Leaderboard",
    "ProgramAudit", "Results", "TasksFailedError", "WeatherError", "__version__", "audit",
    "benchmark_optimizers", "fit", "leaderboard", "load", "load_results", "predict", "read", "run",
    "score", "weather",
]  # fmt: skip

# Loaded on first use, so that `windcli --help` does not pay for NumPy and pandas.
_HOMES = {
    "api.auditing": ("audit",),
    "api.experiments": ("run",),
    "api.leaderboards": ("Leaderboard", "leaderboard"),
    "api.live": ("FittedModel", "fit", "load", "predict"),
    "api.optimizers": ("benchmark_optimizers",),
    "api.outcomes": ("Audit", "Benchmark", "ProgramAudit", "Results"),
    "api.reading": ("load_results", "read"),
    "api.scoring": ("score",),
    "core.failures": ("TasksFailedError",),
    "workflows.weather.fetching": ("weather",),
    "workflows.weather.service": ("WeatherError",),
}
_PACKAGES = ("decompositions", "optimizers")


def __getattr__(name: str) -> Any:
    if name in _PACKAGES:
        return import_module(f"windcli.{name}")
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"windcli.{module}"), name)
    raise AttributeError(f"module 'windcli' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted([*__all__, *_PACKAGES])
