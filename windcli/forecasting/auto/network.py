"""A small neural network that forecasts the mean and a set of quantiles together."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from windcli.core.arrays import Floats, Indexes
from windcli.core.loops import compiled
from windcli.models.algebra import chunks

LEVELS = np.array([1, 3, 7, 13, 20, 30, 40, 50, 60, 70, 80, 87, 93, 97, 99]) / 100
"""The outputs are these quantiles of the middle target, and then the mean of each target."""

_HIDDEN = (128, 64)
_MOST_EPOCHS = 30
_MEAN_WEIGHT = 0.5
_NOISE_ROWS = 2048

Singles = NDArray[np.float32]
Layers = list[NDArray[Any]]
"""Weights and biases in turn."""


@dataclass(frozen=True)
class NetworkSettings:
    """How long a network trains, and what keeps it from learning the noise."""

    steps: int = 1400
    learning_rate: float = 3e-3
    weight_decay: float = 1.5
    dropout: float = 0.35
    input_noise: float = 0.2


def train_network(
    inputs: Floats,
    target: Floats,
    floor: Floats,
    settings: NetworkSettings,
    rng: np.random.Generator,
) -> Layers:
    """AdamW (Loshchilov and Hutter 2019) on the pinball loss plus the squared error.

    Inputs and (rows, targets) are standardised. `floor` is the least possible middle target.
    """
    (rows, width), count = inputs.shape, target.shape[1]
    batch = int(np.clip(rows // 70, 16, 384))
    steps = min(settings.steps, _MOST_EPOCHS * (rows // batch))
    sizes = (width, *_HIDDEN, len(LEVELS) + count)
    (parameters, layers), (gradient, slopes) = _allocate(sizes), _allocate(sizes)
    for weights in layers[::2]:
        weights[:] = rng.normal(0, len(weights) ** -0.5, weights.shape)
    layers[-2] *= 0.1
    layers[-1][:-count] = np.quantile(target[:, count // 2], LEVELS) / 2
    # Drawing fresh noise would take longer than the step itself, so steps cut it from one stock.
    noise = settings.input_noise * rng.standard_normal(
        (_NOISE_ROWS + batch, width), dtype=np.float32
    )
    kept = (rng.random((_NOISE_ROWS + batch, sizes[1])) > settings.dropout).astype(np.float32)
    kept /= 1 - settings.dropout
    epochs = [rng.permutation(rows) for _ in range(-(-steps * batch // rows))]
    batches = np.concatenate(epochs)[: steps * batch].reshape(steps, batch)
    single, noisy = inputs.astype(np.float32, order="C"), np.empty_like(noise[:batch])
    work = Workspace(batch, sizes)
    momentum, energy = np.zeros_like(parameters), np.zeros_like(parameters)
    for step, (chosen, start) in enumerate(
        zip(batches, rng.integers(_NOISE_ROWS, size=steps), strict=True), 1
    ):
        cut = slice(start, start + batch)
        _gather(noisy, single, chosen, noise[cut])
        work.backpropagate(layers, slopes, noisy, kept[cut], target[chosen], floor[chosen])
        rate = settings.learning_rate * min(step / 0.1, (steps - step) / 0.9) / steps
        _descend(parameters, gradient, momentum, energy, rate, rate * settings.weight_decay)
    return [layer.copy() for layer in layers]


def run_network(layers: Layers, inputs: Floats) -> Floats:
    """Return the outputs as (rows, levels + targets), in double precision."""
    layers, outputs = [layer.astype(float) for layer in layers], []
    for part in chunks(len(inputs), 4 * len(layers[1])):
        values = inputs[part]
        for weights, bias in zip(layers[:-2:2], layers[1:-2:2], strict=True):
            values = values @ weights
            values += bias
            values *= _gate(values)
        outputs.append(values @ layers[-2] + layers[-1])
    return np.concatenate(outputs)


class Workspace:
    """What the layers hold for one batch. All steps use the same arrays, which stay in cache."""

    def __init__(self, batch: int, sizes: tuple[int, ...]) -> None:
        self.values = [np.empty((batch, size), np.float32) for size in sizes[1:]]
        self.errors = [np.empty_like(own) for own in self.values]
        self.gains = [np.ones_like(own) for own in self.values]
        self.all_kept = np.ones_like(self.values[1])

    def backpropagate(
        self,
        layers: Layers,
        slopes: Layers,
        inputs: Singles,
        kept: Singles,
        target: Floats,
        floor: Floats,
    ) -> None:
        """Write the loss's gradient into `slopes`. `kept` is the first layer's dropout factor."""
        weights, biases, fed = layers[::2], layers[1::2], [inputs, *self.values]
        for layer, factor in enumerate((kept, self.all_kept)):
            np.matmul(fed[layer], weights[layer], out=self.values[layer])
            _activate(self.values[layer], self.gains[layer], biases[layer], factor)
        np.matmul(fed[2], weights[2], out=self.values[2])
        _loss_slopes(self.errors[2], self.values[2], biases[2], target, floor)
        for layer in (2, 1, 0):
            _pass_back(self.errors[layer], self.gains[layer], slopes[2 * layer + 1])
            np.matmul(fed[layer].T, self.errors[layer], out=slopes[2 * layer])
            if layer:
                np.matmul(self.errors[layer], weights[layer].T, out=self.errors[layer - 1])


def _gate(sums: NDArray[Any]) -> NDArray[Any]:
    """Return `1 / (1 + exp(-2x))`."""
    gate = np.tanh(sums)
    gate *= 0.5
    gate += 0.5
    return gate


@compiled
def _gather(batch: Singles, inputs: Singles, rows: Indexes, noise: Singles) -> None:
    for i in range(len(rows)):
        row = rows[i]
        for j in range(batch.shape[1]):
            batch[i, j] = inputs[row, j] + noise[i, j]


@compiled
def _activate(sums: Singles, gains: Singles, bias: Singles, kept: Singles) -> None:
    """Overwrite each sum x with x times its gate, a smooth rectifier, and keep the slope.

    The tanh is Lambert's continued fraction, which vectorises and is within 0.0001.
    """
    single = np.float32
    for i in range(len(sums)):
        for j in range(len(bias)):
            x = sums[i, j] + bias[j]
            near = min(max(x, single(-4.97)), single(4.97))
            square = near * near
            above = single(135135) + square * (single(17325) + square * (single(378) + square))
            below = single(3150) + square * single(28)
            below = single(135135) + square * (single(62370) + square * below)
            gate = single(0.5) + single(0.5) * near * above / below
            sums[i, j] = x * gate * kept[i, j]
            gains[i, j] = (gate + single(2) * x * gate * (single(1) - gate)) * kept[i, j]


@compiled
def _loss_slopes(
    errors: Singles, sums: Singles, bias: Singles, target: Floats, floor: Floats
) -> None:
    levels, count = len(LEVELS), target.shape[1]
    for i in range(len(sums)):
        middle = target[i, count // 2]
        for j in range(levels):
            quantile = sums[i, j] + bias[j]
            # Forecasts are clipped at the floor, so one below it is right for a target on it.
            counts = (quantile > floor[i]) | (middle > floor[i])
            errors[i, j] = ((quantile > middle) - LEVELS[j]) * counts * (4 / levels)
        for j in range(levels, levels + count):
            error = sums[i, j] + bias[j] - target[i, j - levels]
            errors[i, j] = _MEAN_WEIGHT / np.sqrt(count) * error


@compiled
def _pass_back(errors: Singles, gains: Singles, bias_slopes: Singles) -> None:
    """Carry the errors back through the activation, and sum them for each unit."""
    for j in range(len(bias_slopes)):
        bias_slopes[j] = 0
    for i in range(len(errors)):
        for j in range(len(bias_slopes)):
            errors[i, j] *= gains[i, j]
            bias_slopes[j] += errors[i, j]


@compiled
def _descend(
    parameters: Singles,
    gradient: Singles,
    momentum: Singles,
    energy: Singles,
    rate: float,
    decay: float,
) -> None:
    single = np.float32
    for i in range(len(parameters)):
        slope = gradient[i]
        # The constants keep a dead unit's averages from decaying into slow subnormal numbers.
        momentum[i] += single(0.1) * (slope - momentum[i]) + single(1e-20)
        energy[i] += single(0.01) * (slope * slope - energy[i]) + single(1e-30)
        move = single(rate) * momentum[i] / (np.sqrt(energy[i]) + single(1e-6))
        parameters[i] = parameters[i] * single(1 - decay) - move


def _allocate(sizes: tuple[int, ...]) -> tuple[Singles, Layers]:
    """Return one flat array, which a step updates at once, and the layers as views of it."""
    shapes = [shape for pair in pairwise(sizes) for shape in (pair, pair[1:])]
    ends = np.cumsum([np.prod(shape) for shape in shapes])
    flat = np.zeros(ends[-1], dtype=np.float32)
    parts = np.split(flat, ends[:-1])
    return flat, [part.reshape(shape) for part, shape in zip(parts, shapes, strict=True)]
