"""The table that is sent on: one row for each series and delivery period."""

import math
from dataclasses import dataclass
from datetime import timedelta
from itertools import pairwise

import numpy as np
import pandas as pd

from windcli.core.durations import format_duration, parse_duration
from windcli.core.errors import InputError
from windcli.datasets import units
from windcli.datasets.record import Record
from windcli.results.forecast_table import quantile_columns
from windcli.workflows.live.splitting import split_smoothly

FIRST_COLUMNS = ["series", "period_start", "period_end", "forecast"]
_HOUR, _DAY, _TICK = timedelta(hours=1), timedelta(days=1), timedelta(microseconds=1)
_MOST_PARTS = 3600


@dataclass(frozen=True)
class Delivery:
    """What the receiver wants, and what the model may not know about its own data."""

    step: str | None = None
    unit: str | None = None
    stamps: str | None = None
    power_unit: str | None = None

    def __post_init__(self) -> None:
        if self.step and _DAY % parse_duration(self.step):
            raise InputError(f"--step {self.step} does not divide a day. Give one such as 15min.")
        for flag, unit in (("--unit", self.unit), ("--power-unit", self.power_unit)):
            # A small m means milli, so the case of a unit is not guessed.
            if unit is not None and not units.is_known(unit):
                raise InputError(f"{flag}: '{unit}' is no unit. Give kW, MW, GW, kWh, MWh or GWh.")
        if self.stamps not in (None, "start", "end"):
            raise InputError(f"--stamps: '{self.stamps}' is neither 'start' nor 'end'.")

    def table(self, forecasts: pd.DataFrame, record: Record) -> tuple[pd.DataFrame, list[str]]:
        """Return the delivery for a forecast table from one origin, and notes on it."""
        if record.step is None:
            raise InputError("the data has no times, and so no delivery periods. Use --out.")
        step = parse_duration(self.step) if self.step else record.step
        rows = forecasts.assign(
            period_start=self._starts(forecasts["time"], record),
            bid=forecasts.get("bid", forecasts["forecast"]).fillna(forecasts["forecast"]),
            source=forecasts.get("source", forecasts["method"]),
        )
        band = [name for name in ("lower", "upper") if name in rows]
        numbers = ["forecast", *band, *quantile_columns(rows), "bid"]
        stretches = [
            _at_step(stretch, numbers, record.step, step if self.step else None)
            for _, own in rows.groupby("case", sort=False)
            for stretch in _stretches(own, record.step)
        ]
        table = pd.concat(stretches, ignore_index=True)
        if table.empty:
            raise InputError(
                f"the forecast fills no whole period of {self.step}. Give a shorter --step."
            )
        lengths = table["period_end"] - table["period_start"]
        table[numbers] = table[numbers].mul(self._factors(record, lengths / _HOUR), axis=0)
        notes = []
        if left_out := (len(rows) * record.step - lengths.sum()).to_pytimedelta():
            notes.append(
                f"The delivery leaves out {format_duration(left_out)} of the forecast, which fill "
                f"no whole period of {self.step}."
            )
        if self.stamps == "end" and not record.stamped:
            notes.append(
                "The model counts a day's rows by their times, so with --stamps end its day "
                "starts one period before midnight. Set dataset.stamps and fit again to mend that."
            )
        if not record.timezone:
            notes.append("The delivery's times have no offset. For one, set dataset.timezone.")
        if step != record.step and not (record.unit or self.power_unit):
            notes.append("The power's unit is not known, so it is delivered as a mean power.")
        if step > record.step and len(numbers) > 2:
            notes.append("A longer period's quantiles are the means of those of its parts.")
        return table, notes

    def _starts(self, times: pd.Series, record: Record) -> pd.Series:
        if not (edge := record.stamped or self.stamps):
            raise InputError(
                "the model does not know whether the data's times start or end their periods. "
                "Add --stamps start or --stamps end, or set dataset.stamps and fit again."
            )
        if self.stamps not in (None, edge):
            raise InputError(f"the data's times are the {edge}s of periods. Drop --stamps.")
        starts = times if edge == "start" else times - record.step
        return starts.dt.tz_convert(record.timezone) if record.timezone else starts

    def _factors(self, record: Record, hours: pd.Series) -> pd.Series | float:
        """Return the factors from the data's unit to that of the delivery.

        An energy in the data is that of one row of its file, before any resampling.
        """
        known = record.unit if units.is_known(record.unit) else ""
        if known and self.power_unit not in (None, known):
            raise InputError(f"the model's power is in {known}. Drop --power-unit.")
        if not (own := known or self.power_unit):
            if self.unit:
                raise InputError(
                    f"the power's unit is {repr(record.unit) if record.unit else 'not known'}, so "
                    f"it cannot be turned into {self.unit}. State it, as in --power-unit kW, or "
                    "set dataset.unit and fit again."
                )
            return 1.0
        wanted, file_step = self.unit or own, getattr(record.read_with, "step", None)
        row = parse_duration(file_step) if file_step else record.step
        hourly = units.factor(own, row, wanted, _HOUR)
        return hourly * hours if wanted.endswith("h") else hourly


def _stretches(rows: pd.DataFrame, step: timedelta) -> list[pd.DataFrame]:
    """Cut a series' rows where periods do not follow one another, as with horizons 1 and 6."""
    rows = rows.sort_values("period_start")
    return [own for _, own in rows.groupby((rows["period_start"].diff() != step).cumsum())]


def _at_step(
    rows: pd.DataFrame, numbers: list[str], own_step: timedelta, step: timedelta | None
) -> pd.DataFrame:
    """Split the periods into parts that both steps share, and join those as `step` asks."""
    first = rows["period_start"].iloc[0]
    since_midnight = (wall := first.tz_localize(None)) - wall.normalize()
    spans = (own_step, step, since_midnight) if step else (own_step,)
    part = _TICK * math.gcd(*(span // _TICK for span in spans))
    if (parts := own_step // part) > _MOST_PARTS:
        raise InputError(f"--step cuts each forecast into {parts:,} parts. Give a longer one.")
    capacity = rows["capacity"].fillna(np.inf).to_numpy()
    values = split_smoothly(rows[numbers].to_numpy(dtype=float), parts, capacity)
    # With one more part at each end, it shows whether the outer periods are whole.
    starts = pd.date_range(first - part, periods=len(values) + 2, freq=pd.Timedelta(part))
    edges = np.arange(len(values) + 1)
    if step:
        edges = np.flatnonzero(np.diff(_periods(starts, step).asi8))
    spanned = [slice(start, stop) for start, stop in pairwise(edges)]
    sources = np.repeat(rows["source"].to_numpy(), parts)
    means = np.reshape([values[span].mean(axis=0) for span in spanned], (-1, len(numbers)))
    return pd.DataFrame(
        {
            "series": rows["case"].iloc[0],
            "period_start": starts[edges[:-1] + 1],
            "period_end": starts[edges[1:] + 1],
            **dict(zip(numbers, means.T, strict=True)),
            "source": [", ".join(dict.fromkeys(sources[span])) for span in spanned],
        }
    )


def _periods(times: pd.DatetimeIndex, step: timedelta) -> pd.DatetimeIndex:
    """Name each time's period by its start on the local clock, so a day may have 23 or 25 hours."""
    wall = times.tz_localize(None)
    starts = wall.floor(pd.Timedelta(step))
    # The hour that a change of clock repeats has periods of its own.
    return starts if _HOUR % step else times - (wall - starts)
