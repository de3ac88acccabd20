"""The sizes that the data gives a network."""

from dataclasses import dataclass


@dataclass(frozen=True)
class NetworkShape:
    steps: int
    channels: int
    others: int
    leads: int
    outputs: int
