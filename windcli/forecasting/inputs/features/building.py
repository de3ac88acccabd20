"""Choosing the features of a fit, and computing them."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from windcli.core.arrays import Floats, Indexes
from windcli.core.errors import InputError
from windcli.core.state import Stored
from windcli.datasets.record import Record
from windcli.forecasting.inputs.design import FADING_STEPS, Column, Design, Role
from windcli.forecasting.inputs.features import recent, runs, weather
from windcli.forecasting.inputs.features.recipe import Named, Recipe, choose_recipe
from windcli.forecasting.inputs.settings import Inputs
from windcli.forecasting.known import KnownPanel, KnownSeries
from windcli.forecasting.rows import Rows
from windcli.forecasting.schedule import Schedule

_SECONDS_PER_DAY = 86_400
_DAYS_PER_YEAR = 365.25

Feature = tuple[Column, Floats]


@dataclass(frozen=True)
class Features(Stored):
    """The features that a fit uses."""

    recipe: Recipe
    means: dict[str, float]
    """Each feature's training mean, which stands in where it is unknown."""

    @classmethod
    def fit(
        cls, panel: KnownPanel, inputs: Inputs, design: Design, target: Floats
    ) -> tuple[Self, Design]:
        """Choose the features that add something to a design, and return it with them."""
        recipe = choose_recipe(panel, inputs, design.rows, target)
        seen = {hash(values.tobytes()) for values in design.values.T}
        means, found = {}, {}
        for column, values in _computed(panel, inputs, recipe, design.rows, training=True):
            known, content = values[np.isfinite(values)], hash(values.tobytes())
            if 2 * len(known) >= len(values) and np.ptp(known) > 0 and content not in seen:
                means[column.name], found[column.name] = float(known.mean()), (column, values)
                seen.add(content)
        chosen = cls(recipe, means)
        return chosen, chosen._appended(design, (found.popitem()[1] for _ in range(len(found))))

    def extend(self, panel: KnownPanel, inputs: Inputs, design: Design) -> Design:
        return self._appended(design, _computed(panel, inputs, self.recipe, design.rows, False))

    def _appended(self, design: Design, features: Iterator[Feature]) -> Design:
        width = len(design.columns)
        places = {name: place for place, name in enumerate(self.means, width)}
        values = np.empty((len(design.rows), width + len(places)), order="F")
        values[:, :width], columns = design.values, dict(enumerate(design.columns))
        for column, own in features:
            if (place := places.pop(column.name, None)) is not None:
                values[:, place] = np.where(np.isfinite(own), own, self.means[column.name])
                columns[place] = column
        if places:
            raise InputError(
                f"the model needs the feature '{next(iter(places))}', which this data does not "
                "give. Use data of the form that it was trained on, or fit it again."
            )
        ordered = tuple(columns[place] for place in sorted(columns))
        return replace(design, values=np.ascontiguousarray(values), columns=ordered)


def feature_rows(record: Record, inputs: Inputs) -> int:
    """Return how many rows up to an origin the features read."""
    rows = recent.LONGEST_WINDOW if inputs.lags or inputs.past else 1
    return max(rows, weather.FARTHEST_HOUR * weather.rows_per_hour(record) * bool(inputs.future))


def _computed(
    panel: KnownPanel, inputs: Inputs, recipe: Recipe, rows: Rows, training: bool
) -> Iterator[Feature]:
    """Yield each feature, with NaN where it is unknown."""
    each_series = [
        _of_series(series, panel.schedule, inputs, recipe, own, training)
        for series, own in panel.each(rows)
    ]
    for parts in zip(*each_series, strict=True):
        yield parts[0][0], rows.assembled([values for _, values in parts])


def _of_series(
    series: KnownSeries,
    schedule: Schedule,
    inputs: Inputs,
    recipe: Recipe,
    rows: Rows,
    training: bool,
) -> Iterator[Feature]:
    recipe.check(series)
    recipe = recipe.for_series(series.label)
    record = series.record
    yield from _as(Role.CALENDAR, _calendar(record, recipe, rows))
    origins, places = np.unique(rows.origins, return_inverse=True)
    yield from ((column, values[places]) for column, values in _at_origins(series, recipe, origins))
    # Without times of issue, weather beyond the last target may have come after the origin.
    if recipe.curve and set(inputs.future) <= set(record.runs):
        last = rows.targets + weather.FARTHEST_HOUR * weather.rows_per_hour(record)
    else:
        last = schedule.last_targets(rows.origins)
        last = np.minimum(last, rows.targets.max()) if training else last
    around = weather.WeatherAround(series, rows, last)
    yield from _as(Role.WEATHER, weather.weather_features(around, recipe))
    if recipe.future:
        yield from _as(Role.REGION, weather.region_features(around, recipe))
        yield from _as(Role.WEATHER, runs.agreement_features(around, recipe))
    if recipe.curve:
        yield from _as(Role.CURVE, runs.curve_features(around, recipe))
        yield from _as(Role.REGION, runs.gradient_features(around, recipe))
        yield from _as(Role.EARLIER_RUNS, runs.run_features(record, recipe, rows))
    if recipe.curve and recipe.power:
        yield from _as(Role.POWER, runs.miss_features(series, recipe, around, rows.origins))
    if schedule.kind == "period" and recipe.power:
        power = series.at_origins("power", rows.origins)
        for steps in FADING_STEPS:
            share = np.exp(-rows.leads / steps)
            yield Column(Role.FADE, f"fade({steps})"), share
            yield Column(Role.FADED_POWER, f"fade({steps})*power"), share * power


def _at_origins(series: KnownSeries, recipe: Recipe, origins: Indexes) -> Iterator[Feature]:
    if recipe.power and recipe.brief:
        yield from _as(Role.POWER, recent.level_features(series.arrived("power"), origins))
    elif recipe.power:
        yield from _as(Role.POWER, recent.power_features(series.arrived("power"), origins))
        yield from _as(Role.OTHER_POWER, recent.site_features(series, recipe, origins))
    yield from _as(Role.MEASURED, recent.measured_features(series, recipe, origins))


def _as(role: Role, features: Iterator[Named]) -> Iterator[Feature]:
    return ((Column(role, name), values) for name, values in features)


def _calendar(record: Record, recipe: Recipe, rows: Rows) -> Iterator[Named]:
    if record.step is None:
        return
    seconds = record.ends(rows.targets).astype("datetime64[s]").astype(np.int64)
    share = seconds % _SECONDS_PER_DAY / _SECONDS_PER_DAY
    yield "hour", 24 * share
    for cycles in (1, 2):
        yield f"sin({cycles}*day)", np.sin(2 * np.pi * cycles * share)
        yield f"cos({cycles}*day)", np.cos(2 * np.pi * cycles * share)
    if recipe.season:
        angle = 2 * np.pi * seconds / (_DAYS_PER_YEAR * _SECONDS_PER_DAY)
        yield "sin(year)", np.sin(angle)
        yield "cos(year)", np.cos(angle)
