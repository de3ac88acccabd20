"""Which runs of a weather model are wanted, for which place, and when each became known."""

import re
from collections.abc import Sequence
from datetime import UTC, date, datetime, time, timedelta
from typing import Any, Literal

from pydantic import Field, ValidationError, field_validator

from windcli.core.errors import InputError
from windcli.core.settings import Settings, explain

DEFAULT_MODEL = "ecmwf_ifs"
RUN_HOURS = (0, 6, 12, 18)
FIRST_DAY = date(2024, 3, 14)
FIRST_DAY_OF_OTHERS = date(2026, 4, 2)
_MODEL_CHANGE = datetime(2026, 5, 12, 6, tzinfo=UTC)
_REANALYSIS = re.compile("era5|cerra|analysis|archive", re.IGNORECASE)
_SLOW_MODELS, _SLOW_DELAY = re.compile("graphcast|^bom_|^ukmo_", re.IGNORECASE), 10
USUAL_DELAY = 8


class ArchiveSettings(Settings):
    """What all the runs in one file have in common."""

    latitude: float = Field(ge=-90, le=90)
    longitude: float = Field(ge=-180, le=180)
    model: str = Field(pattern=r"^[A-Za-z0-9_]+$")
    cell: Literal["nearest", "land", "sea"]
    hours: int = Field(ge=1, le=384)
    delay: int = Field(ge=1, le=48)

    @field_validator("model")
    @classmethod
    def _is_a_forecast(cls, model: str) -> str:
        if _REANALYSIS.search(model):
            raise InputError(
                f"'{model}' is an analysis of the past, which looks ahead. Use {DEFAULT_MODEL}."
            )
        return model

    def issued(self, run: datetime) -> datetime:
        return run + timedelta(hours=self.delay)

    @property
    def slow(self) -> bool:
        """Whether the model is published later than most."""
        return bool(_SLOW_MODELS.search(self.model))

    @property
    def credit(self) -> str:
        source = "Weather data by Open-Meteo.com (https://open-meteo.com)"
        if self.model.lower().startswith("ukmo_"):
            return f"{source} from the UK Met Office, under CC BY-SA 4.0."
        return f"{source}, under CC BY 4.0."


def choose_settings(model: str, delay: int | None, **others: Any) -> ArchiveSettings:
    """Check the flags, and give the model its usual delay unless one is set."""
    # At best, ecmwf_ifs arrives 5:45 after its start, and ECMWF's open data 7:40 after it.
    usual = 7 if model == DEFAULT_MODEL else USUAL_DELAY
    usual = _SLOW_DELAY if _SLOW_MODELS.search(str(model)) else usual
    try:
        settings = ArchiveSettings(model=model, delay=usual if delay is None else delay, **others)
    except ValidationError as error:
        problem = explain(error)
        raise InputError(f"--{problem.key[0]}: {problem}", problem.key) from None
    if settings.hours <= settings.delay:
        raise InputError(
            f"--hours {settings.hours} ends before a run is known, {settings.delay} hours after "
            "its start. Ask for more hours."
        )
    return settings


def now() -> datetime:
    return datetime.now(UTC)


def known_runs(
    settings: ArchiveSettings, start: date | str, end: date | str | None, run_hours: Sequence[int]
) -> list[datetime]:
    """Return the runs of these days in UTC that have been issued by now, oldest first."""
    moment = now()
    first, last = _day(start, "--start"), _day(end or moment, "--end")
    if first < FIRST_DAY:
        raise InputError(
            f"--start {first} is before the archive, which begins on {FIRST_DAY}. Start there or "
            "later. For older power data, this service has no forecasts as they were issued."
        )
    if end and last < first:
        raise InputError(f"--end {last} is before --start {first}. Swap them.")
    if not run_hours or any(hour not in range(24) for hour in run_hours):
        raise InputError(f"--run-hour takes hours from 0 to 23, but got {list(run_hours)}.")
    days = (first + timedelta(days) for days in range((min(last, moment.date()) - first).days + 1))
    runs = (datetime.combine(day, time(hour), UTC) for day in days for hour in set(run_hours))
    known = sorted(run for run in runs if settings.issued(run) <= moment)
    if not known:
        raise InputError(
            f"no run from {first} on has been issued yet: each takes {settings.delay} hours. "
            "The dates are those of the runs, not of the days to forecast, so start earlier."
        )
    return known


def _day(value: date | str, flag: str) -> date:
    if isinstance(value, datetime):
        return (value.astimezone(UTC) if value.tzinfo else value).date()
    try:
        return date.fromisoformat(str(value))
    except ValueError:
        raise InputError(f"{flag} '{value}' is no date. Write it as 2025-01-31.") from None


def cautions(settings: ArchiveSettings, runs: Sequence[datetime]) -> list[str]:
    """Return what a user should know about the archive before these runs are fetched."""
    found = []
    if settings.slow and settings.delay < _SLOW_DELAY:
        found.append(
            f"{settings.model} takes up to {_SLOW_DELAY} hours to be published, so with --delay "
            f"{settings.delay} a backtest may look ahead."
        )
    if settings.model != DEFAULT_MODEL and runs[0].date() < FIRST_DAY_OF_OTHERS:
        found.append(
            f"most models but {DEFAULT_MODEL} are archived from {FIRST_DAY_OF_OTHERS} only."
        )
    if settings.model.startswith("ecmwf_ifs") and runs[0] < _MODEL_CHANGE <= runs[-1]:
        found.append(
            f"ECMWF changed its model on {_MODEL_CHANGE.date()}, so its errors may differ from "
            "then on."
        )
    return found
