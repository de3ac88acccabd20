"""Quantiles for a model that forecasts none itself."""

import numpy as np

from windcli.core.arrays import Floats
from windcli.core.state import State
from windcli.forecasting.intervals.base import Outlook
from windcli.forecasting.intervals.error_shape import fit_shape, predict_shape

_SHAPE_LEVEL = 0.8


def fit_quantiles(
    levels: tuple[float, ...], learned: Outlook, calibration: Outlook, baseline: bool
) -> State:
    """Quantiles of the calibration errors, each measured against the error expected there.

    A baseline expects the same error everywhere.
    """
    shape = None if baseline else fit_shape(learned, _SHAPE_LEVEL)
    middle, half_width = _expected(shape, calibration)
    scaled = (calibration.errors - middle) / half_width
    return {"shape": shape, "offsets": np.quantile(scaled, levels)}


def predict_quantiles(state: State, outlook: Outlook) -> Floats:
    middle, half_width = _expected(state["shape"], outlook)
    return (outlook.forecast + middle)[:, None] + half_width[:, None] * state["offsets"]


def _expected(shape: State | None, outlook: Outlook) -> tuple[Floats, Floats]:
    if shape is None:
        return np.zeros(len(outlook)), np.ones(len(outlook))
    return predict_shape(shape, outlook)
