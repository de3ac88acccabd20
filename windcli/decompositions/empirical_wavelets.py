"""The empirical wavelet transform."""

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field

from windcli.core.arrays import Floats
from windcli.decompositions.base import Decomposition
from windcli.decompositions.signals import apply, in_whole_groups, peaks, with_residual


class Ewt(Decomposition):
    """Empirical wavelet transform (Gilles 2013): bands around the spectrum's peaks, slow to fast.

    A component is what its wavelet gives back in the inverse transform, so the components add up.
    """

    modes: int = Field(
        3, ge=2, le=100, description="The number of frequency bands, each of which is a component."
    )
    smoothing: int = Field(
        10,
        ge=1,
        le=10_000,
        description="Over how many frequencies the spectrum is smoothed before its peaks are "
        "found.",
    )

    def decompose(self, signals: Floats) -> Floats:
        from scipy.fft import dct, idct

        (rows, length), scale = signals.shape, peaks(signals)
        filled = in_whole_groups(signals / scale)
        below = _low_passes(self.boundaries(filled), length)
        # The spectrum of the mirrored signal is its cosine transform.
        bands = idct(np.diff(below, axis=1, prepend=0) * dct(filled)[:, None])
        return with_residual(bands[:rows] * scale[:, None], signals)

    def boundaries(self, signals: Floats) -> Floats:
        """Return the frequencies between the bands, in radians a step, as (signals, modes - 1).

        Each lies midway between two of the highest peaks, of which frequency 0 is one. If there
        are too few peaks, the last band is split evenly.
        """
        from scipy.fft import rfft
        from scipy.ndimage import uniform_filter1d

        half, count = (signals.shape[1] + 1) // 2, self.modes - 1
        spectrum = np.abs(rfft(signals)[:, :half])
        spectrum = uniform_filter1d(spectrum, self.smoothing, mode="constant")
        heights, inner = np.zeros((len(signals), half + count)), spectrum[:, 1:-1]
        heights[:, 1 : half - 1] = inner * (inner > np.maximum(spectrum[:, :-2], spectrum[:, 2:]))
        highest = np.argsort(-heights, kind="stable")[:, :count]
        found = np.take_along_axis(heights, highest, axis=1) > 0
        places = np.sort(np.where(found, highest, half))
        # Gilles's toolbox counts frequencies from 1, and published work inherits that.
        midway = (places - np.diff(places, prepend=0) / 2 + 1) * np.pi / half
        last = (midway * found).max(axis=1, keepdims=True)
        added = (~found).cumsum(axis=1)
        return np.where(found, midway, last + (np.pi - last) * added / (added[:, -1:] + 1))


def _low_passes(boundaries: Floats, length: int) -> Floats:
    """Return the squared scaling function of each boundary, as (signals, boundaries, length)."""
    upper = np.column_stack([boundaries[:, 1:], np.full(len(boundaries), np.pi)])
    # The widest transitions that do not overlap, which makes the wavelets a tight frame.
    gamma = (1 - 0.5 / length) * ((upper - boundaries) / (upper + boundaries)).min(axis=1)
    relative = np.pi * np.arange(length) / length / boundaries[..., None]
    x = (0.5 + (relative - 1) / (2 * gamma[:, None, None])).clip(0, 1)
    beta = (x * x) ** 2 * (35 + x * (-84 + x * (70 - 20 * x)))
    return (1 + np.cos(np.pi * beta)) / 2


_DEFAULTS = Ewt.model_fields


def ewt(
    signal: ArrayLike,
    modes: int = _DEFAULTS["modes"].default,
    smoothing: int = _DEFAULTS["smoothing"].default,
) -> Floats:
    """Split signals as (..., n) into (..., modes, n), the slowest first. See `Ewt`."""
    return apply(Ewt, signal, modes=modes, smoothing=smoothing)
