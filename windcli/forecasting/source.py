"""A record with what one method derives from it, each computed once."""

import numpy as np

from windcli.core.arrays import Floats, Indexes
from windcli.datasets.record import Record, take
from windcli.decompositions import Decomposition
from windcli.forecasting.components import component_lags


class Source:
    """`shared_lags`, if given, are the decomposition's `component_lags` at every row."""

    def __init__(self, record: Record, shared_lags: Floats | None = None) -> None:
        self.record = record
        self._held: dict[str, Floats] = {}
        self._lags = shared_lags
        self._known = np.full(len(record), shared_lags is not None)

    def held(self, column: str) -> Floats:
        if column not in self._held:
            self._held[column] = self.record.held(column)
        return self._held[column]

    def actual(self, rows: Indexes) -> Floats:
        """The measured power, never filled in."""
        return take(self.record.values("power"), rows)

    def origin_power(self, origins: Indexes) -> Floats:
        return take(self.held("power"), origins)

    def component_lags(self, decomposition: Decomposition, lags: int, origins: Indexes) -> Floats:
        inside = origins.clip(0, len(self.record) - 1)
        new = np.unique(inside[~self._known[inside]])
        if len(new) or self._lags is None:
            if decomposition.protocol == "whole_series":
                new = np.arange(len(self.record))
            values = component_lags(self.held("power"), decomposition, lags, new)
            if self._lags is None:
                self._lags = np.full((len(self.record), *values.shape[1:]), np.nan)
            self._lags[new], self._known[new] = values, True
        return take(self._lags, origins)[..., -lags:]
