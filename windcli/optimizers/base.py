"""What an optimizer is, and what it may know about its run."""

from collections.abc import Generator
from dataclasses import dataclass, field
from numbers import Real
from typing import ClassVar, Self

import numpy as np
from pydantic import Field, model_validator

from windcli.core.arrays import Floats
from windcli.core.errors import InputError
from windcli.core.settings import Component

Proposals = Generator[Floats, Floats, None]
"""Yields points as (count, dimensions) and receives their values."""


@dataclass(slots=True)
class BaseRun:
    """What every search has: a box, random numbers and a budget. The driver counts `used`."""

    lower: Floats
    upper: Floats
    rng: np.random.Generator
    budget: int
    used: int = field(default=0, kw_only=True)

    @property
    def dimensions(self) -> int:
        return len(self.lower)

    @property
    def progress(self) -> float:
        """The share of the budget that is spent."""
        return self.used / self.budget

    def uniform(self, count: int) -> Floats:
        """Draw points evenly from the box, as (count, dimensions)."""
        return self.from_unit(self.rng.random((count, self.dimensions)))

    def from_unit(self, places: Floats) -> Floats:
        """Map points of the unit cube to the box."""
        return self.lower + places * (self.upper - self.lower)

    def to_unit(self, points: Floats) -> Floats:
        """Map points of the box to the unit cube. A range with equal ends gives 0."""
        return (points - self.lower) / np.where(self.upper > self.lower, self.upper - self.lower, 1)


@dataclass(slots=True)
class Run(BaseRun):
    """A search for one minimum. The driver keeps `best` and `best_value` current."""

    best: Floats
    best_value: float = np.inf


class Optimizer(Component):
    """A search method. It never calls the objective and never counts."""

    multi_objective: ClassVar[bool] = False
    smallest_population: ClassVar[int] = 2

    population: int = Field(30, ge=1, description="The number of individuals in the population.")
    evaluations: int = Field(
        3000, ge=1, description="The budget: how many points may be evaluated in all."
    )

    @model_validator(mode="after")
    def _check_sizes(self) -> Self:
        if self.population < self.smallest_population:
            raise InputError(
                f"{self.name} needs a population of at least {self.smallest_population}, "
                f"but has {self.population}. Raise it.",
                ("population",),
            )
        if self.evaluations < self.population:
            raise InputError(
                f"a budget of {self.evaluations} evaluations is less than one population of "
                f"{self.population}. Raise the evaluations or lower the population.",
                ("evaluations",),
            )
        return self

    @model_validator(mode="after")
    def _check_ranges(self) -> Self:
        """Refuse a setting `min_x` that is above its `max_x`."""
        for key, least in self:
            other = key.replace("min_", "max_", 1)
            most = getattr(self, other, None) if key.startswith("min_") else None
            if isinstance(least, Real) and isinstance(most, Real) and most < least:
                raise InputError(
                    f"{key} is {least:g}, above {other} at {most:g}. Change one of them.", (key,)
                )
        return self

    def first_population(self, run: BaseRun) -> Floats:
        return run.uniform(self.population)

    def propose(self, run: Run) -> Proposals:
        """Yield batches for ever. The driver clips each to the box in place, and stops the run."""
        raise NotImplementedError

    def share(self, fraction: float) -> int:
        """Return a fraction of the population, rounded half up, and at least one individual."""
        return max(1, int(fraction * self.population + 0.5))
