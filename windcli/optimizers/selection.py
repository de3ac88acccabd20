"""Which points a method remembers."""

from windcli.core.arrays import Floats
from windcli.core.loops import compiled


@compiled
def keep_better(points: Floats, values: Floats, trials: Floats, trial_values: Floats) -> None:
    """Overwrite each point and its value where its trial is strictly better."""
    for i in range(len(values)):
        if trial_values[i] < values[i]:
            values[i] = trial_values[i]
            for j in range(points.shape[1]):
                points[i, j] = trials[i, j]


@compiled
def keep_no_worse(points: Floats, values: Floats, trials: Floats, trial_values: Floats) -> None:
    """Like `keep_better`, but let a trial win a tie, so that a population can cross a plateau."""
    for i in range(len(values)):
        if trial_values[i] <= values[i]:
            values[i] = trial_values[i]
            for j in range(points.shape[1]):
                points[i, j] = trials[i, j]


@compiled
def elect(leaders: Floats, leader_values: Floats, points: Floats, values: Floats) -> None:
    """Update `leaders` to the best points so far with different values, best first."""
    last = len(leaders) - 1
    for i, value in enumerate(values):
        rank = last + 1
        while rank and value < leader_values[rank - 1]:
            rank -= 1
        if rank > last or (rank and value == leader_values[rank - 1]):
            continue
        for row in range(last, rank - 1, -1):
            source = leaders[row - 1] if row > rank else points[i]
            leader_values[row] = leader_values[row - 1] if row > rank else value
            for j in range(len(source)):
                leaders[row, j] = source[j]
