"""Optimizers propose points and learn their values; one driver evaluates them."""

from windcli.optimizers.base import Optimizer, Proposals, Run
from windcli.optimizers.driver import Result, minimize
from windcli.optimizers.registry import OPTIMIZERS

__all__ = ["OPTIMIZERS", "Optimizer", "Proposals", "Result", "Run", "minimize"]
