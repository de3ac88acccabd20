"""A quick check that a user's model does not read the inputs of later forecasts."""

import numpy as np

from windcli.datasets.panel import Panel
from windcli.forecasting.fitted import Fitted
from windcli.forecasting.forecaster import Forecast
from windcli.forecasting.rows import Rows

_CUTS = (0.01, 0.03, 0.07, 0.15, 0.4)
"""The shares of the origins that are forecast again. Together they cost less than the test did."""

_ROUNDING = 1e-5
"""As a share of capacity. Single precision rounds differently in batches of another size."""


def reads_later_rows(fitted: Fitted, panel: Panel, rows: Rows, forecast: Forecast) -> bool:
    """Tell whether early forecasts change when the rows of later origins are taken away."""
    origins = np.unique(rows.origins[np.isfinite(forecast.mean)])
    for cut in (
        np.unique(origins[(np.array(_CUTS) * len(origins)).astype(int)]) if len(origins) else ()
    ):
        early = rows.origins <= cut
        again = fitted.predict(panel, rows[early]).mean
        moved = np.fmax.reduce(np.abs(again - forecast.mean[early]), initial=0)
        if moved > _ROUNDING * max(fitted.capacities(panel)):
            # A model that draws random numbers while it forecasts also differs from itself.
            scatter = np.abs(fitted.predict(panel, rows[early]).mean - again)
            if moved > 10 * np.fmax.reduce(scatter, initial=0):
                return True
    return False
