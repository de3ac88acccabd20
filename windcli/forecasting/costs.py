"""The `costs` section of a config: what an imbalance costs, and so which quantile to bid."""

from typing import Any, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from windcli.core.arrays import Floats
from windcli.core.errors import InputError, at_key
from windcli.core.settings import Settings
from windcli.datasets.record import Record

SIDES = ("surplus", "shortfall")
_GRID = tuple(step / 20 for step in range(1, 20))
_EXTREME_LEVEL = 0.001


class Costs(Settings):
    """What each MWh of imbalance costs. Each is a number, or a column of the dataset."""

    surplus: float | str = Field(
        description="The cost of each MWh that is produced above the bid: a number, or a column."
    )
    shortfall: float | str = Field(
        description="The cost of each MWh by which the delivery falls short of the bid: a "
        "number, or a column."
    )

    @field_validator(*SIDES, mode="before")
    @classmethod
    def _read_number(cls, value: Any) -> Any:
        if isinstance(value, bool) or not isinstance(value, str | int | float):
            raise InputError(f"give a number or a column's name, not {value!r}.")
        try:
            number = float(value)
        except ValueError:
            return value
        if not 0 <= number < np.inf:
            raise InputError(f"a cost is 0 or more, but this is {value}.")
        return number

    @model_validator(mode="after")
    def _check_any_cost(self) -> Self:
        if not (self.surplus or self.shortfall):
            raise InputError("both costs are 0, so every bid is as good. Raise one.")
        return self

    @property
    def columns(self) -> list[str]:
        return [side for side in (self.surplus, self.shortfall) if isinstance(side, str)]

    @property
    def levels(self) -> tuple[float, ...]:
        """The quantiles that a bid is taken from."""
        if self.columns:
            return _GRID
        level = best_level(np.array([self.surplus]), np.array([self.shortfall]))[0]
        return (round(float(np.clip(level, _EXTREME_LEVEL, 1 - _EXTREME_LEVEL)), 6),)

    def check(self, record: Record) -> None:
        for side in SIDES:
            if isinstance(column := getattr(self, side), str):
                with at_key(side):
                    record.require(column)


def best_level(surplus: Floats, shortfall: Floats) -> Floats:
    """Return the level of the quantile with the least expected cost: the newsvendor's fractile."""
    surplus, shortfall = surplus.clip(min=0), shortfall.clip(min=0)
    both = surplus + shortfall
    return np.divide(surplus, both, out=np.full(len(both), 0.5), where=both > 0)
