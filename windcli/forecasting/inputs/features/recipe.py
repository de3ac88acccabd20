"""Which columns and sites the features read."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from datetime import timedelta
from typing import Self

import numpy as np

from windcli.core.arrays import Floats
from windcli.core.errors import InputError
from windcli.core.state import Stored
from windcli.datasets.names import is_wind_speed
from windcli.datasets.record import Record, take
from windcli.forecasting.inputs.settings import Inputs
from windcli.forecasting.known import KnownPanel, KnownSeries
from windcli.forecasting.rows import Rows

MAX_SITES = 12
MAX_SIGNALS = 6
MANY_ORIGINS = 3000
SEASON_SPAN = timedelta(days=350)
"""With a shorter training period, the test would meet a time of year that it never saw."""

Named = tuple[str, Floats]
Curve = list[list[float]]
Signal = list[str]
"""One column, or the eastward and northward components of a wind, which stand for its speed."""

_COMPARED_SITES, _SHORTLIST_ROWS = MAX_SITES + 4, 1000
"""Of more sites, a sample of the rows picks those that are compared on all rows."""

_CURVE_BINS, _LEAST_BIN_ROWS = 25, 4
_DAYS_FOR_HALF_A_CURVE = 120
"""It was chosen on GEFCom2012's second half of 2010."""

_COMPONENT_NAMES = {"u": "v", "U": "V", "east": "north", "East": "North", "zonal": "meridional"}
_REANALYSIS = re.compile("era5|merra|reanalysis", re.IGNORECASE)
_AIR_TEMPERATURE = re.compile(r"((air|ambient|outdoor|outside)[ _])?temp(erature)?\b", re.I)


@dataclass(frozen=True)
class Recipe(Stored):
    """In each list, what is closest to the target comes first."""

    power: bool
    season: bool
    past: list[Signal]
    past_directions: list[str]
    future: list[Signal]
    future_directions: list[str]
    concurrent: list[Signal]
    sites: dict[str, float]
    """The other series, each with the factor that brings its power to the size of this one's."""

    curve: Curve | None = None
    """For a fit of many leads: values of the first of `future`, and the mean power at each."""

    brief: bool = False
    """Whether the origins are so few that details of them would only name their day."""

    sources: list[tuple[Signal, Curve]] = field(default_factory=list)
    """With several sources of weather: the signal of each that tells most, and its `curve`."""

    own_curves: dict[str, Curve] = field(default_factory=dict)
    """In a global fit: the `curve` of each series that it has learned from, by its label."""

    def for_series(self, label: str) -> Self:
        return replace(self, curve=self.own_curves.get(label, self.curve))

    def implied_power(self, values: Floats) -> Floats:
        assert self.curve is not None
        return np.interp(values, self.curve[0], self.curve[1])

    def check(self, series: KnownSeries) -> None:
        """Refuse data that lacks a column that the model was trained on."""
        groups = [*self.past, self.past_directions, *self.future, self.future_directions]
        for column in (column for group in groups for column in group):
            if column not in series.record.columns:
                raise InputError(
                    f"the model was trained with the column '{column}', which the data lacks. "
                    "Add it, or fit again on data without it."
                )


def read(signal: Signal, column: Callable[[str], Floats]) -> Floats:
    return column(signal[0]) if len(signal) == 1 else np.hypot(*map(column, signal))


def title(signal: Signal) -> str:
    return signal[0] if len(signal) == 1 else f"speed({','.join(signal)})"


def choose_recipe(panel: KnownPanel, inputs: Inputs, rows: Rows, target: Floats) -> Recipe:
    """Choose the features from the values at these rows alone, so later data cannot change them."""
    record, joint = panel.record, panel.schedule.joint

    def at_origin(column: str) -> Floats:
        return panel.at_origins(column, rows)

    def at_target(column: str) -> Floats:
        return panel.at_targets(column, rows)

    def ranked(columns: Sequence[str], values: Callable[[str], Floats]) -> list[Signal]:
        signals = pair_components([name for name in columns if name not in record.directions])
        signals.sort(key=lambda signal: -_likeness(read(signal, values)[None], target)[0])
        return signals[:MAX_SIGNALS]

    def directions(columns: Sequence[str]) -> list[str]:
        return [column for column in columns if column in record.directions][:2]

    brief = joint and bool(inputs.future) and len(rows.distinct_origins()[0]) < MANY_ORIGINS
    found = _measured_weather(record, inputs) if inputs.lags and not brief else []
    past = [
        column
        for column in dict.fromkeys([*inputs.past, *found])
        if column not in {"power", *record.hindsight}
        and np.isfinite(at_origin(column)).mean() >= 0.5
    ]
    # Each series of a shared fit has other neighbours, which one model cannot tell apart.
    with_sites = len(panel.series) == 1 and (inputs.lags or inputs.future)
    future = ranked(inputs.future, at_target)
    of_sources = (
        ranked([name for name in inputs.future if record.sources.get(name) == source], at_target)
        for source in dict.fromkeys(record.sources.values())
    )
    best = [signals[0] for signals in of_sources if signals]
    curve, own_curves = None, {}
    if future and joint:
        main = read(future[0], at_target)
        curve = _curve(main, target)
        own_curves = _own_curves(panel, rows, main, target, curve) if panel.series[1:] else {}
    return Recipe(
        power=inputs.lags > 0,
        season=record.step is not None and int(np.ptp(rows.targets)) * record.step >= SEASON_SPAN,
        past=ranked(past, at_origin),
        past_directions=directions(past),
        future=future,
        future_directions=directions(inputs.future),
        concurrent=[pair for pair in ranked(inputs.concurrent, at_target) if len(pair) == 2],
        sites=_closest_sites(panel.series[0], rows) if with_sites else {},
        curve=curve,
        own_curves=own_curves,
        brief=brief,
        sources=[(own, _curve(read(own, at_target), target)) for own in best if best[1:]],
    )


