"""The optimizers by name."""

from windcli.core.registry import Registry
from windcli.optimizers.base import Optimizer

OPTIMIZERS = Registry(
    "optimizer",
    Optimizer,
    {
        "tsa": "windcli.optimizers.tsa:Tsa",
        "itsa": "windcli.optimizers.itsa:Itsa",
        "sparrow": "windcli.optimizers.sparrow:Sparrow",
    },
    hints={
        "ssa": "The papers write SSA for two things: use 'optimizer: sparrow' for sparrow search, "
        "or 'decomposition: ssa' for singular spectrum analysis."
    },
)
