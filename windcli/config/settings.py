"""The settings of a whole config."""

import re
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from windcli.config.horizons import Horizons
from windcli.core.errors import InputError
from windcli.core.registry import is_none
from windcli.core.settings import OneOrMore, Settings
from windcli.datasets.settings import DatasetSettings
from windcli.forecasting.method import Method
from windcli.forecasting.schedule_settings import ScheduleSettings
from windcli.forecasting.split import Split


def _as_changes(entry: Any) -> Any:
    if entry and not isinstance(entry, dict):
        raise InputError(
            f"expected the keys to change, but got {entry!r}. Write a method as in "
            "'KELM: {model: kelm}', and a case as in 'may: {dataset: {start: 2015-05-01}}'."
        )
    return entry or {}


Changes = Annotated[dict[str, Any], BeforeValidator(_as_changes)]


class DataSettings(Settings):
    """What a case may change."""

    dataset: DatasetSettings = Field(description="Which data to use, and how to read it.")
    split: Split = Field(
        default_factory=Split,
        description="Which rows are tested, and how often the model is trained again.",
    )
    schedule: ScheduleSettings | None = Field(
        None, description="When forecasts are issued, and which times they cover."
    )
    source: str | None = Field(
        None,
        min_length=1,
        description="A name for where the data comes from. A leaderboard does not count cases "
        "with the same source as independent. Default: cases that share a file "
        "share a source.",
    )
    lacks: OneOrMore[str] = Field(
        (),
        description="Input columns that this data does not have. A method that needs one of "
        "them skips the case.",
    )

    @field_validator("schedule", mode="before")
    @classmethod
    def _allow_none(cls, value: Any) -> Any:
        return None if is_none(value) else value

    @field_validator("dataset", mode="before")
    @classmethod
    def _expand_name(cls, value: Any) -> Any:
        value = {"name": value} if isinstance(value, str) else value
        name = value.get("name") if isinstance(value, dict) else None
        if isinstance(name, str) and re.search(r"[./\\]", name):
            raise InputError(f"a file goes under 'path', as in 'dataset: {{path: {name}}}'.")
        return value


class LabelledMethod(Method):
    """What a `compare` entry may change."""

    label: str | None = Field(
        None,
        min_length=1,
        description="The method's name in the tables. Default: built from its parts, as in "
        "`PSO-VMD-ELM`.",
    )


class Seeded(Settings):
    """What a sweep may change besides the method and the data."""

    seed: int = Field(1, ge=0, description="The seed from which all random numbers follow.")


class Config(Seeded, LabelledMethod, DataSettings):
    """An experiment: a main method, and the methods and data to compare it on."""

    name: str = Field(
        "run",
        min_length=1,
        description="The study's name. Results go to `results/<name>/`. Default: the name of "
        "the config file.",
    )
    folder: str | None = Field(
        None,
        exclude=True,
        description="The folder that data paths are relative to. Default: the config's folder.",
    )
    repeats: int = Field(
        1,
        ge=1,
        le=100_000,
        description="How often each random method is run, each time with another seed.",
    )
    horizons: OneOrMore[Horizons] | None = Field(
        None,
        description="How far ahead to forecast: numbers of steps, durations such as `1h`, or "
        "ranges such as `10min..4h`. Default: 1 step.",
    )
    reference: str | None = Field(
        None, description="The method that is tested against each rival. Default: the main one."
    )
    ablation: bool = Field(
        False, description="Also run the main method without each of its parts in turn."
    )
    mape_floor: float = Field(
        0.05,
        ge=0,
        le=1,
        description="MAPE leaves out rows whose power is below this share of the capacity.",
    )
    compare: Annotated[dict[str, Changes], BeforeValidator(lambda value: value or {})] = Field(
        {},
        description="More methods to run. Each entry is a label, and what differs from the main "
        "method.",
    )
    cases: Annotated[dict[str, Changes], BeforeValidator(lambda value: value or {})] = Field(
        {},
        description="More data to run on. Each entry is a label, and what differs in `dataset`, "
        "`split` or `schedule`. If every case names its data, the config needs no "
        "`dataset` of its own.",
    )
    sweep: Annotated[dict[str, OneOrMore[Any]], BeforeValidator(lambda value: value or {})] = Field(
        {},
        description="Values to try, as in `model.hidden: [10, 20]`. Every method that has the "
        "key is run and tested with each value.",
    )

    @model_validator(mode="after")
    def _check_horizons(self) -> Self:
        if self.horizons == ():
            raise InputError("list at least one horizon, as in [1].", ("horizons",))
        return self

    @field_validator("sweep")
    @classmethod
    def _check_sweep(cls, sweep: dict[str, tuple[Any, ...]]) -> dict[str, tuple[Any, ...]]:
        for key, values in sweep.items():
            if not values:
                raise InputError("list at least one value.", (key,))
            if len(set(map(repr, values))) < len(values):
                raise InputError("a value is listed twice. Keep one.", (key,))
            if len(values) == 1 and isinstance(values[0], dict):
                for name in (name for name, item in values[0].items() if isinstance(item, list)):
                    raise InputError(f"join the keys with a dot, as in '{key}.{name}'.", (key,))
        return sweep
