"""The `dataset` section of a config."""

import math
import re
from collections.abc import Callable
from typing import Annotated, Any, Literal, Self
from zoneinfo import ZoneInfo, available_timezones

from pydantic import BeforeValidator, Field, ValidationError, field_validator, model_validator

from windcli.core.durations import Duration
from windcli.core.errors import InputError, Key, at_key, suggest
from windcli.core.settings import OneOrMore, Settings, explain, newer_key
from windcli.datasets.cleaning import Cleaning

TIME_FORMATS = ("day_first", "month_first", "year_first", "excel", "matlab", "unix", "day_number")
NONE = "none"
"""As `time`, `id` or `issued`: the file has no such column. As `stamps`: it is not known."""


def _one_or_several(value: Any) -> Any:
    items = value if isinstance(value, list | tuple) else [] if value is None else [value]
    if any(isinstance(item, bool) or not isinstance(item, str | int | float) for item in items):
        raise InputError(f"expected a name or a list of names, but got {value!r}.")
    texts = tuple(dict.fromkeys(map(str, items)))
    return texts if len(texts) > 1 else texts[0] if texts else None


Names = Annotated[str | tuple[str, ...] | None, BeforeValidator(_one_or_several)]
"""One name stays a text, also where it is written as a list."""


def as_tuple(names: str | tuple[str, ...] | None) -> tuple[str, ...]:
    return names if isinstance(names, tuple) else (names,) if names else ()


class FileSettings(Settings):
    """How to read a table. What is not given is detected. A column is a name or a number."""

    path: OneOrMore[str] = Field(
        (),
        description="A file, a list of files, or a pattern such as `exports/*.csv`. Paths are "
        "relative to the config.",
    )
    time: OneOrMore[str] = Field(
        (), description="The time column, a list of columns to join, or `none` for row numbers."
    )
    stamps: Literal["start", "end", "none"] | None = Field(
        None,
        description="Whether a row's time is the `start` or the `end` of its period. "
        "Default: what the file says. `none` leaves it unknown.",
    )
    id: Names = Field(
        None,
        description="The column or columns that name each row's turbine or farm. `file` takes "
        "each file as one series, and `none` takes all rows as one.",
    )
    where: dict[str, OneOrMore[str]] = Field(
        {},
        description="Keep only the rows that have these values, as in `{Fuel: Wind}`. A value "
        "may be a list.",
    )
    columns: dict[str, str] = Field(
        {}, description="New names for columns, as `new: old`. The rest keep their own."
    )
    timezone: str | None = Field(
        None,
        description="The time zone of times that have no offset, such as `Europe/Berlin` or "
        "`UTC+8`.",
    )
    time_format: str | None = Field(
        None, description=f"One of {', '.join(TIME_FORMATS)}; or a pattern like `%d.%m.%Y %H:%M`."
    )
    encoding: str | None = Field(
        None,
        description="The encoding of a text file, such as `utf-8`, `gbk` or `cp1252`. Default: "
        "detected.",
    )
    separator: str | None = Field(
        None,
        description="What separates the columns: one character, `tab` or `space`. Default: "
        "detected.",
    )
    decimal: Literal[".", ","] | None = Field(
        None,
        description="The decimal mark. Set it if numbers such as 1,234 could be read in two ways.",
    )
    missing: OneOrMore[str] = Field(
        (), description="More texts or numbers that stand for a missing value."
    )
    sheet: Names = Field(
        None, description="A workbook's sheet, by name or number; a list or `all` to join several."
    )

    @field_validator("timezone")
    @classmethod
    def _check_zone(cls, zone: str | None) -> str | None:
        if zone is None:
            return None
        fixed = re.fullmatch(r"(?:UTC|GMT)?([+-])(0?\d|1[0-4])(?::?([0-5]\d))?", zone.upper())
        if fixed:
            return f"UTC{fixed[1]}{int(fixed[2]):02}:{fixed[3] or '00'}"
        try:
            return ZoneInfo("UTC" if zone == "utc" else zone).key
        except (KeyError, ValueError, OSError):
            zones = sorted(available_timezones())
            cities = [name for name in zones if name.lower().endswith(f"/{zone.lower()}")]
            hint = f"Did you mean '{cities[0]}'?" if cities else suggest(zone, zones)
            if not hint.startswith("Did"):
                hint = "Write one as in Europe/Berlin or UTC+8."
            raise InputError(f"unknown time zone '{zone}'. {hint}") from None

    @field_validator("time_format")
    @classmethod
    def _check_time_format(cls, form: str | None) -> str | None:
        if form is None or form in TIME_FORMATS or "%" in form:
            return form
        hint = suggest(form, TIME_FORMATS)
        raise InputError(f"'{form}' is no time format, nor a pattern like '%d.%m.%Y'. {hint}")

    @field_validator("encoding")
    @classmethod
    def _check_encoding(cls, encoding: str | None) -> str | None:
        try:
            "a".encode(encoding or "utf-8")
        except (LookupError, ValueError):
            raise InputError(
                f"unknown encoding '{encoding}'. Give one such as utf-8, gbk or cp1252."
            ) from None
        return encoding

    @field_validator("separator")
    @classmethod
    def _check_separator(cls, mark: str | None) -> str | None:
        mark = "tab" if mark == "\\t" else mark
        if mark is None or mark in ("tab", "space") or re.fullmatch(r"[\t !#-~]", mark):
            return mark
        raise InputError(f"{mark!r} is no separator. Give one character, 'tab' or 'space'.")

    @field_validator("where")
    @classmethod
    def _check_values(cls, where: dict[str, tuple[str, ...]]) -> dict[str, tuple[str, ...]]:
        for column in (column for column, values in where.items() if not values):
            raise InputError(f"give the value that '{column}' must have.", (column,))
        return where

    @field_validator("columns")
    @classmethod
    def _check_new_names(cls, columns: dict[str, str]) -> dict[str, str]:
        for name in {"time", "power"} & set(columns):
            raise InputError(f"'{name}' is a key of its own. Move it out of 'columns'.", (name,))
        return columns


