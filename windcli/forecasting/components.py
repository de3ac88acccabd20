"""The lags of a decomposition's components, under either protocol."""

import numpy as np

from windcli.core.arrays import Floats, Indexes
from windcli.core.errors import InputError
from windcli.datasets.record import take
from windcli.decompositions import Decomposition


def component_lags(
    power: Floats, decomposition: Decomposition, lags: int, origins: Indexes
) -> Floats:
    """Each component's last values as (origins, components, lags), oldest first.

    They are NaN where the window, or under `whole_series` the lags, would span a hole.
    """
    if decomposition.protocol == "whole_series":
        components = whole_series(power, decomposition)
        return take(components.T, origins[:, None] + np.arange(1 - lags, 1)).transpose(0, 2, 1)
    window = decomposition.window
    holes = np.concatenate([[0], np.cumsum(np.isnan(power))]).astype(float)
    whole = take(holes, origins + 1) == take(holes, origins + 1 - window)
    if not whole.any():
        count = decomposition.decompose(np.linspace(0, 1, window)[None]).shape[1]
        return np.full((len(origins), count, lags), np.nan)
    tails = decomposition.trailing(power, origins[whole], lags)
    result = np.full((len(origins), *tails.shape[1:]), np.nan)
    result[whole] = tails
    return result


def whole_series(power: Floats, decomposition: Decomposition) -> Floats:
    """The full record's components as (components, rows). Holes are bridged, then blanked."""
    missing = np.isnan(power)
    if missing.all():
        raise InputError("the data has no power value to decompose.")
    rows = np.arange(len(power))
    bridged = np.interp(rows, rows[~missing], power[~missing])
    return np.where(missing, np.nan, decomposition.decompose(bridged[None])[0])
