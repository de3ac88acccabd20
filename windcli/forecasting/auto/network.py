"""A small neural network that forecasts the mean and a set of quantiles together."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from windcli.core.arrays import Floats
from windcli.models.algebra import chunks

LEVELS = np.array([1, 3, 7, 13, 20, 30, 40, 50, 60, 70, 80, 87, 93, 97, 99]) / 100
"""The outputs are these quantiles of the middle target, and then the mean of each target."""

_HIDDEN = (128, 64)
_MOST_EPOCHS = 30
_MEAN_WEIGHT = 0.5
_NOISE_ROWS = 2048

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
    kept = (rng.random((_NOISE_ROWS + batch, _HIDDEN[0])) > settings.dropout) / np.float32(
        1 - settings.dropout
    )
    epochs = [rng.permutation(rows) for _ in range(-(-steps * batch // rows))]
    batches = np.concatenate(epochs)[: steps * batch].reshape(steps, batch)
    single = inputs.astype(np.float32)
    momentum, energy = np.zeros_like(parameters), np.zeros_like(parameters)
    for step, (chosen, start) in enumerate(
        zip(batches, rng.integers(_NOISE_ROWS, size=steps), strict=True), 1
    ):
        cut = slice(start, start + batch)
        noisy = single.take(chosen, axis=0) + noise[cut]
        backpropagate(layers, slopes, noisy, kept[cut], target[chosen], floor[chosen])
        rate = settings.learning_rate * min(step / 0.1, (steps - step) / 0.9) / steps
        momentum += 0.1 * (gradient - momentum)
        # The constant keeps a dead unit's averages from decaying into slow subnormal numbers.
        momentum += 1e-20
        energy += 0.01 * (gradient * gradient - energy)
        parameters *= 1 - rate * settings.weight_decay
        parameters -= rate * momentum / (np.sqrt(energy) + 1e-6)
    return [layer.copy() for layer in layers]


def run_network(layers: Layers, inputs: Floats) -> Floats:
    """The outputs as (rows, levels + targets), in double precision."""
    layers, outputs = [layer.astype(float) for layer in layers], []
    for part in chunks(len(inputs), 4 * _HIDDEN[0]):
        values = inputs[part]
        for weights, bias in zip(layers[:-2:2], layers[1:-2:2], strict=True):
            values = values @ weights + bias
            values *= _gate(values)
        outputs.append(values @ layers[-2] + layers[-1])
    return np.concatenate(outputs)


def backpropagate(
    layers: Layers,
    slopes: Layers,
    inputs: NDArray[Any],
    kept: NDArray[Any],
    target: Floats,
    floor: Floats,
) -> None:
    """Write the loss's gradient into `slopes`. `kept` is the first layer's dropout factor."""
    first, first_slope = _activate(inputs @ layers[0] + layers[1])
    first *= kept
    second, second_slope = _activate(first @ layers[2] + layers[3])
    outputs = second @ layers[4] + layers[5]
    count, error = target.shape[1], np.empty_like(outputs)
    quantiles, middle = outputs[:, :-count], target[:, count // 2]
    # Forecasts are clipped at the floor, so a quantile below it is right when the target is on it.
    counts = (quantiles > floor[:, None]) | (middle > floor)[:, None]
    error[:, :-count] = ((quantiles > middle[:, None]) - LEVELS) * counts * (4 / len(LEVELS))
    error[:, -count:] = _MEAN_WEIGHT / count**0.5 * (outputs[:, -count:] - target)
    np.matmul(second.T, error, out=slopes[4])
    error.sum(axis=0, out=slopes[5])
    error = (error @ layers[4].T) * second_slope
    np.matmul(first.T, error, out=slopes[2])
    error.sum(axis=0, out=slopes[3])
    error = (error @ layers[2].T) * first_slope * kept
    np.matmul(inputs.T, error, out=slopes[0])
    error.sum(axis=0, out=slopes[1])


def _gate(sums: NDArray[Any]) -> NDArray[Any]:
    """1 / (1 + exp(-2x))."""
    gate = np.tanh(sums)
    gate *= 0.5
    gate += 0.5
    return gate


def _activate(sums: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
    """x times its gate, a smooth rectifier, and its slope. It overwrites `sums`."""
    gate = _gate(sums)
    sums *= gate
    slope = 1 - gate
    slope *= sums
    slope *= 2
    slope += gate
    return sums, slope


def _allocate(sizes: tuple[int, ...]) -> tuple[NDArray[np.float32], Layers]:
    """One flat array, so that a step updates it at once, and the layers as views of it."""
    shapes = [shape for pair in pairwise(sizes) for shape in (pair, pair[1:])]
    ends = np.cumsum([np.prod(shape) for shape in shapes])
    flat = np.zeros(ends[-1], dtype=np.float32)
    parts = np.split(flat, ends[:-1])
    return flat, [part.reshape(shape) for part, shape in zip(parts, shapes, strict=True)]
