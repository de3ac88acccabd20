"""Empirical mode decomposition, and its three forms that are assisted by noise."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field

from windcli.core.arrays import Floats
from windcli.decompositions import sifting
from windcli.decompositions.base import Decomposition
from windcli.decompositions.signals import apply, peaks, with_residual


class Emd(Decomposition):
    """Empirical mode decomposition (Huang et al. 1998): oscillations from fast to slow."""

    modes: int = Field(
        5, ge=1, le=30, description="The number of modes. The residual is one more component."
    )
    sifts: int = Field(10, ge=1, le=10_000, description="How many times each mode is sifted.")

    def decompose(self, signals: Floats) -> Floats:
        scale = peaks(signals)
        modes = self._modes(np.ascontiguousarray(signals / scale))
        return with_residual(modes * scale[:, None], signals)

    def _modes(self, signals: Floats) -> Floats:
        return sifting.plain_modes(signals, self.modes, self.sifts)


class Eemd(Emd):
    """Ensemble EMD (Wu and Huang 2009): the mean modes of many noisy copies."""

    trials: int = Field(
        100, ge=1, le=10_000, description="The number of noisy copies of the signal."
    )
    noise: float = Field(
        0.2,
        gt=0,
        le=10,
        description="The standard deviation of the noise, as a share of the signal's.",
    )
    seed: int = Field(1, ge=0, description="Seed of the noise, which is the same in every window.")

    @property
    def rows_per_task(self) -> int:
        return max(1, super().rows_per_task * 10 // max(10, self.trials))

    def _modes(self, signals: Floats) -> Floats:
        noise = sifting.white_noise(self.seed, self.trials, signals.shape[1])
        amplitudes = self.noise * signals.std(axis=1)
        return sifting.mean_modes(signals, amplitudes, noise, self.modes, self.sifts)


class Ceemdan(Eemd):
    """Complete EEMD with adaptive noise (Torres et al. 2011): one ensemble for each mode."""

    def _modes(self, signals: Floats) -> Floats:
        rest, modes = signals, []
        for noise in self._noises(signals.shape[1]):
            modes.append(self._next_mode(rest, self.noise * sifting.spreads(rest), noise))
            rest = rest - modes[-1]
        return np.stack(modes, axis=1)

    def _noises(self, length: int) -> Iterable[Floats]:
        """Yield white noise for the first mode, and the noise's mode k for mode k + 1."""
        yield sifting.white_noise(self.seed, self.trials, length)
        modes = sifting.noise_modes(self.seed, self.trials, length, self.modes - 1, self.sifts)
        yield from map(sifting.standardized, modes)

    def _next_mode(self, rest: Floats, amplitudes: Floats, noise: Floats) -> Floats:
        return sifting.mean_modes(rest, amplitudes, noise, 1, self.sifts)[:, 0]


class Iceemdan(Ceemdan):
    """Improved CEEMDAN (Colominas et al. 2014): less noise in the modes, and no spurious ones."""

    def _noises(self, length: int) -> Iterable[Floats]:
        """Yield the noise's mode k for mode k. Only the first is scaled to a deviation of 1."""
        modes = iter(sifting.noise_modes(self.seed, self.trials, length, self.modes, self.sifts))
        yield sifting.standardized(next(modes))
        yield from modes

    def _next_mode(self, rest: Floats, amplitudes: Floats, noise: Floats) -> Floats:
        """Return `rest` less the mean of the noisy copies' local means.

        A local mean is a copy less its first mode.
        """
        mean_noise = amplitudes[:, None] * noise.mean(axis=0)
        return super()._next_mode(rest, amplitudes, noise) - mean_noise


_MODES, _TRIALS, _SIFTS, _SEED, _NOISE = (
    Eemd.model_fields[key].default for key in ("modes", "trials", "sifts", "seed", "noise")
)


def emd(signals: ArrayLike, modes: int = _MODES, sifts: int = _SIFTS) -> Floats:
    """Split signals as (..., n) into (..., modes + 1, n), the residual last. See `Emd`."""
    return apply(Emd, signals, modes=modes, sifts=sifts)


def eemd(
    signals: ArrayLike,
    modes: int = _MODES,
    trials: int = _TRIALS,
    sifts: int = _SIFTS,
    seed: int = _SEED,
    noise: float = _NOISE,
) -> Floats:
    """Split signals as (..., n) into (..., modes + 1, n), the residual last. See `Eemd`."""
    return apply(Eemd, signals, modes=modes, trials=trials, sifts=sifts, seed=seed, noise=noise)


def ceemdan(
    signals: ArrayLike,
    modes: int = _MODES,
    trials: int = _TRIALS,
    sifts: int = _SIFTS,
    seed: int = _SEED,
    noise: float = _NOISE,
) -> Floats:
    """Split signals as (..., n) into (..., modes + 1, n), the residual last. See `Ceemdan`."""
    return apply(Ceemdan, signals, modes=modes, trials=trials, sifts=sifts, seed=seed, noise=noise)


def iceemdan(
    signals: ArrayLike,
    modes: int = _MODES,
    trials: int = _TRIALS,
    sifts: int = _SIFTS,
    seed: int = _SEED,
    noise: float = _NOISE,
) -> Floats:
    """Split signals as (..., n) into (..., modes + 1, n), the residual last. See `Iceemdan`."""
    return apply(Iceemdan, signals, modes=modes, trials=trials, sifts=sifts, seed=seed, noise=noise)
