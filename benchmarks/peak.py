"""This core's arithmetic peak, as the same compiler reaches it with nothing else to do."""

import numpy as np
from numba import njit

from benchmarks.harness import cpu_seconds
from windcli.core.lanes import fma, loader, total

_STEPS = 2_000_000
_CHAINS = 12


def flops(dtype: type) -> float:
    """Floating-point operations a second in multiply-adds, at the best vector width."""
    return 2 * max(_rate(dtype, size, divide=False) for size in (16, 32, 64))


def divisions(dtype: type) -> float:
    """Divisions a second, at the best vector width."""
    return max(_rate(dtype, size, divide=True) for size in (16, 32, 64))


def _rate(dtype: type, vector_bytes: int, divide: bool) -> float:
    lanes = vector_bytes // np.dtype(dtype).itemsize
    load = loader(lanes)

    @njit(error_model="numpy")
    def advance(chains, factor):
        a, b, c, d = chains
        if divide:
            return factor / a, factor / b, factor / c, factor / d
        return (
            fma(a, factor, factor),
            fma(b, factor, factor),
            fma(c, factor, factor),
            fma(d, factor, factor),
        )

    @njit
    def start(values, at):
        return load(values, at), load(values, at + 1), load(values, at + 2), load(values, at + 3)

    # Twelve independent chains in registers hide each operation's latency.
    @njit
    def spin(values):
        x, y, z = start(values, 0), start(values, 4), start(values, 8)
        factor, result = load(values, _CHAINS), 0.0
        for _ in range(_STEPS):
            x, y, z = advance(x, factor), advance(y, factor), advance(z, factor)
        for chain in x + y + z:
            result += total(chain)
        return result

    values = np.random.default_rng(0).uniform(0.1, 0.9, (_CHAINS + 1, lanes)).astype(dtype)
    spin(values)
    seconds = min(cpu_seconds(lambda: spin(values), repeats=1)[0] for _ in range(7))
    return _STEPS * _CHAINS * lanes / seconds
