"""Wavelet neural network (Zhang and Benveniste 1992)."""

from typing import ClassVar

import numpy as np

from windcli.models.network import Network, Values

_FREQUENCY = 1.75
# Beyond this a unit is zero to 14 digits, and its square would be a slow subnormal number.
_REACH = 8


class Wnn(Network):
    """Wavelet neural network: Morlet units `cos(1.75 u) exp(-u^2 / 2)`, trained by backpropagation.

    Each unit learns its weights, its shift and its scale.
    """

    trains_scales: ClassVar[bool] = True

    def activate(self, u: Values) -> tuple[Values, Values]:
        u = u.clip(-_REACH, _REACH)
        envelope, phase = np.exp(-0.5 * u * u), _FREQUENCY * u
        units = np.cos(phase) * envelope
        return units, -_FREQUENCY * np.sin(phase) * envelope - u * units
