"""One setting of a space: from a share between 0 and 1 to its value, and back."""

import math
from dataclasses import dataclass
from typing import Any

_STEPS = 1000
"""A real number is rounded to about one part in this many of its range, so that it reads well."""


@dataclass(frozen=True)
class Choices:
    values: list[Any]

    @property
    def count(self) -> float:
        return len(self.values)

    @property
    def examples(self) -> list[Any]:
        """Every choice; numbers from the least to the greatest."""
        try:
            return sorted(self.values, key=float)
        except (TypeError, ValueError):
            return self.values

    @property
    def shares(self) -> list[float]:
        """One for each value."""
        return [(place + 0.5) / len(self.values) for place in range(len(self.values))]

    def value(self, share: float) -> Any:
        return self.values[min(int(share * len(self.values)), len(self.values) - 1)]


@dataclass(frozen=True)
class Range:
    low: float
    high: float
    log: bool
    whole: bool = False

    @property
    def count(self) -> float:
        return self.high - self.low + 1 if self.whole else math.inf

    @property
    def examples(self) -> list[Any]:
        return [self.low, self.high]

    @property
    def shares(self) -> list[float]:
        """One for each whole number."""
        return [self.share(number) for number in range(int(self.low), int(self.high) + 1)]

    def value(self, share: float) -> float:
        start, stop = self._ends()
        scaled = start + share * (stop - start)
        number = math.exp(scaled) if self.log else scaled
        if self.whole:
            return int(min(max(round(number), self.low), self.high))
        if share in (0, 1):
            return float(self.high if share else self.low)
        step = (stop - start) * (number if self.log else 1) / _STEPS
        return float(min(max(round(number, -math.floor(math.log10(step))), self.low), self.high))

    def share(self, number: float) -> float:
        start, stop = self._ends()
        return ((math.log(number) if self.log else number) - start) / (stop - start)

    def _ends(self) -> tuple[float, float]:
        """Return the range, widened so that the outer whole numbers get an equal stretch."""
        low, high = self.low - self.whole / 2, self.high + self.whole / 2
        return (math.log(low), math.log(high)) if self.log else (low, high)
