"""From a record to the matrix that a model sees."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Literal, Self

import numpy as np
from pydantic import Field

from windcli.core.arrays import Floats, Indexes, Mask
from windcli.core.errors import InputError, at_key
from windcli.core.settings import OneOrMore, Settings
from windcli.datasets.names import is_wind_speed
from windcli.datasets.record import Record, take
from windcli.forecasting.rows import Reach, Rows
from windcli.forecasting.source import Source

if TYPE_CHECKING:
    from windcli.forecasting.features import Features


class Inputs(Settings):
    """What a model gets to see."""

    lags: int = Field(6, ge=0, le=5000, description="Power values up to the origin.")
    past: OneOrMore[str] = Field((), description="Measurements up to the origin.")
    past_lags: int = Field(1, ge=1, le=5000, description="Values of each `past` column.")
    future: OneOrMore[str] = Field(
        (), description="Weather forecasts, valid at the target time. Taken on trust."
    )
    concurrent: OneOrMore[str] = Field(
        (), description="Values at the target time that no forecaster would have yet."
    )
    features: bool | None = Field(
        None,
        description="Add changes, rolling means and spreads, time of day, wind and other sites. "
        "Default: only for `auto`.",
    )
    scaling: Literal["minmax", "zscore"] = Field(
        "minmax", description="Scale inputs and target to [-1, 1], or to z-scores."
    )

    @property
    def columns(self) -> tuple[str, ...]:
        return self.past + self.future + self.concurrent

    @property
    def target_wind_speed(self) -> str | None:
        """The wind speed at the target time, if it is an input."""
        return next(filter(is_wind_speed, self.future + self.concurrent), None)

    def check(self, record: Record) -> None:
        for kind in ("past", "future", "concurrent"):
            for index, column in enumerate(getattr(self, kind)):
                with at_key(kind, index):
                    record.require(column)
                    if column == "power" and kind != "past":
                        raise InputError("power is what is forecast. Use 'lags' for its past.")
                    if kind == "future" and column in record.measured:
                        raise InputError(
                            f"'{column}' is no forecast. List it under 'past', or under "
                            "'concurrent' to use it at the target time, marked as looking ahead."
                        )


@dataclass(frozen=True)
class Design:
    """Named inputs, one row per forecast."""

    values: Floats
    names: tuple[str, ...]
    rows: Rows
    origin_value: Floats
    """The value at the origin of the series that is forecast: the power, or one component."""

    usable: Mask
    """Rows that lack no input."""

    lagged: bool = False
    """Whether the inputs hold lags of that series, so that a model may use `origin_value`."""

    features: "Features | None" = None
    """Further inputs, if they are switched on. Which ones is decided when a model is fitted."""

    def __getitem__(self, selection: Mask | Indexes | slice) -> Self:
        return replace(
            self,
            values=self.values[selection],
            rows=self.rows[selection],
            origin_value=self.origin_value[selection],
            usable=self.usable[selection],
        )


def make_design(columns: dict[str, Floats], rows: Rows, origin_value: Floats) -> Design:
    values = np.column_stack(list(columns.values()))
    return Design(values, tuple(columns), rows, origin_value, np.isfinite(values).min(axis=1))


def lagged(name: str, values: Floats, origins: Indexes, count: int) -> dict[str, Floats]:
    """`name[0]` is the value at the origin, `name[-1]` the one before, and so on."""
    return {f"{name}[{-lag}]": take(values, origins - lag) for lag in range(count)}


def other_inputs(source: Source, inputs: Inputs, rows: Rows, reach: Reach) -> dict[str, Floats]:
    """Every input but the lags of power."""
    record = source.record
    columns: dict[str, Floats] = {}

    def add(column: str, values: dict[str, Floats]) -> None:
        for name, value in values.items():
            if column in record.directions:
                columns[f"sin({name})"] = np.sin(np.radians(value))
                columns[f"cos({name})"] = np.cos(np.radians(value))
            else:
                columns[name] = value

    for column in inputs.past:
        add(column, lagged(column, source.held(column), rows.origins, inputs.past_lags))
    for column in inputs.future + inputs.concurrent:
        add(column, {column: record.at_target(column, rows.origins, rows.targets)})
    if reach.pooled and (inputs.lags or inputs.past):
        columns["log(lead)"] = np.log(rows.targets - rows.origins)
    return columns
