"""The `inputs` section of a config."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from windcli.core.errors import InputError, at_key
from windcli.core.registry import is_none
from windcli.core.settings import OneOrMore, Settings, newer_key
from windcli.datasets.names import fold, is_wind_speed
from windcli.datasets.record import Record
from windcli.datasets.target import POWER_AS_INPUT


class Inputs(Settings):
    """What a model gets to see."""

    lags: int = Field(
        6,
        ge=0,
        le=5000,
        description="How many of the latest values of the power, or of a `target`, the model "
        "reads.",
    )
    past: OneOrMore[str] = Field(
        (), description="Other measured columns, which the model reads up to the origin."
    )
    past_lags: int = Field(
        1,
        ge=1,
        le=5000,
        description="How many of the latest values of each `past` column the model reads.",
    )
    future: OneOrMore[str] = Field(
        (),
        description="Columns of weather forecasts, which the model reads for the target time. "
        "windcli trusts that they are real forecasts.",
    )
    concurrent: OneOrMore[str] = Field(
        (),
        description="Measured columns that the model reads at the target time. Nobody has these "
        "in advance, so the method is marked as looking ahead.",
    )
    features: bool | None = Field(
        None,
        description="Add features such as changes, rolling means, the time of day, and the wind "
        "at other sites. Default: only for `auto`.",
    )
    select: Annotated[
        Annotated[int, Field(ge=1)] | None,
        BeforeValidator(lambda own: None if is_none(own) else own),
    ] = newer_key(
        None,
        "Keep only this many inputs: those with the most mutual information on the training rows.",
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
                    if record.target:
                        _check_beside_target(column, record.target)
                    record.require(column)
                    if column == "power" and kind != "past":
                        raise InputError("power is what is forecast. Use 'lags' for its past.")
                    measured = record.measured | ({POWER_AS_INPUT} if record.target else set())
                    if kind == "future" and column in measured:
                        raise InputError(
                            f"'{column}' is no forecast. List it under 'past', or under "
                            "'concurrent' to use it at the target time, marked as looking ahead."
                        )


def _check_beside_target(column: str, target: str) -> None:
    if fold(column) == fold(target):
        raise InputError(f"'{column}' is what is forecast. Use 'lags' for its past.")
    if column == "power":
        raise InputError(f"beside a target, a column named 'power' is called '{POWER_AS_INPUT}'.")
