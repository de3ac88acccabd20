"""Random generators that depend on what they are for, never on the order of work."""

import hashlib
from datetime import datetime

import numpy as np

from windcli.core.arrays import Floats, Indexes


def generator(seed: int, *purpose: str | int) -> np.random.Generator:
    """Return an independent generator for each seed and purpose, the same in every process."""
    digest = hashlib.sha256(repr([str(part) for part in (seed, *purpose)]).encode()).digest()
    return np.random.default_rng(int.from_bytes(digest[:16], "big"))


def fit_generator(seed: int, repeat: int, lead: int, cutoff: datetime | int) -> np.random.Generator:
    """Return the generator for a fit whose training ends at `cutoff`, a time or a row number.

    The cutoff's text is part of the seed, so changing its format here would change results.
    """
    if isinstance(cutoff, int):
        return generator(seed, repeat, lead, f"row {cutoff}")
    clock = cutoff.replace(tzinfo=None).isoformat(" ").removesuffix(":00")
    return generator(seed, repeat, lead, f"{clock} UTC" if cutoff.tzinfo else clock)


def scattered(numbers: Indexes) -> Floats:
    """Return a value from 0 to 1 for each number, which looks random and is always the same."""
    # The finalizer of SplitMix64 (Steele, Lea and Flood 2014).
    bits = numbers.astype(np.uint64)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        bits = (bits ^ (bits >> np.uint64(shift))) * np.uint64(factor)
    return (bits >> np.uint64(11)) / 2.0**53
