"""The decompositions by name."""

from windcli.core.registry import Registry
from windcli.decompositions.base import Decomposition

DECOMPOSITIONS = Registry("decomposition", Decomposition, {})
