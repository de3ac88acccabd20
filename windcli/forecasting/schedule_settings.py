"""The `schedule` section of a config: when forecasts are issued, and for what."""

import re
from datetime import timedelta
from typing import Any, Literal, Self

from pydantic import Field, field_serializer, field_validator, model_validator

from windcli.core.durations import Steps, parse_duration
from windcli.core.errors import InputError, at_key
from windcli.core.settings import OneOrMore, Settings


class ScheduleSettings(Settings):
    """When forecasts are issued. The scores pool all leads."""

    at: OneOrMore[str] = Field(
        (),
        description='The times of day at which forecasts are issued, as in "09:00". They are in '
        "`dataset.timezone`.",
    )
    every: Steps | None = Field(
        None,
        description="Issue a forecast this often, in place of `at`: a number of rows or a "
        "duration. It counts from the last row before the test. Default: every row.",
    )
    target: OneOrMore[Literal["horizons", "rest_of_day", "next_day"]] = Field(
        ("horizons",),
        description="Which times each forecast covers: the `horizons`, the `rest_of_day` or the "
        "`next_day` in local time, or a list of these.",
    )
    delay: Steps | None = Field(
        None,
        description="How long a measurement takes to arrive. A forecast does not know the newer "
        "ones.",
    )

    @field_validator("at")
    @classmethod
    def _check_times(cls, times: tuple[str, ...]) -> tuple[str, ...]:
        for time in times:
            if not re.fullmatch(r"([01]?\d|2[0-3]):[0-5]\d(:00)?", time):
                raise InputError(f"'{time}' is no time of day. Write one as in \"09:00\".")
        return tuple(sorted({":".join(time.split(":")[:2]).zfill(5) for time in times}))

    @field_validator("target")
    @classmethod
    def _order_targets(cls, targets: tuple[str, ...]) -> tuple[str, ...]:
        if not targets:
            raise InputError("name a target, such as next_day.")
        return tuple(name for name in ("horizons", "rest_of_day", "next_day") if name in targets)

    @field_serializer("target")
    def _one_target_as_text(self, targets: tuple[str, ...]) -> str | list[str]:
        return list(targets) if targets[1:] else targets[0]

    @field_validator("delay", mode="before")
    @classmethod
    def _allow_no_delay(cls, value: Any) -> Any:
        return None if re.fullmatch(r"0+\s*[a-z]*", str(value)) else value

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        if self.at and self.every:
            raise InputError("give 'at' or 'every', not both.", ("every",))
        if self.next_day and not (self.at or self.every):
            raise InputError("say when tomorrow is forecast. Add 'at: \"09:00\"'.", ("target",))
        return self

    @property
    def next_day(self) -> bool:
        return "next_day" in self.target

    @property
    def by_day(self) -> bool:
        """Whether the leads follow from the local day, and so differ between origins."""
        return self.target != ("horizons",)

    @property
    def times_of_day(self) -> tuple[timedelta, ...]:
        return tuple(timedelta(hours=int(time[:2]), minutes=int(time[3:])) for time in self.at)

    def delay_rows(self, step: timedelta | None) -> int:
        """Rounded up: a row that has only partly arrived is not known."""
        if self.delay is None or self.delay.isdecimal():
            return int(self.delay or 0)
        with at_key("delay"):
            if step is None:
                raise InputError("the data has no times. Give the delay as a row count.")
        return -(-parse_duration(self.delay) // step)
