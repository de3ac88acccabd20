"""Splitting a series into components that add up to it."""

from windcli.decompositions.base import Decomposition
from windcli.decompositions.registry import DECOMPOSITIONS
from windcli.decompositions.singular import ssa
from windcli.decompositions.variational import vmd

__all__ = ["DECOMPOSITIONS", "Decomposition", "ssa", "vmd"]
