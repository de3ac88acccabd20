"""A time for each row, as arrays."""

import re
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from windcli.core.arrays import NO_TIME, Floats, Indexes, Mask
from windcli.datasets.cells.table import Column, distinct

EPOCH = date(1970, 1, 1).toordinal()
_MOST_OFFSETS = 4


@dataclass(frozen=True)
class NumberedPeriods:
    """The times of rows that are numbered through each day, such as hours 1 to 24."""

    elapsed: Indexes
    """The time since midnight that each row's number stands for."""

    rest: int
    """The time from a row's stamp to the end of its period."""


@dataclass(frozen=True)
class Stamps:
    """The time of each row as the file writes it, with the file's hints about its zone."""

    times: Indexes
    """Microseconds since 1970, or NO_TIME."""

    in_utc: Mask
    """Rows that stated their offset. The others are as written."""

    zone: str | None = None
    """The zone that the file names for those others, or that a frame's times carry."""

    named_zone: str | None = None
    """The zone in the column's name or in a column of its own. It wins over a given one."""

    second: Mask | None = None
    """Rows with a mark that tells the two passes of a repeated hour apart."""

    count: NumberedPeriods | None = None

    closes_days: bool = False
    """Whether midnight is written as the last time of its day."""

    def __getitem__(self, rows: Mask | Indexes) -> "Stamps":
        return replace(
            self,
            times=self.times[rows],
            in_utc=self.in_utc[rows],
            second=None if self.second is None else self.second[rows],
            count=self.count and replace(self.count, elapsed=self.count.elapsed[rows]),
        )


def to_numbers(texts: Any) -> Floats:
    plain = pd.Series(texts, dtype="str").str.replace(",", ".")
    if plain.str.contains("[^ -~]").any():
        plain = plain.str.normalize("NFKC")
    numbers = pd.to_numeric(plain, errors="coerce").to_numpy(dtype=float, na_value=np.nan)
    return np.where(np.isinf(numbers), np.nan, numbers)


def column_numbers(column: Column) -> Floats:
    texts, codes = distinct(column)
    return to_numbers(texts)[codes]


def from_microseconds(microseconds: Floats, in_utc: bool = False) -> Stamps:
    known = np.abs(microseconds) < 2.5e17
    times = np.where(known, np.where(known, microseconds, 0).astype(np.int64), NO_TIME)
    return Stamps(times, np.full(len(times), in_utc))


def from_arrow(column: Any) -> Stamps:
    times = column.cast(pa.timestamp("us", column.type.tz), safe=False).cast(pa.int64())
    # Only the name of a region, as in Asia/Tokyo, is a farm's zone. UTC is how times are stored.
    zone = column.type.tz if re.fullmatch(r"(?!Etc/)\w+/.+", column.type.tz or "") else None
    in_utc = np.full(len(times), bool(column.type.tz))
    return Stamps(np.asarray(times.fill_null(NO_TIME)), in_utc, zone)


def stated_offsets(offsets: list[int | None]) -> tuple[Indexes, Mask]:
    # In `00:00-00:15`, what looks like an offset is the end of a range.
    if len(set(offsets)) > _MOST_OFFSETS:
        offsets = [None] * len(offsets)
    stated = np.array([offset is not None for offset in offsets])
    return np.array([offset or 0 for offset in offsets]), stated
