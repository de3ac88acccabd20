"""Extreme learning machine."""

from collections.abc import Callable
from functools import cached_property
from typing import Any, ClassVar, Literal

import numpy as np
from pydantic import Field

from windcli.core.arrays import Floats
from windcli.core.state import State
from windcli.models.algebra import row_products, solve_ridge
from windcli.models.base import Search, TunableModel, blocks

# Hidden activations held at once during a search; this many stay in the processor's cache.
_CHUNK_VALUES = 120_000
# The compiled fitness keeps four Gram matrices at least; wider layers are left to BLAS.
_MOST_COMPILED_NODES = 256
# Under a weaker ridge, the output weights grow until rounding shows in the compiled fitness.
_LEAST_COMPILED_RIDGE_PER_ROW = 1e-11


class Elm(TunableModel):
    """Extreme learning machine: a random sigmoid layer, then ridge least squares.

    An optimizer searches the layer's weights and biases.
    """

    random: ClassVar[bool] = True

    hidden: int = Field(20, ge=1, le=5000, description="Hidden nodes.")
    ridge: float = Field(1e-3, gt=0, description="Penalty on the squared output weights.")
    weight_range: float | None = Field(
        None,
        gt=0,
        description="The random weights and biases lie between minus and plus this. Default: 5 "
        "for three inputs, and less for more, by the square root of their number.",
    )
    fitness: Literal["validation", "train"] = Field(
        "validation",
        description="How an optimizer scores candidates: `validation` by cross-validation on "
        "blocks, or `train` on the rows they were fitted to, as the ITSA paper "
        "does.",
    )
    folds: int = Field(5, ge=2, description="Blocks for cross-validation.")

    def limit(self, inputs: int) -> float:
        return self.weight_range or 5 * float(np.sqrt(3 / inputs))

    def random_layer(self, inputs: int, rng: np.random.Generator) -> Floats:
        """Return a layer as (nodes, inputs + 1): each node's weights, and then its bias."""
        return rng.uniform(-1, 1, (self.hidden, inputs + 1)) * self.limit(inputs)

    def fit(self, inputs: Floats, target: Floats, rng: np.random.Generator) -> State:
        return self.fit_output(self.random_layer(inputs.shape[1], rng), inputs, target)

    def fit_output(self, layer: Floats, inputs: Floats, target: Floats) -> State:
        return {"layer": layer, "output": solve_ridge(activate(layer, inputs), target, self.ridge)}

    def predict(self, state: State, inputs: Floats) -> Floats:
        layer = state["layer"]
        hidden = _sigmoid(row_products(inputs, layer[:, :-1].T) + layer[:, -1])
        return row_products(hidden, state["output"])

    def search(self, inputs: Floats, target: Floats, rng: np.random.Generator) -> Search:
        return _LayerSearch(self, inputs, target)


def activate(layer: Floats, inputs: Floats) -> Floats:
    """Return the hidden nodes' sigmoid outputs, as (rows, nodes)."""
    return _sigmoid(inputs @ layer[:, :-1].T + layer[:, -1])


def _sigmoid(values: Floats) -> Floats:
    return 0.5 + 0.5 * np.tanh(0.5 * values)


class _LayerSearch(Search):
    """Scores a population at once. A fold's Gram matrix is the total less its own block's."""

    def __init__(self, model: Elm, inputs: Floats, target: Floats) -> None:
        bound = np.full(model.hidden * (inputs.shape[1] + 1), model.limit(inputs.shape[1]))
        super().__init__(-bound, bound, target)
        self._model = model
        self._inputs = inputs
        self._halved_inputs = 0.5 * np.vstack([inputs.T, np.ones(len(inputs))])
        self._blocks = blocks(len(target), model.folds if model.fitness == "validation" else 1)

    def squared_errors(self, candidates: Floats) -> Floats:
        return self._fitness(candidates)

    @cached_property
    def _fitness(self) -> Callable[[Floats], Floats]:
        nodes, ridge = self._model.hidden, self._model.ridge
        if nodes > _MOST_COMPILED_NODES or ridge < _LEAST_COMPILED_RIDGE_PER_ROW * len(self.target):
            return super().squared_errors
        from windcli.models.elm_fitness import CompiledFitness

        return CompiledFitness(self._inputs, self.target, self._blocks, nodes, ridge)

    def predictions(self, candidates: Floats) -> Floats:
        size = max(1, _CHUNK_VALUES // (self._model.hidden * len(self.target)))
        chunks = range(0, len(candidates), size)
        return np.concatenate([self._predict(candidates[at : at + size]) for at in chunks])

    def _predict(self, candidates: Floats) -> Floats:
        nodes = self._model.hidden
        # Twice the sigmoid is 1 + tanh(z / 2); four times the ridge undoes the doubling.
        hidden = candidates.reshape(len(candidates), nodes, -1) @ self._halved_inputs
        np.tanh(hidden, out=hidden)
        hidden += 1
        parts = [hidden[..., block] for block in self._blocks]
        grams = np.stack([part @ part.mT for part in parts])
        moments = np.stack([hidden[..., block] @ self.target[block] for block in self._blocks])
        if len(parts) > 1:
            grams, moments = grams.sum(axis=0) - grams, moments.sum(axis=0) - moments
        grams += 4 * self._model.ridge * np.eye(nodes)
        outputs = np.linalg.solve(grams, moments[..., None])
        pieces = [output.mT @ part for output, part in zip(outputs, parts, strict=True)]
        return np.concatenate(pieces, axis=2)[:, 0]

    def fit(self, candidate: Floats) -> State:
        layer = candidate.reshape(self._model.hidden, -1)
        return self._model.fit_output(layer, self._inputs, self.target)

    def describe(self, candidate: Floats) -> dict[str, Any]:
        return {"layer": candidate.reshape(self._model.hidden, -1).round(6).tolist()}
