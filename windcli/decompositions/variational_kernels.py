"""The sweeps of VMD, on a signal's cosine transform.

Spectra are (blocks, LANES), filled up with zeros. Frequencies and centres are in units of
1 / sqrt(alpha), which makes a mode's filter 1 / (1 + (frequency - centre)^2).
"""

from typing import Any, NamedTuple

from numpy.typing import NDArray

from windcli.core.compiling import kernel, step
from windcli.core.lanes import fma, loader, store, total, zeros_like

LANES = 16
load = loader(LANES)
Array = NDArray[Any]


class SweepMemory(NamedTuple):
    """The settings and the memory of the sweeps, all arrays in one precision."""

    frequencies: Array
    first_centres: Array
    tau: float
    tol: float
    sweeps: int
    centres: Array
    modes: Array
    dual: Array
    """Half the Lagrange multiplier."""


@step
def _sweep_until_converged(rest: Array, work: SweepMemory) -> int:
    """Fill `work.modes` from the spectrum `rest`, and return the number of sweeps.

    `rest` is kept equal to the spectrum less all modes and the dual.
    """
    frequencies, centres, modes, dual = work.frequencies, work.centres, work.modes, work.dual
    # The mean is no part of the energy, or a spell near rated power would stop far too early.
    mean, rest[0, 0] = rest[0, 0], 0
    energy = zero = zeros_like(load(rest, 0))
    for block in range(len(rest)):
        energy = fma(load(rest, block), load(rest, block), energy)
        store(dual, block, zero)
        for mode in range(len(modes)):
            centres[mode] = work.first_centres[mode]
            store(modes, (mode, block), zero)
    rest[0, 0], limit = mean, work.tol * total(energy)
    for sweep in range(work.sweeps):
        change = zero
        for mode in range(len(modes)):
            centre, power, moment = centres[mode], zero, zero
            for block in range(len(rest)):
                frequency, others = load(frequencies, block), load(rest, block)
                old, distance = load(modes, (mode, block)), frequency - centre
                new = (others + old) / fma(distance, distance, 1)
                moved, square = new - old, new * new
                store(modes, (mode, block), new)
                store(rest, block, others - moved)
                change = fma(moved, moved, change)
                power, moment = power + square, fma(square, frequency, moment)
            if total(power) > 0:
                centres[mode] = total(moment) / total(power)
        for block in range(len(rest) if work.tau else 0):
            ascent = (load(rest, block) + load(dual, block)) * (-work.tau / 2)
            store(dual, block, load(dual, block) + ascent)
            store(rest, block, load(rest, block) - ascent)
        if total(change) <= limit:
            return sweep + 1
    return work.sweeps


@kernel
def mode_spectra(spectrum: Array, work: SweepMemory) -> int:
    """Fill `work.modes` from one spectrum, which is overwritten."""
    return _sweep_until_converged(spectrum, work)


@kernel
def mode_values(spectra: Array, work: SweepMemory, cosines: Array, values: Array) -> int:
    """Fill `values[signal, mode, row]` with the mode's spectrum times that row of `cosines`.

    The spectra are overwritten. Returns the number of sweeps in all.
    """
    sweeps, modes = 0, work.modes
    for signal in range(len(spectra)):
        sweeps += _sweep_until_converged(spectra[signal], work)
        for row in range(len(cosines)):
            for mode in range(len(modes)):
                value = load(modes, (mode, 0)) * load(cosines, (row, 0))
                for block in range(1, cosines.shape[1]):
                    value = fma(load(modes, (mode, block)), load(cosines, (row, block)), value)
                values[signal, mode, row] = total(value)
    return sweeps
