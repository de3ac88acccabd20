"""What a user says about a file of forecasts."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from windcli.core.errors import InputError
from windcli.datasets.settings import FileSettings


@dataclass(frozen=True)
class Request:
    file: FileSettings
    actual: str | None = None
    origin: str | None = None
    methods: Sequence[str] = ()
    look_ahead: Sequence[str] = ()
    horizon: str | None = None
    capacity: float | None = None
    level: float | None = None
    unit: str | None = None

    def __post_init__(self) -> None:
        if self.capacity is not None and not 0 < self.capacity < math.inf:
            raise InputError(f"--capacity {self.capacity:g}: give a power above zero.")
        if self.level is not None and not 0 < self.level < 1:
            raise InputError(f"--level {self.level:g}: give a share between 0 and 1, as in 0.9.")
