"""What the audit of a program found."""

import math
from dataclasses import dataclass, field
from datetime import timedelta
from typing import Literal

Cause = Literal[
    "target_time", "power_at_target", "smoothing", "shuffled_split", "statistic", "whole_series"
]


@dataclass(frozen=True)
class ProgramVerdict:
    """What the experiment found for one column of forecasts. Steps are those of the data."""

    method: str
    passed: bool
    scatter: float
    """The greatest root mean square difference between two runs on the same data."""

    smallest_move: float
    """A leak that moves the forecasts by less than about this could have gone unseen."""

    forecasts: int = 0
    horizons: tuple[int, int] = (0, 0)
    """The shortest and the longest."""

    rmse: float = math.nan
    skill: float = math.nan
    unit: str = ""
    capacity: float | None = None
    columns: tuple[str, ...] = ()
    """The columns whose later values each move the forecasts."""

    among: tuple[str, ...] = ()
    """More columns that may do so, and were not told apart."""

    steps_ahead: int = 0
    """How far after its origin a forecast was seen to look."""

    unbounded: bool = False
    """Whether the oldest forecasts moved too, so that the program may look further still."""

    amount: float = 0.0
    """The greatest move of a forecast, under this `change` of the values after this `cut`."""

    change: str | None = None
    cut: str | None = None
    cause: Cause | None = None
    """The kind of leak of which this pattern is typical."""


@dataclass(frozen=True)
class ProgramAudit:
    program: str
    data: str
    step: timedelta | None
    period: str
    cuts: list[str]
    runs: int
    verdicts: list[ProgramVerdict]
    changed: list[str]
    trusted: list[str]
    """The columns that are taken as known ahead, and that the experiment leaves as they are."""

    notes: list[str]
    checksums: dict[str, str] = field(default_factory=dict)
    """The SHA-256 of the data, and of each file that the command names."""

    @property
    def passed(self) -> bool:
        return all(verdict.passed for verdict in self.verdicts)
