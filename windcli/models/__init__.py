"""Models: arrays in, arrays out."""

from windcli.core.state import State
from windcli.models.base import Model, Search, TunableModel
from windcli.models.deep.base import TorchModel
from windcli.models.registry import MODELS

__all__ = ["MODELS", "Model", "Search", "State", "TorchModel", "TunableModel"]
