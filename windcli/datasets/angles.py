"""Directions in degrees, which go round from 359 to 0."""

from windcli.core.arrays import Floats


def shortest_turn(change: Floats) -> Floats:
    """Return changes of direction as the shorter way round, from -180 to 180 degrees."""
    return (change + 180) % 360 - 180
