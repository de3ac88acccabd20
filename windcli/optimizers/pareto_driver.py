"""The loop that evaluates several objectives: it owns bounds, budget, NaN handling and archive."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar, Literal

import numpy as np
from pydantic import Field

from windcli.core.arrays import Floats, Indexes
from windcli.core.errors import InputError
from windcli.optimizers.archive import Archive
from windcli.optimizers.base import BaseRun, Optimizer, Proposals
from windcli.optimizers.batches import Steps, confine, evaluated, first_batch, next_batch


@dataclass(slots=True)
class FrontRun(BaseRun):
    """A search for a Pareto front. The driver offers every evaluated point to `archive`."""

    archive: Archive


class FrontOptimizer(Optimizer):
    """A search method for several objectives."""

    multi_objective: ClassVar[bool] = True

    archive: int | None = Field(
        None, ge=2, description="The most points kept on the front. Default: the population."
    )
    point: Literal["compromise", "weighted_sum"] = Field(
        "compromise",
        description="How one model is picked from the Pareto front. Both choices take the least "
        "weighted sum of MAE and 1 - DS. `compromise` first scales each to span 0 "
        "to 1, and `weighted_sum` does not (Zhang et al. 2024, Eq. 21).",
    )
    error_weight: float = Field(
        0.5, gt=0, lt=1, description="The weight of the MAE in that sum. DS has the rest."
    )

    def propose_front(self, run: FrontRun) -> Proposals:
        """Yield batches as `propose` does, but receive their values as (count, objectives)."""
        raise NotImplementedError


@dataclass(frozen=True)
class Front:
    """The archive's points and their values, by rising first objective.

    `history[i]` holds the least value of each objective after `evaluations[i]`.
    """

    x: Floats
    values: Floats
    history: Floats
    evaluations: Indexes

    def compromise(self, weights: Floats | float = 1.0) -> int:
        """Return the row with the least sum of objectives, each scaled to span 0 to 1."""
        if len(self.values) == 1:
            return 0
        spans = np.ptp(self.values, axis=0)
        scaled = (self.values - self.values.min(axis=0)) / np.where(spans > 0, spans, 1)
        return int((scaled * weights).sum(axis=1).argmin())


def search_front(
    optimizer: Optimizer,
    objective: Callable[[Floats], Floats],
    lower: Floats,
    upper: Floats,
    rng: np.random.Generator,
    start: Floats | None = None,
) -> Front:
    """Minimise every column of `objective` on exactly the optimizer's budget."""
    return evaluated(front_steps(optimizer, lower, upper, rng, start), objective)


def front_steps(
    optimizer: Optimizer,
    lower: Floats,
    upper: Floats,
    rng: np.random.Generator,
    start: Floats | None,
) -> Steps[Front]:
    """Run the same search as a generator, for a caller that evaluates each batch itself.

    Rows of `start` replace the first points. A point with a value that is not finite counts as
    infinite in every objective; it is on the front only if every point was like it.
    """
    if not isinstance(optimizer, FrontOptimizer):
        raise InputError(
            f"{optimizer.name} minimises one objective, but there are several. "
            "Choose a method for fronts, such as tmoavoa."
        )
    archive = Archive(optimizer.archive or optimizer.population)
    run = FrontRun(lower, upper, rng, optimizer.evaluations, archive)
    least, spent = [], []
    proposals = optimizer.propose_front(run)
    points = first_batch(proposals, start, run)
    while True:
        confine(points, lower, upper, archive.x[0] if run.used else (lower + upper) / 2)
        points = points[: run.budget - run.used]
        values = np.array((yield points.copy()), dtype=float)
        if values.ndim != 2 or len(values) != len(points) or values.shape[1] < 2:
            raise InputError(
                f"the objective got {len(points)} points, one in each row, and returned shape "
                f"{values.shape}. Return one row of two or more values for each point."
            )
        values[~np.isfinite(values).all(axis=1)] = np.inf
        run.used += len(points)
        archive.offer(points, values)
        least.append(values.min(axis=0))
        spent.append(run.used)
        if run.used == run.budget:
            order = np.argsort(archive.values[:, 0], kind="stable")
            history = np.minimum.accumulate(least)
            return Front(archive.x[order], archive.values[order], history, np.array(spent))
        points = next_batch(proposals, values, run)
