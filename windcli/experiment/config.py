"""The settings of a whole config."""

from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from windcli.core.durations import Steps
from windcli.core.errors import InputError
from windcli.core.settings import OneOrMore, Settings
from windcli.datasets.settings import DatasetSettings
from windcli.forecasting.method import Method
from windcli.forecasting.split import Split

Changes = Annotated[dict[str, Any], BeforeValidator(lambda entry: entry or {})]


class Data(Settings):
    """What a case may change."""

    dataset: DatasetSettings = Field(description="Which data to use, and how to read it.")
    split: Split = Field(default_factory=Split, description="The test period and the refits.")

    @field_validator("dataset", mode="before")
    @classmethod
    def _expand_name(cls, value: Any) -> Any:
        return {"name": value} if isinstance(value, str) else value


class LabelledMethod(Method):
    """What a `compare` entry may change."""

    label: str | None = Field(
        None, min_length=1, description="The name in the tables. Default: built from the parts."
    )


class Config(LabelledMethod, Data):
    """An experiment: a main method, and the methods and data to compare it on."""

    name: str = Field(
        "run",
        min_length=1,
        description="Results go to `results/<name>/`. Default: the file's stem.",
    )
    seed: int = Field(1, ge=0, description="Every random number follows from it.")
    repeats: int = Field(1, ge=1, le=100_000, description="Independent runs of each random method.")
    horizons: OneOrMore[Steps] | None = Field(
        None, description="Steps ahead, or durations such as `1h`. Default: 1."
    )
    mape_floor: float = Field(
        0.05, ge=0, le=1, description="MAPE skips actual values below this share of capacity."
    )
    compare: Annotated[dict[str, Changes], BeforeValidator(lambda value: value or {})] = Field(
        {}, description="More methods, as `label: changes to the main method`."
    )
    cases: Annotated[dict[str, Changes], BeforeValidator(lambda value: value or {})] = Field(
        {}, description="More data, as `label: changes to dataset and split`."
    )
    sweep: Annotated[dict[str, OneOrMore[Any]], BeforeValidator(lambda value: value or {})] = Field(
        {}, description="A grid, as `dotted.key: values`, for every method that has the key."
    )

    @model_validator(mode="after")
    def _check_horizons(self) -> Self:
        if self.horizons == ():
            raise InputError("list at least one horizon, as in [1].", ("horizons",))
        return self
