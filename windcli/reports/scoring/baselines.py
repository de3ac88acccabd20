"""The baselines for a file of forecasts, from its own actual values up to each origin."""

import numpy as np
import pandas as pd

from windcli.core.arrays import Floats
from windcli.reports.outline import PERSISTENCE

NEW_REFERENCE = "new_reference"
BASELINES = (PERSISTENCE, NEW_REFERENCE)
_LEAST_PAIRS = 100
_SHARED = ["case", "horizon", "origin", "time", "actual", "origin_power", "capacity"]


def power_at_origins(measured: pd.DataFrame, table: pd.DataFrame) -> Floats:
    """For one case: the actual value at each origin of `table`, or NaN if it was not measured."""
    known = measured.dropna(subset=["time", "actual"]).drop_duplicates("time").set_index("time")
    return known["actual"].reindex(table["origin"]).to_numpy()


def baseline_rows(table: pd.DataFrame) -> list[pd.DataFrame]:
    """For one case, the forecasts of each baseline at each horizon."""
    rows = table[_SHARED].dropna(subset="origin_power").drop_duplicates(["horizon", "time"])
    parts = []
    for _, own in rows.sort_values("time").groupby("horizon", dropna=False):
        forecasts = {PERSISTENCE: own["origin_power"], NEW_REFERENCE: _new_reference(own)}
        parts += [
            own.assign(method=label, repeat=1, look_ahead="", forecast=forecast)
            for label, forecast in forecasts.items()
        ]
    return parts


def _new_reference(rows: pd.DataFrame) -> Floats:
    """Nielsen's blend. With no training period, it is fitted to the outcomes known at each origin.

    Until there are enough of them, it is persistence.
    """
    pairs = rows.dropna(subset="actual")
    now, later = pairs["origin_power"].to_numpy(), pairs["actual"].to_numpy()
    known = pairs["time"].searchsorted(rows["origin"], side="right")

    def mean(values: Floats) -> Floats:
        return np.concatenate([[0], np.cumsum(values)])[known] / np.maximum(known, 1)

    level = mean(later)
    together = mean(now * later) - level * mean(now)
    variances = (mean(now**2) - 2 * level * mean(now) + level**2) * (mean(later**2) - level**2)
    spread = np.sqrt(np.maximum(variances, 0))
    fitted = (known >= _LEAST_PAIRS) & (spread > 0)
    weight = np.divide(together, spread, out=np.ones(len(rows)), where=fitted).clip(-1, 1)
    return weight * rows["origin_power"].to_numpy() + (1 - weight) * level
