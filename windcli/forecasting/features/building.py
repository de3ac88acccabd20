"""Adding features to a design."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass, replace

import numpy as np

from windcli.core.arrays import Floats
from windcli.core.errors import InputError
from windcli.core.state import State
from windcli.datasets.record import Record
from windcli.forecasting.features.recent import recent_features
from windcli.forecasting.features.recipe import Named, Recipe, choose_recipe
from windcli.forecasting.features.weather import weather_features
from windcli.forecasting.inputs import Design, Inputs
from windcli.forecasting.rows import Reach, Rows
from windcli.forecasting.source import Source

_FADING_STEPS = (3, 12, 48)
_SECONDS_PER_DAY = 86_400
_DAYS_PER_YEAR = 365.25


@dataclass(frozen=True)
class Features:
    """What the features of a design are made from."""

    source: Source
    inputs: Inputs
    reach: Reach

    def compute(self, recipe: Recipe, rows: Rows, training: bool) -> Iterator[Named]:
        """Each feature, NaN where it is unknown."""
        record = self.source.record
        recipe.check(record)
        yield from _calendar(record, recipe, rows)
        yield from recent_features(self.source, recipe, rows.origins)
        # Weather forecasts beyond the reach may have been issued after the origin.
        last = rows.origins + self.reach.steps
        if training:
            last = np.minimum(last, rows.targets.max())
        yield from weather_features(record, recipe, rows, last)
        if self.reach.pooled and recipe.power:
            for steps in _FADING_STEPS:
                share = np.exp((rows.origins - rows.targets) / steps)
                yield f"fade({steps})", share
                yield f"fade({steps})*power", share * self.source.origin_power(rows.origins)


def choose_features(design: Design, target: Floats) -> State | None:
    """The recipe, and the name and mean of each feature that varies in these training rows."""
    if (features := design.features) is None:
        return None
    recipe = choose_recipe(features.source, features.inputs, design.rows, target)
    seen = {hash(values.tobytes()) for values in design.values.T}
    means = {}
    for name, values in features.compute(recipe, design.rows, training=True):
        known, content = values[np.isfinite(values)], hash(values.tobytes())
        if 2 * len(known) >= len(values) and np.ptp(known) > 0 and content not in seen:
            means[name] = float(known.mean())
            seen.add(content)
    return {"recipe": asdict(recipe), "means": means}


def extend(design: Design, chosen: State | None, training: bool = False) -> Design:
    """The design with the chosen features. An unknown value becomes the training mean."""
    if chosen is None or design.features is None:
        return design
    means, plain = chosen["means"], len(design.names)
    places = {name: place for place, name in enumerate(means, plain)}
    values = np.empty((len(design.rows), plain + len(means)))
    values[:, :plain] = design.values
    recipe = Recipe(**chosen["recipe"])
    for name, column in design.features.compute(recipe, design.rows, training):
        if name in places:
            values[:, places.pop(name)] = np.where(np.isfinite(column), column, means[name])
    if places:
        raise InputError(
            f"the model needs the feature '{next(iter(places))}', which this data does not give. "
            "Use data of the form that it was trained on, or fit it again."
        )
    return replace(design, values=values, names=(*design.names, *means), features=None)


def _calendar(record: Record, recipe: Recipe, rows: Rows) -> Iterator[Named]:
    if record.step is None:
        return
    seconds = record.stamps(rows.targets).astype("datetime64[s]").astype(np.int64)
    share = seconds % _SECONDS_PER_DAY / _SECONDS_PER_DAY
    yield "hour", 24 * share
    for cycles in (1, 2):
        yield f"sin({cycles}*day)", np.sin(2 * np.pi * cycles * share)
        yield f"cos({cycles}*day)", np.cos(2 * np.pi * cycles * share)
    if recipe.season:
        angle = 2 * np.pi * seconds / (_DAYS_PER_YEAR * _SECONDS_PER_DAY)
        yield "sin(year)", np.sin(angle)
        yield "cos(year)", np.cos(angle)
