"""Splitting a series into components that add up to it."""

from windcli.decompositions.base import Decomposition
from windcli.decompositions.registry import DECOMPOSITIONS

__all__ = ["DECOMPOSITIONS", "Decomposition"]