class WeatherSettings(FileSettings):
    """Weather forecasts in a second file, joined by valid time. A path is short for `{path: }`."""

    name: str | None = Field(
        None,
        description="The name of this weather source, if there are several. It goes in front of "
        "the source's columns, as in `ecmwf_u`.",
    )
    delay: Duration | None = Field(
        None, description="How long after its time of issue a weather run arrives."
    )
    issued: str | None = Field(
        None, description="The column with the time at which each forecast was issued, or `none`."
    )
    lead: str | None = Field(
        None, description="The column with the hours ahead, in place of `time` or of `issued`."
    )

    @model_validator(mode="after")
    def _has_path(self) -> Self:
        if not self.path:
            raise InputError("give the 'path' of the weather file.")
        if self.name is not None and not re.fullmatch(r"\w[\w-]*", self.name):
            raise InputError("use only letters, digits, '_' and '-' in a name.", ("name",))
        return self


class DatasetSettings(FileSettings):
    """Which data to use, and how to read it."""

    name: str | None = Field(
        None, description="The name of a dataset that comes with windcli: `la_haute_borne`."
    )
    power: Names = Field(
        None,
        description="The power column. A list of columns, or a pattern such as `wp*`, gives one "
        "series for each.",
    )
    target: str | None = newer_key(
        None,
        "Forecast this column in place of the power, such as a wind speed. It has no capacity, "
        "and its series are never summed.",
    )
    available: Names = Field(
        None, description="The column with the capacity in service, planned values included."
    )
    exclude: Names = Field(
        None, description="Rows where this column is not 0 are neither learned from nor scored."
    )
    capacity: float | str | dict[str, float] | None = Field(
        None,
        description="The rated power of one series. Give a number, a column, or a number for "
        "each series as in `{north: 50, south: 120}`. Default: the highest power in "
        "training.",
    )
    unit: str | None = Field(
        None, description="The unit of the power or the `target`, for tables and plots."
    )
    cut_out: float | None = Field(
        None, gt=0, description="The forecast wind speed, in m/s, above which the turbines stop."
    )
    series: OneOrMore[str] = Field(
        ("total",),
        description="Which series to forecast: one id, a list of ids to add up, `total` for the "
        "sum of all, or `each` for one case for each series.",
    )
    totals: dict[str, OneOrMore[str]] = Field(
        {},
        description="Sums of series to forecast as well, as in `{portfolio: all, coast: [north, "
        "south]}`.",
    )
    start: str | None = Field(None, description="Use the data from this time on.")
    end: str | None = Field(None, description="Use the data before this time.")
    days: OneOrMore[str] = Field(
        (),
        description="Only these days or ranges, such as `2015-01-01..2015-01-08`, joined end to "
        "end as some papers do. The rows then have numbers in place of times.",
    )
    step: Duration | None = Field(
        None, description="The time from one row of the file to the next."
    )
    resample: Duration | None = Field(
        None,
        description="Average over periods this long. They are stamped as the file's rows are, "
        "or with their end if that is not known.",
    )
    max_gap: int = Field(
        3, ge=0, description="For how many steps a missing input takes the last known value."
    )
    weather: WeatherSettings | tuple[WeatherSettings, ...] | None = Field(
        None, description="Weather forecasts in a second file, or a list of named sources."
    )
    clean: Cleaning = Field(
        default_factory=Cleaning,
        description="Rules that find bad rows, and keep them out of training.",
    )

    @field_validator("weather", mode="before")
    @classmethod
    def _expand_path(cls, value: Any) -> Any:
        if value is None or value == NONE:
            return None
        if not is_source_list(value):
            paths = isinstance(value, str | list | tuple)
            return _source({"path": value} if paths else value)
        sources = []
        for place, own in enumerate(value):
            with at_key(place):
                sources.append(source := _source(own))
                if not source.name:
                    raise InputError("each of several sources needs a 'name'. Add one.")
                if source.name in (earlier.name for earlier in sources[:-1]):
                    raise InputError(f"two sources are named '{source.name}'. Rename one.")
        return tuple(sources)

    @field_validator("capacity", mode="before")
    @classmethod
    def _read_capacity(cls, value: Any) -> Any:
        if isinstance(value, dict):
            return {str(name): _rated(own, (str(name),)) for name, own in value.items()}
        try:
            float(value)
        except (TypeError, ValueError):
            if value is None or isinstance(value, str):
                return value
        return _rated(value, ())

    @model_validator(mode="before")
    @classmethod
    def _each_series_for_totals(cls, values: Any) -> Any:
        with_totals = isinstance(values, dict) and values.get("totals")
        return {"series": "each"} | values if with_totals else values

    @property
    def sources(self) -> tuple[WeatherSettings, ...]:
        """The sources of weather, whether there is none, one or a list."""
        if isinstance(self.weather, tuple):
            return self.weather
        return (self.weather,) if self.weather else ()

    @property
    def every_path(self) -> tuple[str, ...]:
        return (*self.path, *(path for source in self.sources for path in source.path))

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if bool(self.name) == bool(self.path):
            raise InputError("give either 'name' for a bundled dataset or 'path' for a file.")
        if not self.series or len(set(self.series)) < len(self.series):
            raise InputError("list each series once.", ("series",))
        if self.totals and self.series != ("each",):
            raise InputError(
                "a total adds up the forecasts of single series. Set 'series: each'.", ("totals",)
            )
        return self


