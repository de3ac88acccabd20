"""Which rows of the data a program's rows are, judged by the actual values that it has copied."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.signal import correlate

from windcli.core.arrays import Floats, Indexes
from windcli.workflows.program_audit.changes import decimals

EXACT = 0.9999
"""From this correlation on, a column is a copy of the measured values, in whatever unit."""

_FARTHEST_SHIFT = 150
_SAMPLE = 400
_FEWEST_ROWS = 10
_LONGEST_WINDOW = 48


@dataclass(frozen=True)
class Match:
    steps: Floats
    """For each row, its step in the data, or NaN if that cannot be told."""

    correlation: float

    @property
    def exact(self) -> bool:
        return self.correlation >= EXACT


def values_at(target: pd.Series, steps: Floats) -> Floats:
    return target.reindex(steps.ravel()).to_numpy().reshape(steps.shape)


def correlations(rows: Floats, values: Floats) -> Floats:
    """Correlate each row of a matrix with `values`. Rows that share few numbers get -1."""
    shared = np.isfinite(rows) & np.isfinite(values)
    count = shared.sum(axis=1, keepdims=True)
    x, y = (np.where(shared, own, 0) for own in (rows, values))
    x, y = ((own - own.sum(axis=1, keepdims=True) / count.clip(1)) * shared for own in (x, y))
    spread = np.sqrt((x**2).sum(axis=1) * (y**2).sum(axis=1))
    enough = (spread > 0) & (count[:, 0] >= max(_FEWEST_ROWS, np.isfinite(values).sum() / 2))
    return np.divide((x * y).sum(axis=1), spread, out=np.full(len(rows), -1.0), where=enough)


def best_shift(values: Floats, steps: Floats, target: pd.Series) -> tuple[int, float]:
    """Return the steps to add for the values to follow `target` best, and their correlation."""
    sample = slice(None, None, len(steps) // _SAMPLE + 1)
    shifts = np.array(sorted(range(-_FARTHEST_SHIFT, _FARTHEST_SHIFT + 1), key=abs))
    found = correlations(values_at(target, steps[sample] + shifts[:, None]), values[sample])
    return int(shifts[found.argmax()]), float(found.max())


def locate(values: Floats, target: pd.Series) -> Match:
    """Find a column of actual values in the data: in order with gaps, as one block, or shuffled."""
    known = target.dropna()
    places = decimals(values)
    tolerance = 3e-7 * known.abs().max() + (0 if places is None else 0.5 * 10.0**-places)
    if (steps := _in_order(values, known, tolerance)) is not None:
        return Match(steps, 1)
    blocks = [_as_block(values, own) for own in (target, known)]
    block = max(blocks, key=lambda own: own.correlation)
    if block.exact:
        return block
    if (scaled := _rescaled(values, known)) is not None:
        steps = _in_order(scaled, known, 1e-5 * np.ptp(known))
    if steps is None:
        steps = _by_value(values, known, tolerance)
    return block if steps is None else Match(steps, 1)


def _in_order(values: Floats, known: pd.Series, tolerance: float) -> Floats | None:
    """Among equal values the latest is taken, which can hide a leak but never feigns one."""
    theirs, rows = known.to_numpy(), np.flatnonzero(np.isfinite(values))
    if len(np.unique(values[rows])) < _FEWEST_ROWS:
        return None
    tail = values[rows[-_FEWEST_ROWS:]]
    ends = np.flatnonzero(np.abs(theirs - tail[-1]) <= tolerance)
    # The output may end long before the data, so begin where most of its last values stand.
    before = theirs[(ends[:, None] + np.arange(1 - len(tail), 1)).clip(0)]
    agreeing = (np.abs(before - tail) <= tolerance).sum(axis=1)
    if not len(ends):
        return None
    stop = end = int(ends[agreeing == agreeing.max()][-1]) + 1
    steps, numbers = np.full(len(values), np.nan), theirs.tolist()
    for row, value in zip(rows[::-1].tolist(), values[rows[::-1]].tolist(), strict=True):
        stop -= 1
        while stop >= 0 and abs(numbers[stop] - value) > tolerance:
            stop -= 1
        if stop < 0:
            return None
        steps[row] = known.index[stop]
    return steps if end - stop <= 30 * len(rows) else None


def _as_block(values: Floats, target: pd.Series) -> Match:
    theirs, size = target.to_numpy(), len(values)
    if size > len(theirs):
        return Match(np.full(size, np.nan), -1)
    own, there = (np.isfinite(x).astype(float) for x in (values, theirs))
    x, y = (
        np.nan_to_num(v - v[np.isfinite(v)].sum() / max(1, np.isfinite(v).sum()), posinf=0)
        for v in (values, theirs)
    )
    count = correlate(there, own, "valid").clip(1)
    sums = [correlate(a, b, "valid") for a, b in ((y, own), (y**2, own), (there, x), (there, x**2))]
    spread = (sums[1] - sums[0] ** 2 / count) * (sums[3] - sums[2] ** 2 / count)
    together = correlate(y, x, "valid") - sums[0] * sums[2] / count
    usable = (count > own.sum() / 2) & (spread > 1e-12 * spread.max())
    start = int(np.where(usable, together / np.sqrt(spread.clip(1e-300)), -1).argmax())
    found = correlations(theirs[None, start : start + size], values)[0]
    return Match(target.index[start : start + size].to_numpy(float), found)


def _rescaled(values: Floats, known: pd.Series) -> Floats | None:
    """Undo a scaler, which a short stretch without dropped rows gives away."""
    for start in np.linspace(0, max(0, len(values) - 20), 5).astype(int):
        stretch = values[start : start + 20]
        match = _as_block(stretch, known)
        if match.correlation > 1 - 1e-9 and len(np.unique(stretch)) >= _FEWEST_ROWS:
            slope, offset = line(stretch, values_at(known, match.steps))
            return slope * values + offset
    return None


def line(own: Floats, theirs: Floats) -> Floats:
    """Return the slope and the offset that turn a program's unit into the data's."""
    shared = np.isfinite(own) & np.isfinite(theirs)
    return np.polyfit(own[shared], theirs[shared], 1)


def _by_value(values: Floats, known: pd.Series, tolerance: float) -> Floats | None:
    """Place the rows whose value the data has only once."""
    ordered = known.sort_values()
    low, high = (np.searchsorted(ordered, values + side * tolerance) for side in (-1, 1))
    single: Indexes = high - low == 1
    if (high > low)[np.isfinite(values)].mean() < 0.99 or single.sum() < 3 * _FEWEST_ROWS:
        return None
    return np.where(single, ordered.index[low.clip(max=len(ordered) - 1)], np.nan)


def as_last_rows(forecasts: Floats, target: pd.Series, complete: pd.Series) -> Match:
    """Take forecasts without times or actual values for the data's last rows.

    The program may have dropped the rows that are not `complete`, and those whose inputs reach into
    a gap. Of these readings, the one is taken in which the forecasts follow the power best.
    """
    kept = [complete | True, target.notna()]
    for own in (target.notna(), complete) if not complete.all() else ():
        kept += [own.rolling(size).min() > 0 for size in range(1, _LONGEST_WINDOW + 2)]
    best = Match(np.full(len(forecasts), np.nan), -1)
    for rows in kept:
        steps = target.index[rows.to_numpy()][-len(forecasts) :].to_numpy(float)
        if len(steps) == len(forecasts):
            found = correlations(values_at(target, steps - np.arange(25)[:, None]), forecasts).max()
            best = Match(steps, found) if found > best.correlation else best
    return best
