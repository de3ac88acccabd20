"""The forecasts of one series, as columns of the forecast table."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Any, Self

import numpy as np

from windcli.core.arrays import Floats
from windcli.core.state import State, Stored
from windcli.forecasting.forecaster import Forecast
from windcli.forecasting.paths import Paths
from windcli.forecasting.rows import Selection


@dataclass(frozen=True)
class ForecastColumns(Stored):
    """Columns of the forecast table, with the paths of the series that add up to them."""

    columns: State
    paths: Sequence[Paths] = ()

    @classmethod
    def of(cls, columns: State, forecast: Forecast) -> Self:
        return cls(columns, [forecast.paths] if forecast.paths else [])

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        """Return the rows of several fits, with NaN for those whose fit lacks a column."""
        names = dict.fromkeys(name for part in parts for name in part.columns)
        columns = {name: np.concatenate([part._column(name) for part in parts]) for name in names}
        paths = zip(*(part.paths for part in parts), strict=True)
        return cls(columns, [Paths.joined(own) for own in paths])

    def _column(self, name: str) -> Any:
        return self.columns[name] if name in self.columns else np.full(len(self), np.nan)

    def __len__(self) -> int:
        return len(self.columns["time"])

    def __getitem__(self, selection: Selection) -> Self:
        columns = {name: values[selection] for name, values in self.columns.items()}
        return type(self)(columns, [own[selection] for own in self.paths])

    def draw(self, count: int) -> Floats:
        """Return the paths as (rows, count)."""
        return reduce(np.add, (own.draw(count) for own in self.paths))
