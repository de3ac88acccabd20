"""Greedy selection, which most methods share."""

from windcli.core.arrays import Floats
from windcli.optimizers.compiled import compiled


@compiled
def keep_better(points: Floats, values: Floats, trials: Floats, trial_values: Floats) -> None:
    """Overwrite each point and its value where its trial is strictly better."""
    for i in range(len(values)):
        if trial_values[i] < values[i]:
            values[i] = trial_values[i]
            for j in range(points.shape[1]):
                points[i, j] = trials[i, j]
