"""The inputs that both day-ahead peers get from one farm's weather runs."""

import numpy as np
import pandas as pd

HOURS_BETWEEN_RUNS = 12


def with_features(weather):
    """Return each run's wind, with its speed in the hours around. The index is the target."""
    runs = weather.assign(
        windspeed=np.hypot(weather["u"], weather["v"]),
        direction=np.arctan2(weather["u"], weather["v"]),
    )
    speeds = runs.groupby("issued")["windspeed"]
    for hours in (-3, -2, -1, 1, 2, 3):
        runs[f"windspeed_{hours}"] = speeds.shift(-hours).fillna(runs["windspeed"])
    return runs.set_index(runs.pop("issued") + pd.to_timedelta(runs["lead"], "h"))


def of_all_ages(runs):
    """Return one forecast of each target to learn from. The runs' ages take turns by the day."""
    turn = runs.index.dayofyear % (runs["lead"].max() // HOURS_BETWEEN_RUNS)
    return runs[(runs["lead"] - 1) // HOURS_BETWEEN_RUNS == turn]


def issued_at(runs, origins):
    return runs[(runs.index - pd.to_timedelta(runs["lead"], "h")).isin(origins)]
