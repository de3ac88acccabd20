"""Changing the data that a forecaster would not have at an origin."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np
import pandas as pd

from windcli.core.arrays import Floats
from windcli.core.seeds import generator
from windcli.datasets.record import Record


def change_unknown(record: Record, origin: int, columns: Collection[str], issues: bool) -> Record:
    """The record with other values in `columns` after the row `origin`, at every site.

    A reanalysis did not exist at its own time, so all of it changes. With `issues`, so do the
    weather forecasts that were issued after the origin.
    """

    def changed(site: str, frame: pd.DataFrame) -> pd.DataFrame:
        result = frame.copy()
        for column in frame.columns.intersection(list(columns)):
            values = frame[column].to_numpy(dtype=float, copy=True)
            first = 0 if column in record.hindsight else max(0, origin + 1)
            values[first:] = _scrambled(values[first:], site, column)
            if column in record.directions:
                values[first:] %= 360
            result[column] = values
        return result

    sites = {site: changed(site, frame) for site, frame in record.sites.items()}
    record = replace(record, frame=changed("", record.frame), sites=sites)
    if issues:
        record = record.with_later_issues_changed(origin, _scrambled)
    return record


def _scrambled(values: Floats, *purpose: str) -> Floats:
    """Noise over a range wider than that of `values`, so that their extremes change too."""
    known = values[np.isfinite(values)]
    if not len(known):
        return values
    spread = np.ptp(known) or max(abs(known[0]), 1)
    noise = generator(0, *purpose).uniform(-0.2, 1.5, values.shape)
    return np.where(np.isnan(values), np.nan, known.min() + spread * noise)
