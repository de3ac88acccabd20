"""The test period, and the fits that serve it."""

from collections.abc import Iterator
from itertools import chain, count, pairwise
from typing import Literal, Self

import numpy as np
import pandas as pd
from pydantic import Field, field_validator, model_validator

from windcli.core.durations import Steps, calendar_months, check_steps, count_steps
from windcli.core.errors import InputError, at_key
from windcli.core.settings import Settings
from windcli.datasets.clock import calendar_days
from windcli.datasets.record import Record

DEFAULT_TEST_SHARE = "0.2"


def _share(text: str) -> float | None:
    try:
        return float(text) if 0 < float(text) < 1 else None
    except ValueError:
        return None


class Split(Settings):
    """Which rows are tested, and how often the methods are fitted again."""

    test: str | None = Field(
        None,
        description="How much of the newest data to test on: a share, a number of rows or a "
        "duration. Default: 0.2.",
    )
    test_start: str | None = Field(
        None, description="Test from this time on. Use it in place of `test`."
    )
    refit: str | None = Field(
        None,
        description="Train again this often during the test: a number of rows, a duration, or "
        "calendar days or months as in `1d` or `1mo`.",
    )
    window: Steps | None = Field(
        None, description="Train on this much of the past at most. Default: all of it."
    )
    origins: Literal["every", "refit"] = Field(
        "every",
        description="`every` forecasts from every row. `refit` forecasts each whole period "
        "between refits from the row before it.",
    )

    @field_validator("test")
    @classmethod
    def _check_test(cls, text: str | None) -> str | None:
        if text is None or _share(text):
            return text
        try:
            return check_steps(text)
        except InputError:
            raise InputError(
                f"'{text}' is no test size. Give a share between 0 and 1, a row count, "
                "or a duration such as 30d."
            ) from None

    @field_validator("refit")
    @classmethod
    def _check_refit(cls, text: str | None) -> str | None:
        if text is None or text == "none":
            return None
        return text if calendar_months(text) else check_steps(text)

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        if self.test and self.test_start:
            raise InputError("give 'test' or 'test_start', not both.", ("test_start",))
        if self.origins == "refit" and not self.refit:
            raise InputError("'origins: refit' needs a period. Add 'refit: 1mo'.", ("origins",))
        return self

    def first_test_row(self, record: Record) -> int:
        with at_key("test_start" if self.test_start else "test"):
            test = self.test or DEFAULT_TEST_SHARE
            if self.test_start:
                first = record.position(self.test_start)
            elif share := _share(test):
                first = record.power_rows - max(1, round(share * record.power_rows))
            else:
                first = record.power_rows - count_steps(test, record.step)
            span = f"The data runs from {record.label(0)} to {record.label(len(record) - 1)}"
            if first <= 0:
                raise InputError(f"no rows are left to train on. {span}; test on less of it.")
            if np.isnan(record.values("power")[first:]).all():
                raise InputError(
                    f"the test period from {record.label(first)} is empty: it has no power value. "
                    f"{span}; start the test earlier."
                )
        return first

    def training(self, record: Record, cutoff: int) -> slice:
        """Return the target rows that a fit at the origin `cutoff` may learn from."""
        with at_key("window"):
            length = count_steps(self.window, record.step) if self.window else len(record)
        return slice(max(0, cutoff + 1 - length), max(0, cutoff + 1))

    def edges(self, record: Record, first: int) -> Iterator[int]:
        """Return the row `first`, and the first row of each later fit's period."""
        if self.refit is None:
            return iter((first, len(record)))
        months, days = calendar_months(self.refit), calendar_days(self.refit)
        with at_key("refit"):
            if months is None:
                rows = count_steps(self.refit, record.step)
                if days is None or not record.timezone:
                    return count(first, rows)
            if (clock := record.clock) is None:
                raise InputError("the data has no times, and so no months. Give a row count.")
        start = clock.local(np.array([first]))[0]
        later = (
            start + pd.DateOffset(months=n * (months or 0), days=n * (days or 0)) for n in count(1)
        )
        return chain([first], (int(clock.rows(pd.DatetimeIndex([time]))[0]) for time in later))

    def spans(self, record: Record) -> Iterator[tuple[int, int]]:
        """Yield the first row of each fit's period, and the row after its last."""
        for start, stop in pairwise(self.edges(record, self.first_test_row(record))):
            if start >= len(record) or start > record.power_rows:
                return
            yield start, stop
