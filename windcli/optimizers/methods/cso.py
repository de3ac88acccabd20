"""Chicken swarm optimization."""

from itertools import count
from typing import ClassVar, Self

import numpy as np
from pydantic import Field, model_validator

from windcli.core.arrays import Floats, Indexes
from windcli.core.errors import InputError
from windcli.optimizers.base import Optimizer, Proposals, Run
from windcli.optimizers.selection import keep_better

_TINY = np.finfo(float).tiny
_LARGEST_EXPONENT = 50


class Cso(Optimizer):
    """Chicken swarm optimization (Meng et al. 2014), after its authors' code.

    Reconstructed: exponents are capped at 50, and a move that gives NaN is not made.
    """

    smallest_population: ClassVar[int] = 10

    roosters: float = Field(0.15, gt=0, lt=1, description="Share of roosters in the flock.")
    hens: float = Field(0.7, gt=0, lt=1, description="Share of hens; the rest are chicks.")
    mothers: float = Field(0.5, gt=0, le=1, description="Share of the hens that have chicks.")
    regroup: int = Field(10, ge=1, description="Iterations until the roles are given out again.")
    min_follow: float = Field(0.5, ge=0, description="A chick's least step toward its mother.")
    max_follow: float = Field(0.9, ge=0, description="A chick's greatest step toward its mother.")

    @model_validator(mode="after")
    def _check_roles(self) -> Self:
        roosters, hens = self.share(self.roosters), self.share(self.hens)
        if not 2 <= roosters <= hens <= self.population - roosters:
            raise InputError(
                f"these shares give {roosters} roosters and {hens} hens in a population of "
                f"{self.population}. {self.name} needs two roosters or more, a hen for each, and "
                "room for them all. Change the shares or the population.",
                ("roosters",),
            )
        return self

    def propose(self, run: Run) -> Proposals:
        flock = self.first_population(run)
        values = yield flock
        for iteration in count(1):
            if (iteration - 1) % self.regroup == 0:
                order = values.argsort(kind="stable")
                flock, values = flock[order], values[order]
                mates, mothers = self._families(run.rng)
            with np.errstate(all="ignore"):
                trials = np.vstack(
                    [
                        self._roosters(run.rng, flock, values),
                        self._hens(run.rng, flock, values, mates),
                        self._chicks(run.rng, flock, mothers),
                    ]
                )
            np.copyto(trials, flock, where=np.isnan(trials))
            keep_better(flock, values, trials, (yield trials))
            yield from self.refine(run, flock, values, iteration)

    def refine(self, run: Run, flock: Floats, values: Floats, iteration: int) -> Proposals:
        """Take a variant's extra step after each iteration. The roosters are the first rows."""
        yield from ()

    def _families(self, rng: np.random.Generator) -> tuple[Indexes, Indexes]:
        """Return each hen's rooster and each chick's mother, as rows of the sorted flock."""
        roosters, hens = self.share(self.roosters), self.share(self.hens)
        mates = np.append(rng.permutation(roosters), rng.integers(roosters, size=hens - roosters))
        mothers = roosters + rng.permutation(hens)[: max(1, int(self.mothers * hens + 0.5))]
        return mates, rng.choice(mothers, self.population - roosters - hens)

    def _roosters(self, rng: np.random.Generator, flock: Floats, values: Floats) -> Floats:
        size = self.share(self.roosters)
        own, rival = values[:size], values[(np.arange(size) + rng.integers(1, size, size)) % size]
        spread = np.where(own <= rival, 1, np.exp((rival - own) / (np.abs(own) + _TINY)))
        return flock[:size] * (1 + spread[:, None] * rng.standard_normal(flock[:size].shape))

    def _hens(
        self, rng: np.random.Generator, flock: Floats, values: Floats, mates: Indexes
    ) -> Floats:
        rows = self.share(self.roosters) + np.arange(len(mates))
        hens, own = flock[rows], values[rows]
        # Any row up to the hen's own, but not her rooster's.
        others = rng.integers(rows)
        others += others >= mates
        exponents = np.array([(own - values[mates]) / (np.abs(own) + _TINY), values[others] - own])
        pulls = np.exp(np.minimum(exponents, _LARGEST_EXPONENT))[..., None]
        pulls = pulls * rng.random((2, *hens.shape))
        return hens + pulls[0] * (flock[mates] - hens) + pulls[1] * (flock[others] - hens)

    def _chicks(self, rng: np.random.Generator, flock: Floats, mothers: Indexes) -> Floats:
        chicks = flock[len(flock) - len(mothers) :]
        steps = self.min_follow + (self.max_follow - self.min_follow) * rng.random((len(chicks), 1))
        return chicks + steps * (flock[mothers] - chicks)
