"""What a decomposition is."""

from typing import Literal

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from pydantic import Field

from windcli.core.arrays import Floats, Indexes
from windcli.core.settings import Component

_CHUNK_VALUES = 131_072


class Decomposition(Component):
    """Splits signals into a fixed number of components that add up to them."""

    window: int = Field(
        256, ge=2, le=100_000, description="Rows in the trailing window of `causal`."
    )
    protocol: Literal["causal", "whole_series"] = Field(
        "causal",
        description="Decompose the trailing window at every origin, or the full record once as "
        "the papers do, which looks ahead.",
    )
    strategy: Literal["joint", "per_component"] = Field(
        "joint", description="One model for all components, or one for each, summed."
    )

    @property
    def rows_per_task(self) -> int:
        """How many causal windows a run computes and stores at a time."""
        return 20_000

    def decompose(self, signals: Floats) -> Floats:
        """Signals as (count, n) give (count, components, n). Each depends on itself alone."""
        raise NotImplementedError

    def tails(self, windows: Floats, count: int) -> Floats:
        """The last `count` values of `decompose`. Override it where those come cheaper.

        A value must not depend on `count`: methods with different lags share one result.
        """
        return self.decompose(windows)[..., -count:]

    def trailing(self, series: Floats, ends: Indexes, count: int) -> Floats:
        """`tails` of the windows that end at the rows `ends`, none of which holds a NaN."""
        windows = sliding_window_view(series, self.window)
        starts = ends - self.window + 1
        parts = (windows[starts[chunk]] for chunk in chunks(len(ends), self.window))
        return np.concatenate([self.tails(part, count).copy() for part in parts])


def chunks(count: int, values_each: int, multiple: int = 1) -> list[slice]:
    """`count` items in groups that stay in the processor's cache."""
    size = multiple * max(1, _CHUNK_VALUES // (multiple * values_each))
    return [slice(start, start + size) for start in range(0, count, size)]
