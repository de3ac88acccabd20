"""Forecasters, and what fits and tests them. `tree.py` builds one from a config's method."""

from windcli.models import MODELS

MODELS.add("auto", "windcli.forecasting.auto.model:Auto")
MODELS.add("blend", "windcli.forecasting.blend:BlendModel")
MODELS.add("climatology", "windcli.forecasting.leaves.climatology:Climatology")
MODELS.add("chronos", "windcli.forecasting.rivals.chronos:Chronos")
MODELS.add("arima", "windcli.forecasting.rivals.arima:Arima")
MODELS.add("neuralforecast", "windcli.forecasting.rivals.neuralforecast:NeuralForecast")
