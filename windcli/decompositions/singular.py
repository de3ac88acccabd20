"""Singular spectrum analysis."""

from typing import Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, field_validator, model_validator

from windcli.core.arrays import Floats
from windcli.core.errors import InputError
from windcli.decompositions.base import Decomposition, chunks
from windcli.decompositions.eigen import eigenpairs, group_size, leading_eigenvectors
from windcli.decompositions.signals import apply, peaks, with_residual


class Ssa(Decomposition):
    """Singular spectrum analysis: trend and harmonics, then noise (Wang et al. 2020)."""

    embedding: int = Field(36, ge=2, le=5000, description="Length of the lagged vectors.")
    rank: int | float = Field(
        4,
        gt=0,
        description="How many leading eigenvectors form the first component. A value below 1 is "
        "the share of the eigenvalues' sum that they must reach.",
    )
    noise: Literal["keep", "drop"] = Field(
        "keep",
        description="`drop` leaves the trend and harmonics as the only component, so that the "
        "noise is neither an input nor forecast.",
    )

    @field_validator("rank", mode="before")
    @classmethod
    def _one_number(cls, rank: Any) -> float:
        """Read 4 and 4.0 alike, and give one error where pydantic would give one for each type."""
        try:
            number = float(rank)
        except (TypeError, ValueError):
            raise InputError(f"the value should be a number, but is {rank!r}.") from None
        return int(number) if number.is_integer() else number

    @model_validator(mode="after")
    def _check_sizes(self) -> Self:
        if self.rank >= 1 and (self.rank % 1 or self.rank > self.embedding):
            raise InputError(
                f"a rank of {self.rank} is neither a share below 1 nor a whole number up to the "
                f"embedding of {self.embedding}. Change one of them.",
                ("rank",),
            )
        if self.protocol == "causal":
            self._require_points(self.window, "a window")
        return self

    def _require_points(self, points: int, subject: str) -> None:
        if self.embedding > points:
            raise InputError(
                f"an embedding of {self.embedding} does not fit into {subject} of {points} "
                "points. Lower the embedding to half of that or less.",
                ("embedding",),
            )

    def decompose(self, signals: Floats) -> Floats:
        return self.tails(signals, signals.shape[1])

    def tails(self, windows: Floats, count: int) -> Floats:
        self._require_points(windows.shape[1], "a signal")
        scale = peaks(windows)
        signals = np.ascontiguousarray(windows / scale)
        groups = chunks(len(signals), self.embedding**2, group_size(self.embedding))
        parts = [self._leading(signals[group], count) for group in groups]
        leading = (np.concatenate(parts) * scale)[:, None]
        return with_residual(leading, windows) if self.noise == "keep" else leading

    def _leading(self, signals: Floats, count: int) -> Floats:
        """Return the first component's last values, which need only the last lagged vectors."""
        from windcli.decompositions.singular_kernels import add_projections, lag_products

        products = np.zeros((len(signals), self.embedding, self.embedding))
        lag_products(signals, products)
        recent = np.ascontiguousarray(signals[:, 1 - self.embedding - count :])
        sums = np.zeros(recent.shape)
        add_projections(recent, self._eigenvectors(products), sums)
        terms = np.convolve(np.ones(recent.shape[1] - self.embedding + 1), np.ones(self.embedding))
        return (sums / terms)[:, -count:]

    def _eigenvectors(self, products: Floats) -> Floats:
        """Return the leading eigenvectors as (signals, vectors, embedding).

        If `rank` is a share, those beyond it are zero.
        """
        if self.rank >= 1:
            return leading_eigenvectors(products, int(self.rank))
        values, vectors = eigenpairs(products)
        reached = np.cumsum(values, axis=1)
        ranks = 1 + (reached < self.rank * reached[:, -1:]).sum(axis=1)
        kept = np.arange(self.embedding) < ranks[:, None]
        return np.ascontiguousarray((vectors * kept[..., None])[:, : ranks.max()])


_DEFAULTS = Ssa.model_fields


def ssa(
    signal: ArrayLike,
    embedding: int = _DEFAULTS["embedding"].default,
    rank: float = _DEFAULTS["rank"].default,
) -> Floats:
    """Split signals as (..., n) into (..., 2, n): trend and harmonics, then noise. See `Ssa`."""
    return apply(Ssa, signal, embedding=embedding, rank=rank)
