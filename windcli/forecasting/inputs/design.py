"""The inputs of a set of forecasts as a matrix, in which each column has a name and a role."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from typing import NamedTuple, Self

import numpy as np

from windcli.core.arrays import Floats, Indexes, Mask
from windcli.datasets.record import Record
from windcli.forecasting.inputs.settings import Inputs
from windcli.forecasting.known import KnownPanel
from windcli.forecasting.rows import Rows, Selection

FADING_STEPS = (3, 12, 48)


class Role(Enum):
    """What a column is about. It follows from how the column was made, and never from its name."""

    POWER = auto()
    OTHER_POWER = auto()
    MEASURED = auto()
    WEATHER = auto()
    CURVE = auto()
    EARLIER_RUNS = auto()
    REGION = auto()
    CALENDAR = auto()
    LEAD = auto()
    FADE = auto()
    FADED_POWER = auto()


OF_LEAD = (Role.LEAD, Role.FADE, Role.FADED_POWER)


class Column(NamedTuple):
    role: Role
    name: str
    """It is for people to read, and need not be unique."""


@dataclass(frozen=True)
class Design:
    """The inputs as (rows, columns). Lags come newest first."""

    values: Floats
    columns: tuple[Column, ...]
    rows: Rows
    now: Floats
    """The value at the origin of what is forecast: the power, or one component."""

    channels: tuple[tuple[int, ...], ...] = ()
    """The places of the lags of the power or of each component, then of equally long others."""

    @classmethod
    def of(cls, columns: dict[Column, Floats], rows: Rows, now: Floats) -> Self:
        return cls(np.column_stack(list(columns.values())), tuple(columns), rows, now)

    def __getitem__(self, selection: Selection) -> Self:
        values, rows, now = self.values[selection], self.rows[selection], self.now[selection]
        return replace(self, values=values, rows=rows, now=now)

    def usable(self) -> Mask:
        """Return which rows lack no input."""
        return np.isfinite(self.values).min(axis=1)

    def having(self, *roles: Role) -> Mask:
        return np.array([column.role in roles for column in self.columns])

    def sequence(self) -> Floats:
        """Return the history as (rows, steps, channels), oldest first."""
        return self.values[:, np.array(self.channels).T[::-1]]

    def others(self) -> Floats:
        """Return the columns that are no part of the `sequence`."""
        return np.delete(self.values, np.ravel(self.channels), axis=1)

    def by_origin(self, lead: int) -> tuple[Self, Indexes]:
        """Return a row for each origin, without the inputs of its lead, and each row's place."""
        first, places = self.rows.distinct_origins()
        own, kept = self[first], ~self.having(*OF_LEAD)
        columns = tuple(column for column, keep in zip(self.columns, kept, strict=True) if keep)
        rows = replace(own.rows, targets=own.rows.origins + lead)
        return replace(own, values=own.values[:, kept], columns=columns, rows=rows), places


def lag_design(panel: KnownPanel, inputs: Inputs, rows: Rows) -> Design:
    """Build the inputs: the target's lags, the `past` columns, the weather and the lead."""
    record, schedule, now = panel.record, panel.schedule, panel.now(rows)
    columns: dict[Column, Floats] = {}
    channels: list[Sequence[Column]] = []
    for name, lags in _target_lags(panel, inputs.lags, rows):
        columns |= (own := _lag_columns(Role.POWER, name, lags))
        channels.append(list(own))
    for name in inputs.past:
        role = Role.POWER if name == "power" else Role.MEASURED
        parts = [
            series.lags(name, own.origins, inputs.past_lags) for series, own in panel.each(rows)
        ]
        lags = rows.assembled(parts)
        columns |= (own := _as_numbers(record, name, _lag_columns(role, name, lags)))
        if name != "power" and inputs.past_lags == inputs.lags:
            width = len(own) // inputs.lags
            channels += [list(own)[first::width] for first in range(width)]
    for name in inputs.future + inputs.concurrent:
        weather = {Column(Role.WEATHER, name): panel.at_targets(name, rows)}
        columns |= _as_numbers(record, name, weather)
    if schedule.kind != "direct" and (inputs.lags or inputs.past):
        columns[Column(Role.LEAD, "log(lead)")] = np.log(rows.leads)
    if schedule.joint and inputs.lags:
        # With these, even a linear model can let the newest value count less at longer leads.
        for steps in FADING_STEPS:
            share = np.exp((schedule.leads[0] - rows.leads) / steps)
            columns[Column(Role.FADE, f"fade({steps})")] = share
            columns[Column(Role.FADED_POWER, f"fade({steps})*now")] = share * now
    places = {column: place for place, column in enumerate(columns)}
    indexes = tuple(tuple(places[column] for column in channel) for channel in channels)
    return replace(Design.of(columns, rows, now), channels=indexes)


def _target_lags(panel: KnownPanel, count: int, rows: Rows) -> Iterator[tuple[str, Floats]]:
    parts = [panel.target.lags(series, own.origins, count) for series, own in panel.each(rows)]
    for name in parts[0] if count else ():
        yield name, rows.assembled([part[name] for part in parts])


def _lag_columns(role: Role, name: str, lags: Floats) -> dict[Column, Floats]:
    """Name the lags: `name[0]` is the value at the origin, `name[-1]` the one before, and so on."""
    return {Column(role, f"{name}[{-lag}]"): values for lag, values in enumerate(lags.T)}


def _as_numbers(record: Record, name: str, columns: dict[Column, Floats]) -> dict[Column, Floats]:
    """Replace a direction with its sine and its cosine."""
    if name not in record.directions:
        return columns
    return {
        Column(column.role, f"{turn.__name__}({column.name})"): turn(np.radians(values))
        for column, values in columns.items()
        for turn in (np.sin, np.cos)
    }
