"""What a user says about forecasts to score, and about the measured power."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any

from pydantic import ValidationError

from windcli.core.durations import parse_duration
from windcli.core.errors import InputError, suggest
from windcli.core.settings import explain
from windcli.datasets.settings import FileSettings
from windcli.forecasting.costs import SIDES, Costs

ACTUALS = "actuals"
"""The prefix of a flag, or of an error's key, that is about the file of measured power."""

ONLY_OF_ACTUALS = ("power", "series", "exclude")


@dataclass(frozen=True)
class ScoreRequest:
    """The flags of `score`."""

    file: FileSettings
    """Its `path` lists the files of forecasts."""

    actual: str | None = None
    origin: str | None = None
    methods: Sequence[str] = ()
    look_ahead: Sequence[str] = ()
    horizon: str | None = None
    capacity: float | None = None
    level: float | None = None
    unit: str | None = None
    reference: str | None = None
    actuals: Mapping[str, Any] | None = None
    """A `dataset` section for the measured power."""

    actuals_scale: float | None = None
    resample: str | None = None
    start: str | None = None
    end: str | None = None
    last: str | None = None
    period_start: bool = False
    """Whether other tools' times are the starts of their periods."""

    scale: Mapping[str, float] = field(default_factory=dict)
    """By method, the factor that brings its forecasts to the unit of the scores."""

    costs: Costs | None = None
    totals: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """By name, the series to add up, or `all`."""

    def __post_init__(self) -> None:
        for name in ("capacity", "level", "actuals_scale"):
            if not isinstance(value := getattr(self, name), int | float | None):
                raise InputError(f"{name} is {value!r}. Give a number.")
        if self.capacity is not None and not 0 < self.capacity < math.inf:
            raise InputError(f"--capacity {self.capacity:g}: give a power above zero.")
        if self.level is not None and not 0 < self.level < 1:
            raise InputError(f"--level {self.level:g}: give a share between 0 and 1, as in 0.9.")
        for method, factor in self.scale.items():
            if not 0 < factor < math.inf:
                raise InputError(f"--scale {method}={factor:g}: give a factor above zero.")
        if self.actuals_scale is not None and not 0 < self.actuals_scale < math.inf:
            raise InputError(f"--actuals-scale {self.actuals_scale:g}: give a factor above zero.")
        if self.resample:
            try:
                parse_duration(self.resample)
            except InputError as error:
                raise InputError(f"--resample: {error}") from None
            if not self.actuals:
                raise InputError("--resample needs the measured power in a file: give --actuals.")


def request_for(flags: Mapping[str, Any]) -> ScoreRequest:
    """Build a request from the flags of `score` by name, with the forecast files as `path`."""
    given = {name: value for name, value in flags.items() if value is not None}
    own = [each.name for each in fields(ScoreRequest) if each.name not in ("file", ACTUALS)]
    of_actuals = {f"{ACTUALS}_{key}": key for key in FileSettings.model_fields}
    of_actuals |= {key: key for key in ONLY_OF_ACTUALS} | {ACTUALS: "path"}
    of_files = [key for key in FileSettings.model_fields if key not in ("where", "columns")]
    for name in given.keys() - {*own, *of_actuals, *of_files}:
        raise InputError(
            f"unknown option '{name}'. {suggest(name, [*own, *of_actuals, *of_files])}"
        )
    if ACTUALS not in given:
        for name in given.keys() & {*of_actuals, "actuals_scale", "period_start"}:
            if given[name]:
                raise InputError(f"--{name.replace('_', '-')} needs a file as --actuals.")
    for name in ("methods", "look_ahead", "series"):
        if isinstance(given.get(name), str):
            given[name] = [given[name]]
    for name in given.keys() & {"horizon", "start", "end", "last"}:
        given[name] = str(given[name])
    if "costs" in given:
        given["costs"] = _costs(given["costs"])
    if "totals" in given:
        given["totals"] = {
            str(name): own.split(",") if isinstance(own, str) else list(map(str, own))
            for name, own in given["totals"].items()
        }
    return ScoreRequest(
        FileSettings.model_validate({key: given[key] for key in of_files if key in given}),
        actuals={key: given[name] for name, key in of_actuals.items() if name in given} or None,
        **{name: given[name] for name in own if name in given},
    )


def _costs(given: Any) -> Costs:
    """Parse costs from a dict, or from a text such as `10,90`."""
    if isinstance(given, str):
        if len(sides := [side.strip() for side in given.split(",")]) != len(SIDES):
            raise InputError(f"--costs {given}: give a surplus's and a shortfall's, as in 10,90.")
        given = dict(zip(SIDES, sides, strict=True))
    try:
        return Costs.model_validate(given)
    except ValidationError as error:
        raise InputError(f"--costs: {explain(error)}") from None
