"""Sifting: taking the mean of its two envelopes from a signal, again and again.

The envelopes are cubic splines, one through the maxima and one through the minima. Extrema
alternate, so side 0 has those with an even number and side 1 the others, whichever is the upper
one. The two sides are the lanes of one vector while their equations are solved.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from windcli.core.compiling import kernel, step
from windcli.core.lanes import fma, loader, store, store_from, zeros_like

_FEWEST_EXTREMA = 3
_MIRRORED = 4
_BLOCK = 8
load, load_block = loader(2), loader(_BLOCK)
Array = NDArray[Any]
# An index that cannot be negative spares Numba the check for one that counts from the end.
unsigned = np.uint64


class SiftingMemory(NamedTuple):
    """The memory for sifting a signal. Arrays of knots have the side as their last axis."""

    extrema: Array
    sizes: Array
    """The number of knots."""

    times: Array
    values: Array
    equations: Array
    """For each knot: the factors of the slopes before, at and after it, and the right side."""

    cubics: Array
    """For each knot: the coefficients of t, t^2 and t^3 in the piece that starts there."""

    offsets: Array
    """The times within one block of points."""

    envelopes: Array
    """As (side, point), with room for a block past the end."""


def memory_for(length: int) -> SiftingMemory:
    knots = length // 2 + _MIRRORED + 4
    return SiftingMemory(
        extrema=np.zeros(length, np.int64),
        sizes=np.zeros(2, np.int64),
        times=np.zeros((knots, 2)),
        values=np.zeros((knots, 2)),
        equations=np.zeros((knots, 4, 2)),
        cubics=np.zeros((knots, 3, 2)),
        offsets=np.arange(_BLOCK, dtype=float)[None],
        envelopes=np.zeros((2, length + _BLOCK)),
    )


@step
def _find_extrema(signal: Array, extrema: Array) -> int:
    """Fill `extrema` with their times, and return their number. A flat one lies at its middle."""
    flats = 0
    for time in range(len(signal) - 1):
        flats += signal[time] == signal[unsigned(time + 1)]
    if flats or len(signal) < 2:
        return _find_flat_extrema(signal, extrema)
    count, rose = unsigned(0), signal[0] < signal[1]
    for time in range(len(signal) - 1):
        rises = signal[time] < signal[unsigned(time + 1)]
        extrema[count] = time
        count, rose = count + unsigned(rises != rose), rises
    return int(np.int64(count))


@step
def _find_flat_extrema(signal: Array, extrema: Array) -> int:
    count = first = 0
    for last in range(len(signal) - 1):
        if signal[last] != signal[last + 1]:
            if first and (signal[first - 1] < signal[first]) != (signal[last] < signal[last + 1]):
                extrema[count] = round((first + last) / 2)
                count += 1
            first = last + 1
    return count


@step
def _mirror(signal: Array, extrema: Array, count: int, end: int) -> tuple[int, int, int]:
    """Return how to extend a signal past an end (Rilling, Flandrin and Goncalves 2003).

    That is the mirror's time and the range of the extrema to reflect, numbered from that end.
    Number -1 is the end itself, which counts as an extremum if it passes the second one.
    """
    nearest, inward = (count - 1, -1) if end else (0, 1)
    first, second = extrema[nearest], extrema[nearest + inward]
    past, within = signal[end] - signal[second], signal[first] - signal[second]
    if past == 0 or (past > 0) != (within > 0):
        return end, -1, _MIRRORED - 1
    stop = min(count, _MIRRORED + 1)
    if abs(extrema[nearest + inward * (stop - 2)] - first) >= abs(first - end):
        return first, 1, stop
    return end, 0, min(count, _MIRRORED)


@step
def _place_knots(signal: Array, count: int, work: SiftingMemory) -> None:
    extrema, sizes, times, values = work.extrema, work.sizes, work.times, work.values
    sizes[0] = sizes[1] = 0
    mirror, start, stop = _mirror(signal, extrema, count, 0)
    for number in range(stop - 1, start - 1, -1):
        time, side = extrema[number] if number >= 0 else 0, number & 1
        times[sizes[side], side], values[sizes[side], side] = 2 * mirror - time, signal[time]
        sizes[side] += 1
    for side in range(2):
        knot = unsigned(sizes[side])
        for number in range(side, count, 2):
            time = extrema[unsigned(number)]
            times[knot, side], values[knot, side] = time, signal[unsigned(time)]
            knot += unsigned(1)
        sizes[side] = knot
    end = len(signal) - 1
    mirror, start, stop = _mirror(signal, extrema, count, end)
    for number in range(count - 1 - start, count - 1 - stop, -1):
        time, side = extrema[number] if number < count else end, number & 1
        times[sizes[side], side], values[sizes[side], side] = 2 * mirror - time, signal[time]
        sizes[side] += 1


@step
def _set_equations(work: SiftingMemory) -> int:
    """Set the equations for the slopes (de Boor 1978, chapter 4), and return their number."""
    sizes, times, values, equations = work.sizes, work.times, work.values, work.equations
    rows = max(sizes[0], sizes[1])
    before = load(times, 1) - load(times, 0)
    rise_before = (load(values, 1) - load(values, 0)) / before
    for knot in range(1, rows - 1):
        after = load(times, knot + 1) - load(times, knot)
        rise_after = (load(values, knot + 1) - load(values, knot)) / after
        store(equations, (knot, 0), after)
        store(equations, (knot, 1), (before + after) * 2)
        store(equations, (knot, 2), before)
        store(equations, (knot, 3), fma(after, rise_before, before * rise_after) * 3)
        before, rise_before = after, rise_after
    for side in range(2):
        for knot, inward in ((0, 1), (sizes[side] - 1, -1)):
            near, far = knot + inward, knot + 2 * inward
            outer, inner = (
                times[near, side] - times[knot, side],
                times[far, side] - times[near, side],
            )
            rise = (values[near, side] - values[knot, side]) / outer
            # Not-a-knot ends need four knots. With three, the ends have no curvature.
            own, next_, right = 2.0, 1.0, 3 * rise
            if sizes[side] > 3:
                own, next_ = inner, outer + inner
                inner_rise = (values[far, side] - values[near, side]) / inner
                right = ((outer + 2 * next_) * inner * rise + outer * outer * inner_rise) / next_
            equations[knot, 1 - inward, side], equations[knot, 1 + inward, side] = 0, next_
            equations[knot, 1, side], equations[knot, 3, side] = own, right
        for knot in range(sizes[side], rows):
            for term in range(4):
                equations[knot, term, side] = term == 1
    return rows


@step
def _fit_cubics(rows: int, work: SiftingMemory) -> None:
    """Solve the tridiagonal equations by elimination, and fill `work.cubics`."""
    times, values, equations, cubics = work.times, work.values, work.equations, work.cubics
    factor = slope = zeros_like(load(times, 0))
    for knot in range(rows):
        before = load(equations, (knot, 0)) * -1
        pivot = fma(before, factor, load(equations, (knot, 1)))
        factor = load(equations, (knot, 2)) / pivot
        slope = fma(before, slope, load(equations, (knot, 3))) / pivot
        store(equations, (knot, 2), factor)
        store(equations, (knot, 3), slope)
    for knot in range(rows - 2, -1, -1):
        after = slope
        slope = fma(load(equations, (knot, 2)) * -1, after, load(equations, (knot, 3)))
        per_step = 1 / (load(times, knot + 1) - load(times, knot))
        rise = (load(values, knot + 1) - load(values, knot)) * per_step
        bend = fma(rise, -2, slope + after)
        store(cubics, (knot, 0), slope)
        store(cubics, (knot, 1), (rise - slope - bend) * per_step)
        store(cubics, (knot, 2), bend * per_step * per_step)


@step
def _subtract_mean(signal: Array, work: SiftingMemory) -> None:
    """Subtract the mean of the two envelopes from the signal.

    Each piece fills whole blocks from its knot on, and the next one overwrites the excess.
    """
    times, values, cubics, envelopes = work.times, work.values, work.cubics, work.envelopes
    offsets = load_block(work.offsets, 0)
    for side in range(2):
        point, row = 0, side * envelopes.shape[1]
        for knot in range(work.sizes[side] - 1):
            value, linear = values[knot, side], cubics[knot, 0, side]
            square, cube = cubics[knot, 1, side], cubics[knot, 2, side]
            last = min(max(int(times[unsigned(knot + 1), side]), 0), len(signal) - 1)
            t = offsets + (point - times[knot, side])
            while point <= last:
                piece = fma(fma(fma(t, cube, square), t, linear), t, value)
                store_from(envelopes, row + point, piece)
                point, t = point + _BLOCK, t + _BLOCK
            point = last
    for point in range(len(signal)):
        signal[point] -= 0.5 * (envelopes[0, point] + envelopes[1, point])


@step
def _sift(signal: Array, sifts: int, work: SiftingMemory) -> bool:
    """Turn `signal` into its first mode, or return False if it has too few extrema for one."""
    for _ in range(sifts):
        count = _find_extrema(signal, work.extrema)
        if count < _FEWEST_EXTREMA:
            return False
        _place_knots(signal, count, work)
        _fit_cubics(_set_equations(work), work)
        _subtract_mean(signal, work)
    return True


@kernel
def add_modes(
    signals: Array, amplitudes: Array, noise: Array, sifts: int, work: SiftingMemory, sums: Array
) -> None:
    """Add to `sums[signal]` the modes of `signal + amplitude * noise[trial]`, for each trial."""
    length = signals.shape[1]
    rest, mode = np.empty(length), np.empty(length)
    for signal in range(len(signals)):
        for trial in range(len(noise)):
            for point in range(length):
                rest[point] = signals[signal, point] + amplitudes[signal] * noise[trial, point]
            for number in range(sums.shape[1]):
                for point in range(length):
                    mode[point] = rest[point]
                if not _sift(mode, sifts, work):
                    break
                for point in range(length):
                    sums[signal, number, point] += mode[point]
                    rest[point] -= mode[point]


@kernel
def mark_oscillating(signals: Array, work: SiftingMemory, marks: Array) -> None:
    """Mark the signals that have enough extrema for a mode."""
    for signal in range(len(signals)):
        marks[signal] = _find_extrema(signals[signal], work.extrema) >= _FEWEST_EXTREMA
