"""A method's point forecast: one learner or the sum of one for each component, then corrected."""

from dataclasses import dataclass, replace

import numpy as np

from windcli.core.arrays import Floats
from windcli.core.state import State
from windcli.forecasting.designs import build_designs, build_targets
from windcli.forecasting.learner import fit_learner, predict_learner
from windcli.forecasting.method import Method
from windcli.forecasting.rows import Reach, Rows
from windcli.forecasting.source import Source
from windcli.forecasting.training import Training, require_rows
from windcli.forecasting.tuning import Trace


@dataclass(frozen=True)
class Point:
    """The fitted point forecast."""

    method: Method
    reach: Reach
    floor: float
    capacity: float
    learners: list[State]
    correction: State | None = None

    def predict(self, source: Source, rows: Rows) -> Floats:
        """NaN where an input lacks."""
        forecast = self.uncorrected(source, rows)
        if self.correction is None:
            return forecast
        return (forecast + self.shift(source, rows)).clip(self.floor, self.capacity)

    def uncorrected(self, source: Source, rows: Rows) -> Floats:
        designs = build_designs(source, self.method, rows, self.reach)
        pairs = zip(self.learners, designs, strict=True)
        total = np.sum([predict_learner(self.method, *pair) for pair in pairs], axis=0)
        return total.clip(self.floor, self.capacity) if self.method.model.clipped else total

    def shift(self, source: Source, rows: Rows) -> Floats:
        """What the correction adds to each forecast."""
        if self.method.correction is None or self.correction is None:
            return np.zeros(len(rows))
        factors = self.method.correction.factors(self.correction, rows.targets - rows.origins)
        return factors * self.origin_errors(source, rows)

    def origin_errors(self, source: Source, rows: Rows) -> Floats:
        """The error of the newest forecast that was made for each origin's own time."""
        origins, position = np.unique(rows.origins, return_inverse=True)
        forecast = self.uncorrected(source, Rows(origins - self.reach.shortest, origins))
        return (source.origin_power(origins) - forecast)[position]


def fit_point(
    source: Source, method: Method, training: Training, rng: np.random.Generator, trace: Trace
) -> Point:
    designs = build_designs(source, method, training.rows, training.reach)
    targets = build_targets(source, method, training.rows)
    usable = designs[0].usable & np.isfinite(targets[0])
    require_rows(int(usable.sum()), "every input")
    learners = [
        fit_learner(method, design[usable], target[usable], rng, trace)
        for design, target in zip(designs, targets, strict=True)
    ]
    point = Point(method, training.reach, training.floor, training.capacity, learners)
    if method.correction is None:
        return point
    rows = training.rows
    before = point.origin_errors(source, rows)
    after = source.actual(rows.targets) - point.uncorrected(source, rows)
    known = np.isfinite(before + after)
    leads = (rows.targets - rows.origins)[known]
    return replace(point, correction=method.correction.fit(before[known], after[known], leads))