def is_source_list(weather: Any) -> bool:
    """Tell whether a raw `weather` lists sources, and not the files of one source."""
    listed = isinstance(weather, list | tuple)
    return listed and any(isinstance(own, dict | WeatherSettings) for own in weather)


def _source(raw: Any) -> WeatherSettings:
    """Validate one source alone, so that an error does not name the members of the union."""
    try:
        return WeatherSettings.model_validate(raw)
    except ValidationError as error:
        raise explain(error) from None


def _rated(value: Any, key: Key) -> float:
    try:
        if not isinstance(value, bool) and 0 < float(value) < math.inf:
            return float(value)
    except (TypeError, ValueError):
        pass
    raise InputError(f"the value should be greater than 0, but is {value!r}.", key)


def is_frame(path: Any) -> bool:
    """Return whether a path, such as `<data>`, stands for a data frame."""
    return isinstance(path, str) and bool(re.fullmatch(r"<[\w ]+>", path))


def map_paths(section: dict[str, Any], change: Callable[[Any], Any]) -> dict[str, Any]:
    """Return a raw `dataset` section with `change` applied to each of its file paths."""

    def own(path: Any) -> Any:
        return path if is_frame(path) else change(path)

    mapped = dict(section)
    if paths := section.get("path"):
        mapped["path"] = [*map(own, paths)] if isinstance(paths, list | tuple) else own(paths)
    if is_source_list(weather := section.get("weather")):
        mapped["weather"] = [
            map_paths(own, change) if isinstance(own, dict) else own for own in section["weather"]
        ]
    elif weather and weather != NONE:
        mapped["weather"] = map_paths(
            weather if isinstance(weather, dict) else {"path": weather}, change
        )
    return mapped
