"""Random generators that depend on what they are for, never on the order of work."""

import hashlib

import numpy as np


def generator(seed: int, *purpose: str | int) -> np.random.Generator:
    """An independent stream for each seed and purpose, the same in every process."""
    digest = hashlib.sha256(repr([str(part) for part in (seed, *purpose)]).encode()).digest()
    return np.random.default_rng(int.from_bytes(digest[:16], "big"))
