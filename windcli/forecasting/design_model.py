"""Models that need more than a scaled matrix."""

from typing import ClassVar

import numpy as np

from windcli.core.arrays import Floats
from windcli.core.state import State
from windcli.forecasting.inputs import Design
from windcli.models import Model


class DesignModel(Model):
    """Reads unscaled inputs by name, and forecasts quantiles of its own."""

    wants_features: ClassVar[bool] = False
    """The default of `inputs.features`. The model itself adds them, with `features.extend`."""

    def fit_design(
        self, design: Design, target: Floats, rng: np.random.Generator, levels: tuple[float, ...]
    ) -> State:
        raise NotImplementedError

    def predict_design(self, state: State, design: Design) -> Floats:
        raise NotImplementedError

    def predict_quantiles(self, state: State, design: Design) -> Floats:
        """The levels that it was fitted for, as (rows, levels)."""
        raise NotImplementedError

    def reads_features(self, state: State) -> bool:
        """Whether this fit uses the features that it was offered."""
        return True
