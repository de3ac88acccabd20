"""Forecasters, and what fits and tests them. `tree.py` builds one from a config's method."""

from windcli.models import MODELS

MODELS.add("auto", "windcli.forecasting.auto.model:Auto")
MODELS.add("blend", "windcli.forecasting.blend:Blend")
MODELS.add("lstm", "windcli.forecasting.deep.models:Lstm")
MODELS.add("gru", "windcli.forecasting.deep.models:Gru")
MODELS.add("tcn", "windcli.forecasting.deep.models:Tcn")
MODELS.add("transformer", "windcli.forecasting.deep.models:Transformer")
MODELS.add("dlinear", "windcli.forecasting.deep.models:DLinear")
MODELS.add("climatology", "windcli.forecasting.leaves.climatology:Climatology")
