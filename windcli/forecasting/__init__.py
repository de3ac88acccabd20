"""One method from end to end: inputs, tuning, correction, intervals; fit and predict."""

from windcli.models import MODELS

MODELS.add("auto", "windcli.forecasting.auto.model:Auto")
