"""Optimizers propose points and learn their values; one driver evaluates them."""

from windcli.optimizers.base import Optimizer, Proposals, Run
from windcli.optimizers.driver import Result, minimize
from windcli.optimizers.pareto_driver import Front, FrontOptimizer, FrontRun
from windcli.optimizers.registry import OPTIMIZERS

__all__ = [
    "OPTIMIZERS",
    "Front",
    "FrontOptimizer",
    "FrontRun",
    "Optimizer",
    "Proposals",
    "Result",
    "Run",
    "minimize",
]
