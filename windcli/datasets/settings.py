"""The `dataset` section of a config."""

from typing import Any, Self

from pydantic import Field, model_validator

from windcli.core.errors import InputError
from windcli.core.settings import OneOrMore, Settings
from windcli.datasets.cleaning import Cleaning


class DatasetSettings(Settings):
    """Which data to use, and how to read it."""

    name: str | None = Field(None, description="A bundled dataset: `la_haute_borne`.")
    path: OneOrMore[str] = Field((), description="A file, relative to the config.")
    time: OneOrMore[str] = Field((), description="The time column.")
    power: str | None = Field(None, description="The power column.")
    id: str | None = Field(None, description="The column that tells stacked series apart.")
    capacity: float | None = Field(
        None, gt=0, description="Rated power of one series. Default: the training maximum."
    )
    unit: str | None = Field(None, description="The unit of power, for tables and plots.")
    columns: dict[str, str] = Field(
        {}, description="New names for columns, as `new: old`. The rest keep their own."
    )
    series: OneOrMore[str] = Field(
        ("total",), description="One id, a list to sum, `total`, or `each` for one case per id."
    )
    start: str | None = Field(None, description="The first time to use.")
    end: str | None = Field(None, description="The first time not to use.")
    max_gap: int = Field(3, ge=0, description="Steps for which a value is carried forward.")
    clean: Cleaning = Field(default_factory=Cleaning, description="Rules that drop bad rows.")

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if bool(self.name) == bool(self.path):
            raise InputError("give either 'name' for a bundled dataset or 'path' for a file.")
        return self


def map_paths(section: dict[str, Any], change: Any) -> dict[str, Any]:
    """A raw `dataset` section with `change` applied to each of its file paths."""
    paths = section.get("path")
    if isinstance(paths, list | tuple):
        return {**section, "path": [change(path) for path in paths]}
    return {**section, "path": change(paths)} if paths else section
