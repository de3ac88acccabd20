"""Networks with one hidden layer, trained by backpropagation: BP and the wavelet network."""

from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from windcli.core.arrays import Floats
from windcli.core.errors import InputError
from windcli.core.state import State
from windcli.models.algebra import chunks, row_products
from windcli.models.base import Model

Values = NDArray[np.floating[Any]]
"""Single precision in training, double in a forecast."""

Parameters = dict[str, Values]


class ShallowNetwork(Model):
    """Unit j gives `activate((x . w_j - shift_j) / scale_j)`; the output is their weighted sum."""

    random: ClassVar[bool] = True
    trains_scales: ClassVar[bool]

    hidden: int = Field(20, ge=1, le=5000, description="Hidden units.")
    learning_rate: float = Field(
        0.01, gt=0, le=1, description="Adam's first step size. It falls linearly to zero."
    )
    steps: int = Field(1500, ge=1, le=10_000_000, description="Updates of the weights.")
    batch: int = Field(128, ge=1, le=10_000, description="Rows drawn for each update.")

    def activate(self, u: Values) -> tuple[Values, Values]:
        """Return the units' outputs and their derivatives, in the shape of `u`."""
        raise NotImplementedError

    def fit(self, inputs: Floats, target: Floats, rng: np.random.Generator) -> State:
        """Minimise the squared error with Adam (Kingma and Ba 2015)."""
        start = self._initial(inputs, target, rng)
        flat = np.concatenate([value.ravel() for value in start.values()], dtype=np.float32)
        pieces = np.split(flat, np.cumsum([value.size for value in start.values()])[:-1])
        views = {
            name: piece.reshape(start[name].shape)
            for name, piece in zip(start, pieces, strict=True)
        }
        single, single_target = inputs.astype(np.float32), target.astype(np.float32)
        momentum, energy = np.zeros_like(flat), np.zeros_like(flat)
        with np.errstate(over="ignore", invalid="ignore"):
            for step in range(1, self.steps + 1):
                rows = rng.integers(len(target), size=self.batch)
                slopes = self.gradient(views, single[rows], single_target[rows])
                gradient = np.concatenate([slopes[name].ravel() for name in views])
                momentum += 0.1 * (gradient - momentum)
                energy += 0.001 * (gradient * gradient - energy)
                rate = self.learning_rate * (1 - (step - 1) / self.steps)
                rate *= (1 - 0.999**step) ** 0.5 / (1 - 0.9**step)
                flat -= rate * momentum / (np.sqrt(energy) + 1e-8)
        if not np.isfinite(flat).all():
            raise InputError("the network's training diverged. Lower model.learning_rate.")
        return {name: view.astype(float) for name, view in views.items()}

    def predict(self, state: State, inputs: Floats) -> Floats:
        result = np.empty(len(inputs))
        for rows in chunks(len(inputs), len(state["output"])):
            sums = row_products(inputs[rows], state["weights"])
            units, _ = self.activate((sums - state["shifts"]) / np.exp(state["log_scales"]))
            result[rows] = row_products(units.astype(float), state["output"])
        return result + state["bias"]

    def gradient(self, parameters: Parameters, inputs: Values, target: Values) -> Parameters:
        """Return the gradient of half the mean squared error, for each parameter."""
        narrowing, output = np.exp(-parameters["log_scales"]), parameters["output"]
        u = (inputs @ parameters["weights"] - parameters["shifts"]) * narrowing
        units, slopes = self.activate(u)
        errors = (units @ output + parameters["bias"] - target) / len(target)
        gain = output * narrowing
        return {
            "weights": (inputs.T * errors) @ slopes * gain,
            "shifts": -(errors @ slopes) * gain,
            "log_scales": -(errors @ (slopes * u)) * output if self.trains_scales else 0 * output,
            "output": errors @ units,
            "bias": errors.sum(keepdims=True),
        }

    def _initial(self, inputs: Floats, target: Floats, rng: np.random.Generator) -> Parameters:
        """Return parameters that centre each unit on a training row, and the output on the mean."""
        count = inputs.shape[1]
        weights = rng.normal(0, count**-0.5, (count, self.hidden))
        anchors = inputs[rng.integers(len(inputs), size=self.hidden)]
        return {
            "weights": weights,
            "shifts": np.vecdot(anchors, weights.T),
            "log_scales": np.zeros(self.hidden),
            "output": np.zeros(self.hidden),
            "bias": target.mean(keepdims=True),
        }


class Bp(ShallowNetwork):
    """A perceptron with one layer of tanh units, trained by backpropagation."""

    trains_scales: ClassVar[bool] = False

    def activate(self, u: Values) -> tuple[Values, Values]:
        units = np.tanh(u)
        return units, 1 - units * units


_FREQUENCY = 1.75
# Beyond this a unit is zero to 14 digits, and its square would be a slow subnormal number.
_LARGEST_INPUT = 8


class Wnn(ShallowNetwork):
    """Wavelet neural network: Morlet units `cos(1.75 u) exp(-u^2 / 2)`, trained by backpropagation.

    Each unit learns its weights, its shift and its scale.
    """

    trains_scales: ClassVar[bool] = True

    def activate(self, u: Values) -> tuple[Values, Values]:
        u = u.clip(-_LARGEST_INPUT, _LARGEST_INPUT)
        envelope, phase = np.exp(-0.5 * u * u), _FREQUENCY * u
        units = np.cos(phase) * envelope
        return units, -_FREQUENCY * np.sin(phase) * envelope - u * units
