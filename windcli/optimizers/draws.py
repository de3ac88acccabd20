"""Random numbers for many iterations at once, since a small draw costs mostly its call.

They have single precision, in which NumPy vectorises the sine and cosine. Points stay doubles.
"""

import math
from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray

from windcli.core.arrays import Floats
from windcli.core.loops import compiled

Singles = NDArray[np.float32]
Distribution = Callable[[np.random.Generator, int], Singles]

# A block of this many numbers stays in the processor's cache.
_BLOCK = 16_384


def stream(rng: np.random.Generator, distribution: Distribution, *shape: int) -> Iterator[Singles]:
    """Yield independent arrays of one shape for ever."""
    size = math.prod(shape)
    count = max(1, _BLOCK // size)
    while True:
        yield from distribution(rng, count * size).reshape(count, *shape)


def matrix_products(rng: np.random.Generator, count: int, vector: Floats) -> Singles:
    """Multiply the vector by `count` random square matrices, uniform between -1 and 1."""
    products = np.zeros((count, len(vector)), np.float32)
    _add_columns(products, rng.bit_generator.random_raw(1), vector)
    return products


@compiled
def _add_columns(products: Singles, seed: NDArray[np.uint64], vector: Floats) -> None:
    """Add one column of all matrices at a time, with four entries from each SplitMix64 output."""
    word, state, sums = np.uint64, seed[0], products.ravel()
    words = np.empty((len(sums) + 3) // 4, word)
    entries = words.view(np.int16)
    for factor in vector:
        for i in range(len(words)):
            state += word(0x9E3779B97F4A7C15)
            z = (state ^ (state >> word(30))) * word(0xBF58476D1CE4E5B9)
            z = (z ^ (z >> word(27))) * word(0x94D049BB133111EB)
            words[i] = z ^ (z >> word(31))
        weight = np.float32(factor * 2.0**-15)
        for i in range(len(sums)):
            sums[i] += (np.float32(entries[i]) + np.float32(0.5)) * weight


def uniform(rng: np.random.Generator, count: int) -> Singles:
    """Draw numbers that are uniform between 0 and 1, and never either of them."""
    numbers = np.empty(count + count % 2, np.float32)
    _splitmix(numbers, rng.bit_generator.random_raw(1))
    return numbers[:count]


@compiled
def _splitmix(numbers: Singles, seed: NDArray[np.uint64]) -> None:
    """Fill `numbers` by SplitMix64, two from each output. Unlike NumPy's, this loop vectorises."""
    word, state, half = np.uint64, seed[0], len(numbers) // 2
    first, second = numbers[:half], numbers[half:]
    for i in range(half):
        state += word(0x9E3779B97F4A7C15)
        z = (state ^ (state >> word(30))) * word(0xBF58476D1CE4E5B9)
        z = (z ^ (z >> word(27))) * word(0x94D049BB133111EB)
        z ^= z >> word(31)
        first[i] = np.float32(np.int32(z >> word(40)) | np.int32(1)) * np.float32(2.0**-24)
        second[i] = np.float32(np.int32(z & word(0xFFFFFF)) | np.int32(1)) * np.float32(2.0**-24)


def normal(rng: np.random.Generator, count: int) -> Singles:
    """Draw standard normal numbers, by the method of Box and Muller."""
    pair = uniform(rng, count + count % 2).reshape(2, -1)
    radius, angle = pair
    np.sqrt(-2 * np.log(radius), out=radius)
    angle *= 2 * math.pi
    cosine = np.cos(angle)
    np.multiply(radius, np.sin(angle), out=angle)
    radius *= cosine
    return pair.ravel()[:count]


def levy(rng: np.random.Generator, count: int, exponent: float) -> Singles:
    """Draw Mantegna's Levy steps: sigma G / |G| ^ (1 / exponent)."""
    above = math.gamma(1 + exponent) * math.sin(math.pi * exponent / 2)
    below = math.gamma((1 + exponent) / 2) * exponent * 2 ** ((exponent - 1) / 2)
    first, second = normal(rng, 2 * count).reshape(2, -1)
    return first * np.exp((math.log(above / below) - np.log(np.abs(second))) / exponent)
