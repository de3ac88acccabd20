"""The decompositions by name."""

from windcli.core.registry import Registry
from windcli.decompositions.base import Decomposition

DECOMPOSITIONS = Registry(
    "decomposition",
    Decomposition,
    {
        "vmd": "windcli.decompositions.variational:Vmd",
        "ssa": "windcli.decompositions.singular:Ssa",
    },
)
