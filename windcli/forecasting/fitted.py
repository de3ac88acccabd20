"""The one fitted object, which serves the backtest and live forecasts alike."""

from dataclasses import dataclass

import numpy as np

from windcli.core.arrays import Floats
from windcli.core.seeds import generator
from windcli.forecasting.design_model import DesignModel
from windcli.forecasting.designs import build_designs
from windcli.forecasting.method import Method
from windcli.forecasting.point import Point, fit_point
from windcli.forecasting.rows import Rows
from windcli.forecasting.source import Source
from windcli.forecasting.training import Training
from windcli.forecasting.tuning import Trace


@dataclass(frozen=True)
class Fitted:
    """A method fitted at one cutoff, for one reach."""

    point: Point

    def forecast(self, source: Source, rows: Rows) -> dict[str, Floats]:
        """The forecast table's `forecast` and quantile columns, NaN where an input lacks."""
        point, method = self.point, self.point.method
        columns = {"forecast": point.predict(source, rows)}
        if method.native_quantiles and isinstance(method.model, DesignModel):
            (design,) = build_designs(source, method, rows, point.reach)
            values = np.full((len(rows), len(method.quantiles)), np.nan)
            state = point.learners[0]["model"]
            values[design.usable] = method.model.predict_quantiles(state, design[design.usable])
            values = np.sort(values, axis=1).clip(point.floor, point.capacity)
            columns |= {f"q{level:g}": values[:, at] for at, level in enumerate(method.quantiles)}
        return columns


def fit(
    source: Source, method: Method, training: Training, seed: int, repeat: int, trace: Trace
) -> Fitted:
    # The cutoff's time is in the seed so that `windcli fit` draws what the backtest drew.
    rng = generator(seed, repeat, training.reach.steps, source.record.label(training.cutoff))
    return Fitted(fit_point(source, method, training, rng, trace))
