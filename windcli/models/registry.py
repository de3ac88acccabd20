"""The models by name."""

from windcli.core.registry import Registry
from windcli.models.base import Model

MODELS = Registry(
    "model",
    Model,
    {
        "persistence": "windcli.models.persistence:Persistence",
        "new_reference": "windcli.models.new_reference:NewReference",
        "power_curve": "windcli.models.power_curve:PowerCurve",
        "linear": "windcli.models.linear:Linear",
        "elm": "windcli.models.elm:Elm",
        "kelm": "windcli.models.kelm:Kelm",
        "lssvm": "windcli.models.lssvm:Lssvm",
        "lnn": "windcli.models.laguerre:Lnn",
        "hlnn": "windcli.models.laguerre:Hlnn",
        "rbf": "windcli.models.rbf:Rbf",
        "bp": "windcli.models.bp:Bp",
        "svr": "windcli.models.svr:Svr",
        "wnn": "windcli.models.wnn:Wnn",
        "lightgbm": "windcli.models.lightgbm:LightGbm",
    },
)
