"""Lower upper bound estimation with an ELM (Wang 2019). Its formulas are reconstructed."""

from dataclasses import dataclass, replace
from typing import ClassVar, Literal

import numpy as np
from pydantic import Field

from windcli.core.arrays import Floats
from windcli.core.state import State
from windcli.forecasting.forecaster import FitReport, Forecast
from windcli.forecasting.inputs.design import Design
from windcli.forecasting.inputs.scaling import Scaling
from windcli.forecasting.intervals import Intervals
from windcli.forecasting.known import KnownPanel
from windcli.forecasting.leaves.base import TrainingSet
from windcli.forecasting.leaves.tabular import Tabular, TabularState
from windcli.forecasting.rows import Rows
from windcli.metrics.intervals import COVERAGE_PENALTY, shortfall_penalty
from windcli.models.algebra import solve_ridge
from windcli.models.elm import Elm, activate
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
    start: Literal["fitted", "random"] = Field(
        "fitted",
        description="`fitted` starts the search near an interval fitted by least squares. "
        "`random` starts it anywhere, as the paper does.",
    )
    weight_range: float | None = Field(
        None,
        gt=0,
        le=1e6,
        description="The output weights lie between minus and plus this. Default: twice the "
        "largest weight of the fitted interval.",
    )
    perturbation: float = Field(
        0,
        ge=0,
        le=1,
        description="Train on two copies of each target, as the paper does: one raised and one "
        "lowered at random, by up to this share of its height above the least.",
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
    ) -> tuple[State, FitReport]:
        from windcli.forecasting.leaves.lube_scores import band_shapes

        layer = model.random_layer(inputs.shape[1], rng)
        hidden = activate(layer, inputs)
        if self.perturbation:
            hidden, target = np.vstack([hidden, hidden]), self.perturbed(target, rng)
        first, start = self._first_band(hidden, target, model.ridge), None
        if self.start == "fitted":
            start = first + _START_JITTER * rng.uniform(-1, 1, (optimizer.population, len(first)))
            start[0] = first
        limit = np.full(len(first), self.weight_range or 2 * np.abs(first).max())
        leaders: list[Floats] = []

        def evaluate(candidates: Floats) -> Floats:
            shapes = band_shapes(candidates, hidden, target)
            values = self.objective(shapes)
            leader = np.array([values.min(), *shapes[:, values.argmin()]])
            leaders.append(leader if not leaders or leader[0] < leaders[-1][0] else leaders[-1])
            return values

        result = search(optimizer, evaluate, -limit, limit, rng, start)
        path = dict(zip(("best", *_SHAPE), np.transpose(leaders), strict=True))
        facts = {f"training_{name}": float(path[name][-1]) for name in _SHAPE}
        state = {"layer": layer, "outputs": result.x.reshape(2, -1), "facts": facts}
        return state, FitReport(history={"evaluations": result.evaluations, **path})

    def perturbed(self, target: Floats, rng: np.random.Generator) -> Floats:
        """Return a randomly raised copy of the target followed by a lowered one, as (2 * rows,)."""
        moves = self.perturbation * rng.random(len(target)) * (target - target.min())
        return np.concatenate([target + moves, target - moves])

    def _first_band(self, hidden: Floats, target: Floats, ridge: float) -> Floats:
        """Least squares on the target moved by two residual quantiles, with half the misses."""
        residuals = target - hidden @ solve_ridge(hidden, target, ridge)
        tail = (1 - self.level) / 4
        moved = target[:, None] + np.quantile(residuals, [tail, 1 - tail])
        return solve_ridge(hidden, moved, ridge).T.ravel()


@dataclass(frozen=True, kw_only=True)
class LubeLeaf(Tabular):
    """Its two `levels` are those of the band."""

    lube: Lube

    def fit_model(
        self, inputs: Floats, training: TrainingSet, scaling: Scaling, rng: np.random.Generator
    ) -> tuple[State, FitReport]:
        assert isinstance(self.model, Elm)
        assert self.optimizer is not None
        target = scaling.apply(training.target)
        return self.lube.search(self.model, self.optimizer, inputs, target, rng)

    def run_model(self, model: State, inputs: Floats) -> Floats:
        return activate(model["layer"], inputs) @ model["outputs"].T

    def forecast(self, state: TabularState, panel: KnownPanel, design: Design) -> Floats:
        band = super().forecast(state, panel, design)
        return np.column_stack([band.mean(axis=1), band])

    def predict(self, state: TabularState, panel: KnownPanel, rows: Rows) -> Forecast:
        return replace(super().predict(state, panel, rows), band=self.lube.band)
