"""The optimizers by name."""

from windcli.core.registry import Registry
from windcli.optimizers.base import Optimizer

OPTIMIZERS = Registry(
    "optimizer",
    Optimizer,
    {
        "pso": "windcli.optimizers.pso:Pso",
        "cpso": "windcli.optimizers.cpso:Cpso",
        "mfo": "windcli.optimizers.mfo:Mfo",
        "tsa": "windcli.optimizers.tsa:Tsa",
        "itsa": "windcli.optimizers.itsa:Itsa",
        "sparrow": "windcli.optimizers.sparrow:Sparrow",
        "sparrow_tent": "windcli.optimizers.sparrow_tent:SparrowTent",
        "sparrow_logistic": "windcli.optimizers.sparrow_logistic:SparrowLogistic",
        "avoa": "windcli.optimizers.avoa:Avoa",
        "tavoa": "windcli.optimizers.tavoa:Tavoa",
        "chameleon": "windcli.optimizers.chameleon:Chameleon",
        "tlbo": "windcli.optimizers.tlbo:Tlbo",
        "cso": "windcli.optimizers.cso:Cso",
        "ccso": "windcli.optimizers.ccso:Ccso",
        "sta": "windcli.optimizers.sta:Sta",
        "otsta": "windcli.optimizers.otsta:Otsta",
        "random": "windcli.optimizers.random_search:RandomSearch",
        "de": "windcli.optimizers.de:De",
        "cmaes": "windcli.optimizers.cma_es:CmaEs",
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
