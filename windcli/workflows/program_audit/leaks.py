"""Through which columns a leak runs, and how far ahead it sees."""

from dataclasses import replace

import numpy as np
import pandas as pd

from windcli.workflows.program_audit.changes import Change
from windcli.workflows.program_audit.experiment import Experiment, Runs
from windcli.workflows.program_audit.finding import Cause, ProgramVerdict
from windcli.workflows.program_audit.programs import ProgramError

_LEVEL = 0.007
_MOST_GROUPS = 16
_CLEAR = 4
"""A single forecast has moved if it lies this many standard deviations from its usual value."""


def describe_leak(
    verdict: ProgramVerdict, experiment: Experiment, changes: list[Change]
) -> ProgramVerdict:
    """Return the verdict with the leak that `changes` have shown, if there are any."""
    if not changes:
        return verdict
    label, data = verdict.method, experiment.data
    reaches = {own: _reach(experiment.compared(label, own), own.cut) for own in changes}
    farthest = max(changes, key=lambda own: reaches[own][0])
    steps, unbounded = reaches[farthest]
    # Shuffled values are plausible ones, so their move says more about the size of the leak.
    shown = min(changes, key=lambda own: own.kind == "enlarged")
    runs = experiment.compared(label, shown)
    kinds = {own.kind: own for own in reversed(changes)}
    columns, among = _columns(experiment, label, list(kinds.values()), bool(verdict.scatter))
    cause: Cause = (
        "statistic" if list(kinds) == ["enlarged"] and not verdict.scatter else "whole_series"
    )
    if not unbounded:
        cause = "smoothing" if steps > _lead(runs) else "target_time"
        if steps <= _lead(runs) and set(columns) & set(data.powers):
            cause = "power_at_target"
    elif _is_interleaved(runs, experiment):
        cause = "shuffled_split"
    return replace(
        verdict,
        columns=tuple(columns),
        among=tuple(among),
        steps_ahead=steps,
        unbounded=unbounded,
        amount=float(np.nanmax(runs.moves[runs.origins <= shown.cut], initial=0)),
        change=shown.kind,
        cut=data.label(shown.cut),
        cause=cause,
    )


def _lead(runs: Runs) -> int:
    return int((runs.targets - runs.origins).max())


def _is_interleaved(runs: Runs, experiment: Experiment) -> bool:
    """Return whether the rows that were forecast lie at random among those that were not."""
    targets = np.unique(runs.targets[np.isfinite(runs.forecasts[0])])
    spans = np.diff(np.searchsorted(np.unique(experiment.data.steps), targets))
    return bool((spans != np.median(spans)).mean() > 0.4)


def _reach(runs: Runs, cut: int) -> tuple[int, bool]:
    """Return the steps from the earliest forecast that moved to the first changed row.

    The second value says that the oldest forecasts moved too, so the program may see further.
    """
    made = runs.origins <= cut
    oldest = runs.origins <= np.quantile(runs.origins[made], 0.25)
    if not runs.scatter and np.isfinite(runs.forecasts[0]).all():
        moved = made & (runs.moves > runs.tolerance)
        return int(cut + 1 - runs.origins[moved].min(initial=cut)), bool((moved & oldest).any())
    if runs.p_value(oldest) <= _LEVEL:
        return int(cut + 1 - runs.origins.min()), True
    spread = pd.DataFrame(runs.forecasts[: runs.unchanged]).std().to_numpy()
    clear = pd.Series(runs.moves > np.fmax(_CLEAR * spread, runs.tolerance))[made]
    moved = clear.groupby(runs.origins[made]).any()
    # Going back from the cut, the leak ends where three origins in a row stay.
    lasting = moved[::-1].rolling(3, min_periods=1).max().cummin() > 0
    return int(cut + 1 - min(moved.index[moved & lasting.sort_index()], default=cut)), False


def _columns(
    experiment: Experiment, label: str, changes: list[Change], scatters: bool
) -> tuple[list[str], list[str]]:
    """Return the columns that move the forecasts alone, and those not told apart in time."""

    def moves(columns: list[str]) -> bool:
        for change in changes:
            alone = replace(change, columns=tuple(columns))
            try:
                experiment.check(alone)
                if (
                    experiment.moves(label, alone, 4 * _LEVEL)
                    if scatters
                    else experiment.differs(label, alone)
                ):
                    return True
            except ProgramError:
                continue
        return False

    power, *others = every = experiment.data.measured
    if not others:
        return every, []
    found: list[str] = []
    groups = [[power], others]
    for _ in range(_MOST_GROUPS):
        if groups and moves(group := groups.pop(0)):
            half = len(group) // 2
            if not half:
                found += group
            else:
                groups += [[n] for n in group] if half < 2 else [group[:half], group[half:]]
    rest = [name for group in groups for name in group]
    return sorted(found, key=every.index), rest if found or rest else every
