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
        "avoa": "windcli.optimizers.avoa:Avoa",
        "chameleon": "windcli.optimizers.chameleon:Chameleon",
        "moavoa": "windcli.optimizers.moavoa:Moavoa",
        "tmoavoa": "windcli.optimizers.tmoavoa:Tmoavoa",
        "mossa": "windcli.optimizers.mossa:Mossa",
        "mncsa": "windcli.optimizers.mncsa:Mncsa",
    },
    hints={
        "ssa": "The papers write SSA for two things: use 'optimizer: sparrow' for sparrow search, "
        "or 'decomposition: ssa' for singular spectrum analysis."
    },
)
