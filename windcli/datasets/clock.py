"""The rows of a grid as times, in UTC and on the local clock, and back."""

from dataclasses import dataclass
from datetime import timedelta
from typing import Literal

import numpy as np
import pandas as pd

from windcli.core.arrays import Indexes
from windcli.core.durations import parse_duration

DAY = timedelta(days=1)

Edge = Literal["start", "end"]
"""The edge of its period that a row's time names."""


@dataclass(frozen=True)
class Clock:
    """Converts between the rows of a grid and local times."""

    start: pd.Timestamp
    """The end of row 0: in UTC if there is a zone, else as written."""

    step: timedelta
    zone: str | None
    periods: bool = False
    """Whether the rows are known to be periods. If not, a row belongs to the day of its stamp."""

    def local(self, rows: Indexes) -> pd.DatetimeIndex:
        """Return the local time at which each row ends."""
        stamps = np.datetime64(self.start, "us") + rows * np.timedelta64(self.step, "us")
        times = pd.DatetimeIndex(stamps)
        if self.zone is None:
            return times
        return times.tz_localize("UTC").tz_convert(self.zone).tz_localize(None)

    def rows(self, local: pd.DatetimeIndex) -> Indexes:
        """Return the first row at or after each local time.

        A time that a change of clock repeats is the first of the two. One that it skips is the
        moment of the change.
        """
        if self.zone:
            first = np.ones(len(local), dtype=bool)
            zoned = local.tz_localize(self.zone, ambiguous=first, nonexistent="shift_forward")
            local = zoned.tz_convert(None)
        before = np.datetime64(self.start, "us") - local.to_numpy("datetime64[us]")
        return -(before // np.timedelta64(self.step, "us"))

    def next_days(self, origins: Indexes) -> tuple[Indexes, Indexes]:
        """Return the first row of the local day after each origin's, and of the day after that."""
        today = self.local(origins).normalize()
        return self.rows(today + DAY) + self.periods, self.rows(today + 2 * DAY) + self.periods


def calendar_days(text: str) -> int | None:
    """Return the days in `2d` or `1w`, and None for `48h`, which no change of clock lengthens."""
    if not text.lower().endswith(("d", "day", "days", "w", "week", "weeks")):
        return None
    days, rest = divmod(parse_duration(text), DAY)
    return None if rest else days
