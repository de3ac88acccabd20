"""The backpropagation network."""

from typing import ClassVar

import numpy as np

from windcli.models.network import Network, Values


class Bp(Network):
    """A perceptron with one layer of tanh units, trained by backpropagation."""

    trains_scales: ClassVar[bool] = False

    def activate(self, u: Values) -> tuple[Values, Values]:
        units = np.tanh(u)
        return units, 1 - units * units
