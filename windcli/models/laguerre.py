"""Laguerre neural networks (Wang, Zhang and Ma 2020)."""

from contextlib import suppress
from typing import Any, ClassVar, Literal

import numpy as np
from pydantic import Field, field_validator

from windcli.core.arrays import Floats
from windcli.core.errors import InputError
from windcli.core.loops import compiled
from windcli.core.state import State
from windcli.models.algebra import row_products
from windcli.models.base import Search, TunableModel


def laguerre(x: Floats, degree: int) -> Floats:
    """Return `L_n(x) / n!` for n = 0 to `degree`, along a new last axis (the paper's Eq. 6)."""
    values = [np.ones_like(x), 1 - x]
    for n in range(1, degree):
        values.append(((1 + 2 * n - x) * values[n] - n * values[n - 1]) / (n + 1))
    return np.stack(values[: degree + 1], axis=-1)


def mirrored_laguerre(x: Floats, degree: int) -> Floats:
    """Return `NL_n(x) / n!`, the basis for x <= 0 (Eq. 10)."""
    return laguerre(-x, degree)


_SIDES = {"positive": (np.min, laguerre), "negative": (np.max, mirrored_laguerre)}


class Lnn(TunableModel):
    """Laguerre neural network: polynomials of the inputs less their minimum, by least squares.

    An optimizer searches the output weights, on the training error.
    """

    sides: ClassVar[tuple[str, ...]] = ("positive",)

    degree: int = Field(3, ge=1, le=12, description="The highest degree of the polynomials.")
    combine: Literal["per_lag", "sum"] = Field(
        "per_lag",
        description="`per_lag` gives each input its own polynomials. `sum` adds up the inputs "
        "first, as the paper prints it.",
    )
    weight_range: float | Literal["fitted"] = Field(
        1.0,
        description="An optimizer searches within plus and minus this. `fitted` is twice the "
        "largest weight of least squares, so that the box holds that solution.",
    )

    @field_validator("weight_range", mode="before")
    @classmethod
    def _check_range(cls, value: Any) -> Any:
        """Give one error, where pydantic would give one for each type of the union."""
        with suppress(TypeError, ValueError):
            if value == "fitted" or 0 < float(value) <= 1e6:
                return value
        raise InputError(f"{value!r} is no range. Give a number above 0 and up to 1e6, or fitted.")

    def fit(self, inputs: Floats, target: Floats, rng: np.random.Generator) -> State:
        networks = []
        for side in self.sides:
            extreme, _ = _SIDES[side]
            network: State = {"shift": extreme(inputs, axis=0), "level": float(extreme(target))}
            hidden = self.hidden_outputs(side, network, inputs)
            network["weights"] = np.linalg.lstsq(hidden, target - network["level"])[0]
            networks.append(network)
        return dict(zip(self.sides, networks, strict=True))

    def predict(self, state: State, inputs: Floats) -> Floats:
        total = np.zeros(len(inputs))
        for side in self.sides:
            network = state[side]
            hidden = self.hidden_outputs(side, network, inputs)
            total += row_products(hidden, network["weights"]) + network["level"]
        return total / len(self.sides)

    def search(self, inputs: Floats, target: Floats, rng: np.random.Generator) -> Search:
        return _WeightSearch(self, self.fit(inputs, target, rng), inputs, target)

    def hidden_outputs(self, side: str, network: State, inputs: Floats) -> Floats:
        """Return (rows, nodes): the constant once, and then each input's higher degrees."""
        shifted = inputs - network["shift"]
        if self.combine == "sum":
            shifted = row_products(shifted, np.ones((inputs.shape[1], 1)))
        _, basis = _SIDES[side]
        higher = basis(shifted, self.degree)[..., 1:]
        return np.column_stack([np.ones(len(inputs)), *higher.transpose(1, 0, 2)])


class Hlnn(Lnn):
    """Hybrid Laguerre network: the mean of `lnn` and its mirror image, below the maximum.

    Both span the same polynomials, so without an optimizer it equals `lnn`.
    """

    sides: ClassVar[tuple[str, ...]] = ("positive", "negative")


class _WeightSearch(Search):
    """Replaces the output weights of all the networks at once."""

    def __init__(self, model: Lnn, solved: State, inputs: Floats, target: Floats) -> None:
        layers = [model.hidden_outputs(side, network, inputs) for side, network in solved.items()]
        self._hidden = np.hstack(layers) / len(layers)
        self._level = np.mean([network["level"] for network in solved.values()])
        self._solved = solved
        # Its triangular factor gives the sum of squares without a pass over the rows.
        table = np.column_stack([self._hidden, target - self._level])
        triangle = np.asarray(np.linalg.qr(table, "r"))
        self._factor, self._side = triangle[:, :-1].T.copy(), triangle[:, -1].copy()
        largest = max(np.abs(network["weights"]).max() for network in solved.values())
        limit = 2 * largest if model.weight_range == "fitted" else model.weight_range
        bound = np.full(self._hidden.shape[1], limit, dtype=float)
        super().__init__(-bound, bound, target)

    def predictions(self, candidates: Floats) -> Floats:
        return candidates @ self._hidden.T + self._level

    def squared_errors(self, candidates: Floats) -> Floats:
        return _mean_squares(candidates.dot(self._factor), self._side, len(self.target))

    def fit(self, candidate: Floats) -> State:
        parts = np.split(candidate.copy(), len(self._solved))
        return {
            side: {**network, "weights": weights}
            for (side, network), weights in zip(self._solved.items(), parts, strict=True)
        }

    def describe(self, candidate: Floats) -> dict[str, Any]:
        return {"weights": candidate.round(6).tolist()}


@compiled
def _mean_squares(products: Floats, side: Floats, rows: int) -> Floats:
    means = np.zeros(len(products))
    for j in range(len(side)):
        for i in range(len(products)):
            means[i] += (products[i, j] - side[j]) ** 2
    for i in range(len(means)):
        means[i] /= rows
    return means
