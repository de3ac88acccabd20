"""Lower upper bound estimation with an ELM (Wang 2019). Its formulas are reconstructed."""

from typing import ClassVar

import numpy as np
from pydantic import Field

from windcli.core.arrays import Floats
from windcli.core.state import State
from windcli.forecasting.intervals.base import Intervals
from windcli.forecasting.tuning import Trace
from windcli.metrics.intervals import COVERAGE_PENALTY, shortfall_penalty
from windcli.models.elm import Elm, activate
from windcli.models.ridge import solve_ridge
from windcli.optimizers import Optimizer
from windcli.optimizers.driver import search

_SHAPE = ("picp", "pinaw", "pird")
_START_JITTER = 0.01


class Lube(Intervals):
    """An ELM with two outputs, the bounds, whose output weights the optimizer searches.

    It minimises PINAW + a penalty for coverage below the level + `pird_weight` PIRD, on the
    training rows. The forecast is the middle of the band.
    """

    pird_weight: float = Field(
        0.3, ge=0, description="The weight of PIRD, the depth of the misses. 0 leaves it out."
    )
    steepness: float = Field(
        COVERAGE_PENALTY, gt=0, description="How fast the penalty grows below the level."
    )

    title: ClassVar[str] = "LUBE"

    def objective(self, shapes: Floats) -> Floats:
        picp, pinaw, pird = shapes
        # The penalty is added: as a factor, like in CWC, it would let a width of 0 win.
        return pinaw + shortfall_penalty(picp, self.level, self.steepness) + self.pird_weight * pird

    def search(
        self,
        model: Elm,
        optimizer: Optimizer,
        inputs: Floats,
        target: Floats,
        rng: np.random.Generator,
        trace: Trace,
    ) -> State:
        from windcli.forecasting.intervals.lube_scores import band_shapes

        layer = model.random_layer(inputs.shape[1], rng)
        hidden = activate(layer, inputs)
        first = self._first_band(hidden, target, model.ridge)
        start = first + _START_JITTER * rng.uniform(-1, 1, (optimizer.population, len(first)))
        start[0] = first
        limit = np.full(len(first), 2 * np.abs(first).max())
        leaders: list[Floats] = []

        def evaluate(candidates: Floats) -> Floats:
            shapes = band_shapes(candidates, hidden, target)
            values = self.objective(shapes)
            leader = np.array([values.min(), *shapes[:, values.argmin()]])
            leaders.append(leader if not leaders or leader[0] < leaders[-1][0] else leaders[-1])
            return values

        result = search(optimizer, evaluate, -limit, limit, rng, start)
        path = dict(zip(("best", *_SHAPE), np.transpose(leaders), strict=True))
        trace.history.append({"evaluations": result.evaluations, **path})
        facts = {f"training_{name}": float(path[name][-1]) for name in _SHAPE}
        return {"layer": layer, "outputs": result.x.reshape(2, -1), "facts": facts}

    def _first_band(self, hidden: Floats, target: Floats, ridge: float) -> Floats:
        """Least squares on the target moved by two residual quantiles, with half the misses."""
        residuals = target - hidden @ solve_ridge(hidden, target, ridge)
        tail = (1 - self.level) / 4
        moved = target[:, None] + np.quantile(residuals, [tail, 1 - tail])
        return solve_ridge(hidden, moved, ridge).T.ravel()


def predict_band(state: State, inputs: Floats) -> Floats:
    """The lower and the upper bound, as (rows, 2)."""
    return np.sort(activate(state["layer"], inputs) @ state["outputs"].T, axis=1)
