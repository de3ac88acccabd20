"""Prediction intervals and quantiles around a point forecast."""

from windcli.core.registry import Registry
from windcli.forecasting.intervals.base import Intervals, Outlook

INTERVALS = Registry(
    "intervals",
    Intervals,
    {
        "conformal": "windcli.forecasting.intervals.conformal:Conformal",
        "lube": "windcli.forecasting.intervals.lube:Lube",
        "constant": "windcli.forecasting.intervals.constant:Constant",
    },
)

__all__ = ["INTERVALS", "Intervals", "Outlook"]
