"""Random numbers for many iterations at once, since a small draw costs mostly its call.

They have single precision, in which NumPy vectorises the sine and cosine. Points stay doubles.
"""

import math
from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray

Singles = NDArray[np.float32]
Distribution = Callable[[np.random.Generator, int], Singles]

# A block of this many numbers stays in the processor's cache.
_BLOCK = 16_384


def stream(rng: np.random.Generator, distribution: Distribution, *shape: int) -> Iterator[Singles]:
    """Endless independent arrays of one shape."""
    size = math.prod(shape)
    count = max(1, _BLOCK // size)
    while True:
        yield from distribution(rng, count * size).reshape(count, *shape)


def uniform(rng: np.random.Generator, count: int) -> Singles:
    """Uniform between 0 and 1, and never either of them."""
    bits = rng.bit_generator.random_raw((count + 1) // 2).view(np.uint32)[:count]
    bits >>= 8
    bits |= 1
    numbers = bits.view(np.int32).astype(np.float32)
    numbers *= 2.0**-24
    return numbers


def normal(rng: np.random.Generator, count: int) -> Singles:
    """Standard normal, by the method of Box and Muller."""
    radius, angle = uniform(rng, count + count % 2).reshape(2, -1)
    radius = np.sqrt(-2 * np.log(radius))
    angle *= 2 * math.pi
    return np.concatenate([radius * np.cos(angle), radius * np.sin(angle)])[:count]


def levy(rng: np.random.Generator, count: int, exponent: float) -> Singles:
    """Mantegna's Levy steps: sigma G / |G| ^ (1 / exponent)."""
    above = math.gamma(1 + exponent) * math.sin(math.pi * exponent / 2)
    below = math.gamma((1 + exponent) / 2) * exponent * 2 ** ((exponent - 1) / 2)
    first, second = normal(rng, 2 * count).reshape(2, -1)
    return first * np.exp((math.log(above / below) - np.log(np.abs(second))) / exponent)
