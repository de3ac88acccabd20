"""What the EMD family is made of: sifted modes, and the noise that assists them."""

from collections.abc import Iterable, Iterator
from functools import lru_cache

import numpy as np

from windcli.core.arrays import Floats
from windcli.core.seeds import generator

_MOST_VALUES_KEPT = 4_000_000


def mean_modes(
    signals: Floats, amplitudes: Floats, noise: Floats, modes: int, sifts: int
) -> Floats:
    """Return the modes of `signal + amplitude * noise`, averaged over the rows of `noise`.

    They come as (signals, modes, n), the fastest first. Those that a signal lacks are zero.
    """
    from windcli.decompositions.sifting_kernels import add_modes, memory_for

    count, length = signals.shape
    sums = np.zeros((count, modes, length))
    add_modes(signals, amplitudes, noise, sifts, memory_for(length), sums)
    sums /= len(noise)
    return sums


def plain_modes(signals: Floats, modes: int, sifts: int) -> Floats:
    count, length = signals.shape
    return mean_modes(signals, np.zeros(count), np.zeros((1, length)), modes, sifts)


def spreads(signals: Floats) -> Floats:
    """Return each signal's standard deviation, or 0 if it has too few extrema for a mode."""
    from windcli.decompositions.sifting_kernels import mark_oscillating, memory_for

    marks = np.zeros(len(signals), bool)
    mark_oscillating(signals, memory_for(signals.shape[1]), marks)
    return np.where(marks, signals.std(axis=1), 0.0)


def white_noise(seed: int, trials: int, length: int) -> Floats:
    """Return noise as (trials, length).

    It is the same for every signal, so that a window's modes depend on its values alone.
    """
    return generator(seed, "ensemble noise").standard_normal((trials, length))


def noise_modes(seed: int, trials: int, length: int, modes: int, sifts: int) -> Iterable[Floats]:
    """Return the modes of `white_noise`, each as (trials, length). Do not change them.

    Those for windows are computed once. Those for a long record come one at a time.
    """
    source = _kept_noise_modes if trials * length * modes <= _MOST_VALUES_KEPT else _noise_modes
    return source(seed, trials, length, modes, sifts)


def _noise_modes(seed: int, trials: int, length: int, modes: int, sifts: int) -> Iterator[Floats]:
    rest = white_noise(seed, trials, length)
    for _ in range(modes):
        mode = plain_modes(rest, 1, sifts)[:, 0]
        rest -= mode
        yield mode


@lru_cache(maxsize=4)
def _kept_noise_modes(*settings: int) -> tuple[Floats, ...]:
    return tuple(_noise_modes(*settings))


def standardized(noise: Floats) -> Floats:
    """Scale each row to a standard deviation of 1, unless it is constant."""
    spread = noise.std(axis=1, keepdims=True)
    return noise / np.where(spread > 0, spread, 1.0)