def _curve(values: Floats, target: Floats) -> Curve:
    """Return the means of both in bins of equally many rows, and in smaller ones at the top.

    After a calm training period, those few rows are all that is known of strong wind.
    """
    bins = np.array_split(np.argsort(values, kind="stable"), min(_CURVE_BINS, len(values)))
    while len(bins[-1]) >= 2 * max(_LEAST_BIN_ROWS, len(values) // 500):
        bins[-1:] = np.array_split(bins[-1], 2)
    return [[float(each[rows].mean()) for rows in bins] for each in (values, target)]


def _own_curves(
    panel: KnownPanel, rows: Rows, values: Floats, target: Floats, shared: Curve
) -> dict[str, Curve]:
    """Return each series' curve, which departs further from the shared one the more days it has.

    A few days show only some of the winds, and the forecast's errors on just those days.
    """
    curves, (knots, power) = {}, shared
    for series, places, own in rows.by_series:
        at, found = _curve(values[places], target[places])
        departure = np.interp(knots, at, found - np.interp(at, knots, power))
        days = panel.record.days_in(len(np.unique(own.targets)))
        trusted = days / (days + _DAYS_FOR_HALF_A_CURVE) * departure
        curves[panel.series[series].label] = [knots, (power + trusted).tolist()]
    return curves


def pair_components(columns: Sequence[str]) -> list[Signal]:
    """Group the columns into signals. U100 and V100, or wind_u and wind_v, make a pair."""
    partners = {
        column: partner
        for column in columns
        for east, north in _COMPONENT_NAMES.items()
        for match in re.finditer(east, column)
        if (partner := column[: match.start()] + north + column[match.end() :]) in columns
    }
    return [
        [column, partners[column]] if column in partners else [column]
        for column in columns
        if column not in partners.values()
    ]


def target_wind(inputs: Inputs) -> Signal:
    """Return the wind at the target time: a speed, else the last pair of components, or nothing."""
    if inputs.target_wind_speed:
        return [inputs.target_wind_speed]
    pairs = [each for each in pair_components(inputs.future + inputs.concurrent) if len(each) == 2]
    return pairs[-1] if pairs else []


def _measured_weather(record: Record, inputs: Inputs) -> list[str]:
    return [
        column
        for column in record.columns
        if (is_wind_speed(column) or column in record.directions or _AIR_TEMPERATURE.match(column))
        and column not in inputs.future
        and not _REANALYSIS.search(column)
    ]


def _closest_sites(series: KnownSeries, rows: Rows) -> dict[str, float]:
    panel, sites = series.panel, np.arange(len(series.panel.sites))
    if len(sites) > _COMPARED_SITES:
        few = rows.targets[rows.sample(_SHORTLIST_ROWS)]
        likeness = _likeness(panel.site_power[:, few], series.outcomes(few))
        sites = np.argsort(-likeness, kind="stable")[:_COMPARED_SITES]
    own, found = series.outcomes(rows.targets), {}
    for name in sorted(panel.sites[site] for site in sites):
        power = take(panel.records[name].values("power"), rows.targets)
        both = np.isfinite(own) & np.isfinite(power)
        itself = panel.records[name] is series.as_read or np.array_equal(own[both], power[both])
        if both.mean() >= 0.5 and not itself:
            size = np.abs(power[both]).sum()
            factor = float(np.abs(own[both]).sum() / size) if size else 1.0
            found[name] = (_likeness(power[None], own)[0], factor)
    closest = sorted(found, key=lambda name: -found[name][0])[:MAX_SITES]
    return {name: found[name][1] for name in closest}


def _likeness(values: Floats, target: Floats) -> Floats:
    """Return the size of each row's correlation with the target, or 0 where there is none."""
    both = np.isfinite(values) & np.isfinite(target)
    counts = both.sum(axis=1, keepdims=True)
    known = (np.where(both, each, 0) for each in (values, target))
    left, right = (both * (k - k.sum(axis=1, keepdims=True) / counts.clip(1)) for k in known)
    spread = np.sqrt((left**2).sum(axis=1) * (right**2).sum(axis=1))
    measurable = (counts[:, 0] >= 3) & (spread > 0)
    return np.abs((left * right).sum(axis=1)) / np.where(measurable, spread, np.inf)
