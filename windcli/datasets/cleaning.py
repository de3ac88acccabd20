"""Rules that flag bad rows. They return masks and leave the data alone."""

from typing import Any, Literal, get_args

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from windcli.core.arrays import Floats, Mask
from windcli.core.errors import InputError, suggest
from windcli.core.settings import Settings
from windcli.datasets.names import is_forecast, is_wind_speed
from windcli.datasets.record import Record

Rule = Literal["out_of_range", "stuck", "stoppage", "power_without_wind", "curve_outlier"]
RULES: tuple[Rule, ...] = get_args(Rule)

_NEAR_ZERO = 0.01
_NEAR_RATED = 0.95
_LEAST_SHARE, _GREATEST_SHARE = -0.05, 1.1
_HIGHEST_SPEED = 60.0
_BIN_WIDTH = 0.5
_ROWS_PER_BIN = 10
# A robust deviation shrinks to nothing where the curve is flat, and would flag rounding noise.
_LEAST_SPREAD = 0.015


class Cleaning(Settings):
    """Rules that drop training rows. A list of rules, or `all`, is short for `{rules: ...}`."""

    rules: tuple[Rule, ...] = Field((), description=f"Any of {', '.join(RULES)}; or `all`.")
    test: bool = Field(False, description="Leave flagged rows out of the test scores too.")
    wind_speed: str | None = Field(
        None, description="The wind speed column, in m/s. Default: the first measured one."
    )
    stoppage_speed: float = Field(
        5,
        gt=0,
        description="The rule `stoppage` flags a power near zero if the wind is above this, in "
        "m/s (Li 2016).",
    )
    calm_speed: float = Field(
        1,
        gt=0,
        description="The rule `power_without_wind` flags a power above half of the capacity if "
        "the wind is below this, in m/s.",
    )
    stuck_steps: int = Field(
        6,
        ge=2,
        description="The rule `stuck` flags a value once it has come this many times in a row.",
    )
    outlier_deviations: float = Field(
        5,
        gt=0,
        description="The rule `curve_outlier` flags a power that lies this many robust standard "
        "deviations from the power curve.",
    )

    @model_validator(mode="before")
    @classmethod
    def _expand_shorthand(cls, values: Any) -> Any:
        section = values if isinstance(values, dict) else {"rules": values}
        rules = section.get("rules") or ()
        if not isinstance(rules, list | tuple):
            word = str(rules).casefold()
            rules = {"all": RULES, "true": RULES, "none": (), "false": ()}.get(word, (rules,))
        for rule in rules:
            if rule not in RULES:
                hint = suggest(str(rule), RULES)
                raise InputError(f"unknown cleaning rule '{rule}'. {hint}", ("rules",))
        return {**section, "rules": rules}

    def speed_column(self, record: Record) -> str | None:
        """Return the measured wind speed. It is an error if a rule needs one and none is named."""
        if self.wind_speed:
            record.require(self.wind_speed)
            return self.wind_speed
        speeds = list(filter(is_wind_speed, record.columns))
        measured = [name for name in speeds if name not in record.forecasts]
        column = next((name for name in measured if not is_forecast(name)), None)
        if not speeds and (needy := self._needing_wind):
            raise InputError(
                f"the rule '{needy[0]}' needs a wind speed. Name its column in clean.wind_speed."
            )
        return column

    def skipped(self, record: Record) -> list[str]:
        """Return the rules that cannot run because the only wind speed is a forecast.

        They would mistake that forecast's errors for faults of the farm.
        """
        return self._needing_wind if self.speed_column(record) is None else []

    @property
    def _needing_wind(self) -> list[str]:
        return [rule for rule in self.rules if rule not in ("out_of_range", "stuck")]

    def limits(self, record: Record, capacity: float) -> dict[str, list[float]]:
        """Return the lowest and highest possible value of the power and the wind speed.

        With any rule switched on, a forecast treats a value outside them as missing.
        """
        if not self.rules:
            return {}
        limits = {"power": [_LEAST_SHARE * capacity, _GREATEST_SHARE * capacity]}
        column = self.speed_column(record)
        return limits | ({column: [0.0, _HIGHEST_SPEED]} if column else {})

    def flags(self, record: Record, training: slice, capacity: float) -> dict[str, Mask]:
        """Return each rule's mask of bad rows, as (rows,).

        A row's flag depends only on that row, earlier rows and the training rows.
        """
        if not self.rules:
            return {}
        column = self.speed_column(record)
        share = record.values("power") / capacity
        # Held and not interpolated, since a coarser column's next value may lie past the cutoff.
        speed = record.held(column) if column else np.full(len(record), np.nan)
        # Standstill and rated power repeat exactly in a healthy turbine, and so does a calm.
        stuck = _repeats(share, self.stuck_steps) & (share > _NEAR_ZERO) & (share < _NEAR_RATED)
        if column and column not in record.strides:
            stuck |= _repeats(record.values(column), self.stuck_steps) & (speed > self.calm_speed)
        masks = {
            "out_of_range": (share < _LEAST_SHARE)
            | (share > _GREATEST_SHARE)
            | (speed < 0)
            | (speed > _HIGHEST_SPEED),
            "stuck": stuck,
            "stoppage": (speed > self.stoppage_speed) & (share < _NEAR_ZERO),
            "power_without_wind": (speed < self.calm_speed) & (share > 0.5),
        }
        if "curve_outlier" in self.rules:
            suspect = np.any(list(masks.values()), axis=0)
            trusted = np.where(suspect, np.nan, share)[training]
            deviations = _curve_deviations(speed[training], trusted, speed, share)
            masks["curve_outlier"] = deviations > self.outlier_deviations
        return {rule: masks[rule] for rule in RULES if rule in self.rules}


def _repeats(values: Floats, count: int) -> Mask:
    """Mark the rows that end a run of at least `count` equal values."""
    rows = np.arange(len(values))
    changed = np.concatenate([[True], values[1:] != values[:-1]])
    return rows - np.maximum.accumulate(np.where(changed, rows, 0)) + 1 >= count


def _curve_deviations(
    training_speed: Floats, training_share: Floats, speed: Floats, share: Floats
) -> Floats:
    """Return the distance from the binned median curve in robust deviations, or NaN if unknown."""
    table = pd.DataFrame({"speed": training_speed, "share": training_share}).dropna()
    table["bin"] = np.floor(table["speed"] / _BIN_WIDTH)
    table = table[table.groupby("bin")["share"].transform("size") >= _ROWS_PER_BIN]
    if table.empty:
        return np.full(len(speed), np.nan)
    curve = table.groupby("bin").median()

    def along_curve(at: Floats, values: Floats) -> Floats:
        return np.interp(at, curve["speed"], values, left=np.nan, right=np.nan)

    table["off"] = np.abs(table["share"] - np.interp(table["speed"], *curve.to_numpy().T))
    # 1.4826 times the median absolute deviation is a normal distribution's standard deviation.
    spread = np.maximum(1.4826 * table.groupby("bin")["off"].median(), _LEAST_SPREAD)
    return np.abs(share - along_curve(speed, curve["share"])) / along_curve(speed, spread)
