"""The models by name."""

from windcli.core.registry import Registry
from windcli.models.base import Model

MODELS = Registry(
    "model",
    Model,
    {
        "persistence": "windcli.models.baselines:Persistence",
        "new_reference": "windcli.models.baselines:NewReference",
        "power_curve": "windcli.models.baselines:PowerCurve",
        "linear": "windcli.models.linear:Linear",
        "elm": "windcli.models.elm:Elm",
        "kelm": "windcli.models.kernel_machines:Kelm",
        "lssvm": "windcli.models.kernel_machines:Lssvm",
        "lnn": "windcli.models.laguerre:Lnn",
        "hlnn": "windcli.models.laguerre:Hlnn",
        "rbf": "windcli.models.rbf:Rbf",
        "bp": "windcli.models.networks:Bp",
        "svr": "windcli.models.svr:Svr",
        "wnn": "windcli.models.networks:Wnn",
        "lightgbm": "windcli.models.lightgbm:LightGbm",
        "xgboost": "windcli.models.xgboost:XgBoost",
        "sklearn": "windcli.models.sklearn:Sklearn",
        "lstm": "windcli.models.deep.built_in:Lstm",
        "gru": "windcli.models.deep.built_in:Gru",
        "tcn": "windcli.models.deep.built_in:Tcn",
        "transformer": "windcli.models.deep.built_in:Transformer",
        "dlinear": "windcli.models.deep.built_in:DLinear",
    },
)
