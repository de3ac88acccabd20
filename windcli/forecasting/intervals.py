"""The `intervals` of a config: which two quantiles are the band, and how they are found."""

import math
from typing import ClassVar

import numpy as np
from pydantic import Field

from windcli.core.arrays import Floats
from windcli.core.errors import InputError
from windcli.core.registry import Registry
from windcli.core.settings import Component
from windcli.forecasting.calibration import ErrorQuantiles
from windcli.forecasting.rows import Rows

HELD_OUT_SHARE = 0.2

# Bounds on the log of the factor, so that a long outage or a power above capacity, which no
# band can cover, is forgotten soon after it ends.
_WIDEST_DRIFT = 3.0
_LEAST_FACTOR = 0.05


class Intervals(Component):
    """Puts a lower and an upper bound around each forecast."""

    level: float = Field(
        0.9, gt=0, lt=1, description="The share of the outcomes that the interval should hold."
    )

    @property
    def band(self) -> tuple[float, float]:
        """The levels of the two quantiles that are the bounds."""
        return round((1 - self.level) / 2, 12), round((1 + self.level) / 2, 12)

    @property
    def adaptive(self) -> bool:
        """Whether the band follows the outcomes, and so needs every forecast since the fit."""
        return False

    def calibrate(self, errors: Floats, middle: Floats, width: Floats) -> ErrorQuantiles:
        """Return the two bounds in widths from the middle, given the calibration rows' errors."""
        return ErrorQuantiles.fit(self.band, errors - middle, width)


class Constant(Intervals):
    """An interval of the same width around every forecast: two quantiles of the past errors."""

    title: ClassVar[str] = "constant"


class Conformal(Intervals):
    """An interval around any model: narrow in calm weather, wide where errors are large.

    Boosted trees give its shape. A factor on its width is calibrated on rows that neither they
    nor the model were fitted to, and then follows the outcomes that are known at each origin.
    """

    title: ClassVar[str] = "conformal"

    calibration: float = Field(
        HELD_OUT_SHARE,
        gt=0,
        description="How many of the newest training rows are held out for calibration: a share "
        "or a number of rows.",
    )
    rate: float = Field(
        0.01,
        ge=0,
        le=1,
        description="How fast the width adapts. Each outcome adds `rate (miss - (1 - level))` "
        "to its logarithm. 0 keeps the calibrated width.",
    )

    @property
    def adaptive(self) -> bool:
        return self.rate > 0

    def held_out(self, rows: int) -> int:
        count = round(self.calibration * rows if self.calibration < 1 else self.calibration)
        self._require(count)
        return count

    def _require(self, count: int) -> None:
        needed = math.ceil(round(self.level / (1 - self.level), 9))
        if count < needed:
            raise InputError(
                f"a {100 * self.level:g}% interval needs at least {needed} calibration rows, and "
                f"has {count}. Raise intervals.calibration, train on more data, or lower the level."
            )

    def calibrate(self, errors: Floats, middle: Floats, width: Floats) -> ErrorQuantiles:
        self._require(len(errors))
        scores = np.sort(self.scores(errors, middle, width))
        rank = min(math.ceil(round((len(scores) + 1) * self.level, 9)), len(scores))
        return ErrorQuantiles.level(np.array([-1, 1]) * max(scores[rank - 1], _LEAST_FACTOR))

    def scores(self, errors: Floats, middle: Floats, width: Floats) -> Floats:
        """Return the least factor whose band covers each error. A band reaches its forecast."""
        between = errors * (errors - middle) <= 0
        return np.where(between, 0, np.abs(errors - middle) / width)

    def factors(self, scores: Floats, rows: Rows, delay: int, overlap: float) -> Floats:
        """Return each row's factor on the calibrated width (after Gibbs and Candes 2021).

        The rows are those of one series. A score above its row's factor is a miss. The `overlap`
        forecasts of one time miss together, and count as one.
        """
        known = np.searchsorted(rows.targets, rows.origins - delay, side="right").tolist()
        rate = self.rate / overlap
        factors, outcomes, drift, seen = [0.0] * len(rows), scores.tolist(), 0.0, 0
        for row in np.argsort(rows.origins, kind="stable").tolist():
            for earlier in range(seen, known[row]):
                if not math.isnan(outcomes[earlier]):
                    drift += rate * ((outcomes[earlier] > factors[earlier]) - (1 - self.level))
                    drift = min(max(drift, -_WIDEST_DRIFT), _WIDEST_DRIFT)
            seen = known[row]
            factors[row] = math.exp(drift)
        return np.array(factors)


INTERVALS = Registry(
    "intervals",
    Intervals,
    {
        "conformal": "windcli.forecasting.intervals:Conformal",
        "lube": "windcli.forecasting.leaves.lube:Lube",
        "constant": "windcli.forecasting.intervals:Constant",
    },
)
