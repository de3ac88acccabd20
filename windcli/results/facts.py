"""The content of `run.json`."""

import platform
from collections.abc import Iterable
from importlib.metadata import version
from typing import Any, NotRequired, TypedDict

from windcli.core.version import __version__

FORMAT_VERSION = 2
"""Format 2 adds overlapping forecasts, and baselines that lack rows. Without them, 1 is written."""

_PACKAGES = (
    "numpy", "scipy", "pandas", "numba", "scikit-learn", "lightgbm", "llvmlite", "pyarrow",
    "pywavelets", "cmaes", "moocore",
)  # fmt: skip


class MethodFacts(TypedDict):
    label: str
    role: str
    family: str
    swept: dict[str, Any]
    look_ahead: str
    level: float | None
    settings: NotRequired[dict[str, Any]]
    run: NotRequired[str]
    band_of: NotRequired[str]
    """The method whose point forecast this one repeats, with a band of another level."""

    random: NotRequired[bool]
    """Whether its forecasts depend on the seed."""

    audited: NotRequired[bool]
    """False if nothing has checked whether it looks ahead."""

    pretrained: NotRequired[bool]
    """True if it holds weights that were trained on data that we do not know."""

    without: NotRequired[str]
    """For the role `ablation`: the part of the main method that is taken away."""


class CaseFacts(TypedDict):
    label: str
    swept: dict[str, Any]
    checksum: NotRequired[str]
    files: NotRequired[list[dict[str, str]]]
    bundled: NotRequired[str | None]
    """The name of the bundled dataset, in place of files."""

    source: NotRequired[str | None]
    """Where the data comes from, if the config says so."""

    skipped_by: NotRequired[list[str]]
    """The methods that did not run, since they read a column that the case lacks."""

    quantity: NotRequired[str]
    """What is forecast, in words, if that is no power."""

    unit: str
    capacity: float | None
    step_seconds: float | None
    rows: int
    missing_power: int
    start: str
    test_start: str
    end: str
    counts: dict[str, int]
    flagged: dict[str, dict[str, int]]
    test_cleaned: bool
    timezone: NotRequired[str | None]
    stamps: NotRequired[str | None]
    columns: NotRequired[list[str]]
    schedule: NotRequired[dict[str, Any]]
    members: NotRequired[list[str]]
    """For a total, the cases that it adds up."""

    weather_sources: NotRequired[list[str]]


class MissingForecasts(TypedDict):
    """The measured times that a scored method has no forecast for, by its period."""

    case: str
    method: str
    within: int
    beyond: int


class RunFacts(TypedDict):
    format_version: int
    kind: str
    name: str
    versions: dict[str, str]
    mape_floor: float
    methods: list[MethodFacts]
    cases: list[CaseFacts]
    notes: list[str]
    tasks: list[dict[str, Any]]
    failures: NotRequired[list[dict[str, Any]]]
    reference: NotRequired[str | None]
    """The method that is tested against each rival. Default: the first main one."""

    equal_rows: NotRequired[bool]
    """Whether a row that a baseline lacks is left out for every method, as in format 1."""

    left_out: NotRequired[list[dict[str, Any]]]
    lacks: NotRequired[list[MissingForecasts]]
    shared_quantiles: NotRequired[list[str]]
    """If the methods' levels differ: the columns that all of them have."""

    plugins: NotRequired[list[dict[str, Any]]]


def package_versions(more: Iterable[str] = ()) -> dict[str, str]:
    own = {"windcli": __version__, "python": platform.python_version()}
    return own | {name: version(name) for name in (*_PACKAGES, *more)}
