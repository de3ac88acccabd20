"""Variational mode decomposition."""

from functools import lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray
from pydantic import Field

from windcli.core.arrays import Floats
from windcli.decompositions.base import Decomposition
from windcli.decompositions.signals import apply, in_whole_groups, peaks, with_residual

if TYPE_CHECKING:
    from windcli.decompositions.variational_kernels import SweepMemory

# Within these limits single precision rounds far below what the stopping rule leaves open.
_LONGEST_SINGLE = 1024
_TIGHTEST_SINGLE = 1e-13


class Vmd(Decomposition):
    """Variational mode decomposition (Dragomiretskiy and Zosso 2014): narrow bands, and the rest.

    The spectrum of the mirrored signal is its cosine transform, so the sweeps need real numbers
    only.
    """

    modes: int = Field(
        4, ge=1, le=100, description="The number of modes. The residual is one more component."
    )
    alpha: float = Field(
        2000,
        ge=1e-6,
        le=1e12,
        description="The penalty on bandwidth. A higher one gives narrower modes.",
    )
    tau: float = Field(
        0,
        ge=0,
        le=2,
        description="The step of the dual ascent, which drives the residual to zero. Use it "
        "only for signals without noise.",
    )
    tol: float = Field(
        1e-12,
        ge=0,
        description="Stop when an iteration changes the modes by less than this share of the "
        "signal's variance.",
    )
    sweeps: int = Field(
        500, ge=1, le=1_000_000, description="The most iterations, each of which updates all modes."
    )

    def decompose(self, signals: Floats) -> Floats:
        return self.tails(signals, signals.shape[1])

    def tails(self, windows: Floats, count: int) -> Floats:
        scale = peaks(windows)
        if windows.shape[1] <= _LONGEST_SINGLE and self.tol >= _TIGHTEST_SINGLE:
            modes, _ = self.single_precision_modes(windows / scale, count)
        else:
            modes = np.stack([self._modes(signal)[:, -count:] for signal in windows / scale])
        return with_residual(modes * scale[:, None], windows)

    def single_precision_modes(self, signals: Floats, count: int) -> tuple[NDArray[Any], int]:
        """Return the modes' last values, and the number of sweeps that all the signals took."""
        from scipy.fft import dct

        from windcli.decompositions.variational_kernels import mode_values

        rows, length = signals.shape
        spectra = _in_lanes(dct(in_whole_groups(signals), overwrite_x=True)[:rows], np.float32)
        cosines = _cosines(length)[-count:]
        values = np.empty((rows, self.modes, len(cosines)), np.float32)
        return values, mode_values(spectra, self._work(length, np.float32), cosines, values)

    def _modes(self, signal: Floats) -> Floats:
        from scipy.fft import dct, idct

        from windcli.decompositions.variational_kernels import mode_spectra

        work = self._work(len(signal), np.float64)
        mode_spectra(_in_lanes(dct(signal), np.float64), work)
        return idct(work.modes.reshape(self.modes, -1)[:, : len(signal)])

    def _work(self, length: int, dtype: DTypeLike) -> "SweepMemory":
        from windcli.decompositions.variational_kernels import SweepMemory

        nyquist = 0.5 * np.sqrt(self.alpha)
        centres = (nyquist * np.arange(self.modes) / self.modes).astype(dtype)
        return SweepMemory(
            frequencies=_in_lanes(nyquist * np.arange(length) / length, dtype),
            first_centres=centres,
            tau=float(self.tau),
            tol=self.tol,
            sweeps=self.sweeps,
            centres=centres.copy(),
            modes=_in_lanes(np.zeros((self.modes, length)), dtype),
            dual=_in_lanes(np.zeros(length), dtype),
        )


def _in_lanes(values: Floats, dtype: DTypeLike) -> NDArray[Any]:
    """Return a copy with the last axis cut into blocks, as the kernels take it."""
    from windcli.core.compiling import aligned_zeros
    from windcli.decompositions.variational_kernels import LANES

    *leading, length = values.shape
    blocks = aligned_zeros((*leading, -(-length // LANES), LANES), dtype)
    blocks.reshape(*leading, -1)[..., :length] = values
    return blocks


@lru_cache(maxsize=4)
def _cosines(length: int) -> NDArray[Any]:
    """Return the inverse cosine transform as a matrix, with a row for each point in time."""
    from scipy.fft import idct

    return _in_lanes(idct(np.eye(length), axis=0), np.float32)


_DEFAULTS = Vmd.model_fields


def vmd(
    signal: ArrayLike,
    modes: int = _DEFAULTS["modes"].default,
    alpha: float = _DEFAULTS["alpha"].default,
    tau: float = _DEFAULTS["tau"].default,
    tol: float = _DEFAULTS["tol"].default,
    sweeps: int = _DEFAULTS["sweeps"].default,
) -> Floats:
    """Split signals as (..., n) into (..., modes + 1, n), the residual last. See `Vmd`."""
    return apply(Vmd, signal, modes=modes, alpha=alpha, tau=tau, tol=tol, sweeps=sweeps)
