"""What the service is asked for one run, and what its reply must look like."""

import re
from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np
import pandas as pd
from pydantic import BaseModel, ConfigDict, NaiveDatetime, ValidationError

from windcli.core.arrays import Floats
from windcli.workflows.weather.runs import ArchiveSettings


class Variable(NamedTuple):
    unit: str
    lowest: float
    highest: float


_SPEED, _DIRECTION = Variable("m/s", 0, 200), Variable("°", 0, 360)
# The service counts a request for more than ten variables as more than one.
VARIABLES = {
    **{f"wind_speed_{height}m": _SPEED for height in (10, 100, 200)},
    **{f"wind_direction_{height}m": _DIRECTION for height in (10, 100, 200)},
    "wind_gusts_10m": _SPEED,
    "temperature_2m": Variable("°C", -100, 70),
    "pressure_msl": Variable("hPa", 800, 1150),
}
_LONGEST_RUN = timedelta(days=17)
_STREAM_FAILURE = "Unexpected error while streaming data"


class BrokenReplyError(Exception):
    """The reply is no whole JSON document. Asking again may help."""


class WrongReplyError(Exception):
    """The reply is whole, but not what was asked for."""


class _Hourly(BaseModel):
    model_config = ConfigDict(strict=True, extra="allow")

    time: list[NaiveDatetime]
    __pydantic_extra__: dict[str, list[float | None]]


class _Reply(BaseModel):
    utc_offset_seconds: int = 0
    hourly_units: dict[str, str]
    hourly: _Hourly


class _Refusal(BaseModel):
    reason: str


def query(settings: ArchiveSettings, run: datetime) -> dict[str, str]:
    return {
        "latitude": np.format_float_positional(settings.latitude, trim="-"),
        "longitude": np.format_float_positional(settings.longitude, trim="-"),
        "models": settings.model,
        "run": f"{run:%Y-%m-%dT%H:%M}",
        "hourly": ",".join(VARIABLES),
        "forecast_hours": str(settings.hours),
        "wind_speed_unit": "ms",
        "cell_selection": settings.cell,
    }


def stated_reason(body: bytes) -> str:
    """Return why the service refused or broke off, in its own words, or ''."""
    try:
        return _Refusal.model_validate_json(body).reason
    except ValidationError:
        _, failure, cause = body.decode(errors="replace").partition(_STREAM_FAILURE)
        return failure + cause


def says_not_archived(reason: str) -> bool:
    """Match `The requested model run is not available`, or `modelRunUnavailable` in a stream."""
    lacking = re.search(r"not (available|archived|found|in )|unavailable|no data", reason, re.I)
    return bool(lacking and re.search(r"\brun\b|modelRun", reason, re.I))


def read_run(body: bytes, settings: ArchiveSettings, run: datetime) -> pd.DataFrame:
    """Return the run's hours that have any value, as `issued`, `time` and the variables."""
    try:
        reply = _Reply.model_validate_json(body)
    except ValidationError as error:
        first = error.errors()[0]
        if first["type"] == "json_invalid":
            raise BrokenReplyError from None
        place = ".".join(map(str, first["loc"])) or "the whole"
        raise WrongReplyError(f"has another form than expected at '{place}'") from None
    if reply.utc_offset_seconds:
        raise WrongReplyError("has times that are not in UTC")
    times = pd.DatetimeIndex(reply.hourly.time, tz="UTC")
    if (times[1:] - times[:-1] != timedelta(hours=1)).any():
        raise WrongReplyError("has times that are not one hour apart")
    table = pd.DataFrame({name: _values(reply, name) for name in VARIABLES}, times)
    table = table.dropna(how="all")
    if not all((table.index >= run) & (table.index < run + _LONGEST_RUN)):
        raise WrongReplyError("has values for times that this run cannot cover")
    # The service's times begin at the run's start. A later run under this name would look ahead.
    if len(table) and times[0] > run + timedelta(hours=1):
        raise WrongReplyError(f"begins at {times[0]:%Y-%m-%d %H:%M}, so it is of another run")
    table = table.rename_axis("time").reset_index()
    table.insert(0, "issued", pd.Timestamp(settings.issued(run)))
    return table


def _values(reply: _Reply, name: str) -> Floats:
    listed, variable = (reply.hourly.model_extra or {}).get(name), VARIABLES[name]
    if listed is None or len(listed) != len(reply.hourly.time):
        raise WrongReplyError(f"lacks a value of {name} for each time")
    values = np.array(listed, float)
    # A variable that the model does not have comes as nulls, in the unit 'undefined'.
    if not np.isnan(values).all() and (unit := reply.hourly_units.get(name)) != variable.unit:
        raise WrongReplyError(f"gives {name} in '{unit}', not in {variable.unit}")
    if (wrong := (values < variable.lowest) | (values > variable.highest)).any():
        raise WrongReplyError(f"has an impossible {name} of {values[wrong][0]:g} {variable.unit}")
    return values
