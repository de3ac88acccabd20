"""A method's point forecast: one learner, or the sum of one for each component."""

from dataclasses import dataclass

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

    def predict(self, source: Source, rows: Rows) -> Floats:
        """NaN where an input lacks."""
        designs = build_designs(source, self.method, rows, self.reach)
        pairs = zip(self.learners, designs, strict=True)
        total = np.sum([predict_learner(self.method, *pair) for pair in pairs], axis=0)
        return total.clip(self.floor, self.capacity) if self.method.model.clipped else total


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
    return Point(method, training.reach, training.floor, training.capacity, learners)
