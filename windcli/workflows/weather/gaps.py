"""Which of the runs that are held lack a part of their wind."""

from datetime import timedelta

import pandas as pd

from windcli.workflows.weather.runs import DEFAULT_MODEL, ArchiveSettings

_HOUR = timedelta(hours=1)


def incomplete_runs(table: pd.DataFrame, settings: ArchiveSettings) -> pd.DatetimeIndex:
    """Return the `issued` of the runs with fewer hours of wind than the model gives.

    A model may lack a height, and may reach less far from some hours of the day. So a run is
    compared with the others from its hour.
    """
    winds = table.filter(regex="^wind_(speed|direction)_")
    promised = winds.columns.str.contains("_100?m") & (settings.model == DEFAULT_MODEL)
    winds = winds.loc[:, winds.notna().any() | promised]
    whole = winds.notna().all(axis=1) & any(name.startswith("wind_speed") for name in winds)
    counts = whole.groupby(table["issued"]).sum()
    hours = (table["time"] - table["issued"]) // _HOUR + settings.delay + 1
    reach = hours.groupby(table["issued"]).max()
    # Some models have no value at the start itself.
    first = min(1, hours.min() - 1)
    return counts.index[counts < reach.groupby(reach.index.hour).transform("max") - first]
