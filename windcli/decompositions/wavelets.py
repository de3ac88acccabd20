"""Multiresolution analysis by the discrete wavelet transform."""

from typing import Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, field_validator, model_validator

from windcli.core.arrays import Floats
from windcli.core.errors import InputError, suggest
from windcli.decompositions.base import Decomposition
from windcli.decompositions.signals import apply, peaks, with_residual


class Wavelet(Decomposition):
    """Discrete wavelet transform (Mallat 1989): details from fine to coarse, and what is left."""

    title = "Wavelet"

    wavelet: str = Field("db4", description="A discrete wavelet of PyWavelets, such as `sym8`.")
    levels: int = Field(
        3,
        ge=1,
        le=30,
        description="The number of detail components. The approximation is one more.",
    )
    extension: Literal["symmetric", "reflect", "constant", "smooth", "antireflect"] = Field(
        "symmetric",
        description="How the signal is continued past its ends, by a name from PyWavelets.",
    )

    @field_validator("wavelet")
    @classmethod
    def _known(cls, name: str) -> str:
        import pywt

        known = pywt.wavelist(kind="discrete")
        if name not in known:
            raise InputError(f"'{name}' is no discrete wavelet. {suggest(name, known)}")
        return name

    @model_validator(mode="after")
    def _check_window(self) -> Self:
        if self.protocol == "causal":
            self._require_points(self.window, "a window")
        return self

    def _require_points(self, points: int, subject: str) -> None:
        import pywt

        needed = (pywt.Wavelet(self.wavelet).dec_len - 1) * 2**self.levels
        if points < needed:
            raise InputError(
                f"{self.levels} levels of {self.wavelet} need {subject} of {needed:,} points, but "
                f"it has {points:,}. Take fewer levels, a shorter wavelet or more points.",
                ("levels",),
            )

    def decompose(self, signals: Floats) -> Floats:
        import pywt

        self._require_points(signals.shape[1], "a signal")
        scale = peaks(signals)
        _, *details = pywt.mra(
            signals / scale, self.wavelet, self.levels, transform="dwt", mode=self.extension
        )
        return with_residual(np.stack(details[::-1], axis=1) * scale[:, None], signals)


_DEFAULTS = Wavelet.model_fields


def wavelet(
    signals: ArrayLike,
    wavelet: str = _DEFAULTS["wavelet"].default,
    levels: int = _DEFAULTS["levels"].default,
    extension: str = _DEFAULTS["extension"].default,
) -> Floats:
    """Split signals as (..., n) into (..., levels + 1, n), approximation last. See `Wavelet`."""
    return apply(Wavelet, signals, wavelet=wavelet, levels=levels, extension=extension)
