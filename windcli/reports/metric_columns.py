"""How each metric is named, rounded and judged."""

import math
import operator
from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class MetricFormat:
    """How tables name, round and rank one metric."""

    name: str
    decimals: int | None
    """None for the power's own unit, where the size of the RMSE decides."""

    badness: Callable[[float], float] | None = abs
    """Maps a value to a number that is lowest for the best. None if no value is the best."""

    narrow_wins: bool = False
    """Whether a band could win here by missing."""

    total: bool = False
    """Whether it is a sum over the rows, which may be large."""

    def spec(self, value: float, rmse: float) -> str:
        """Return the format of a value, in a table whose methods have about this RMSE."""
        if self.decimals is not None:
            if self.total:
                return f",.{self.decimals}f"
            # CWC grows exponentially with the coverage that is missed.
            return ".1e" if abs(value) >= 1e4 else f".{self.decimals}f"
        digits = math.floor(math.log10(rmse)) if 0 < rmse < math.inf else 0
        return f".{min(max(3 - digits, 1), 8)}f"


_HIGH = operator.neg
METRIC_FORMATS = {
    "rmse": MetricFormat("RMSE", None),
    "mae": MetricFormat("MAE", None),
    "bias": MetricFormat("Bias", None),
    "nrmse": MetricFormat("NRMSE (%)", 2),
    "nmae": MetricFormat("NMAE (%)", 2),
    "mape": MetricFormat("MAPE (%)", 1),
    "rmspe": MetricFormat("RMSPE (%)", 1),
    "smape": MetricFormat("sMAPE (%)", 1),
    "r2": MetricFormat("R²", 3, _HIGH),
    "ds": MetricFormat("DS", 3, _HIGH),
    "ds_path": MetricFormat("DS path", 3, _HIGH),
    "skill": MetricFormat("Skill (%)", 1, _HIGH),
    "skill_best": MetricFormat("Over best baseline (%)", 1, _HIGH),
    "qualified": MetricFormat("Qualified", 3, _HIGH),
    "picp": MetricFormat("PICP", 3, None),
    "pinaw": MetricFormat("PINAW", 3, narrow_wins=True),
    "pird": MetricFormat("PIRD", 3, narrow_wins=True),
    "cwc": MetricFormat("CWC", 3, narrow_wins=True),
    "winkler": MetricFormat("Winkler", 3, narrow_wins=True),
    "pinball": MetricFormat("Pinball", 5),
    "crps": MetricFormat("CRPS", 5),
    "energy_score": MetricFormat("Energy score", 4),
    "cost": MetricFormat("Cost of the bid", 0, operator.pos, total=True),
    "cost_forecast": MetricFormat("Cost of the forecast", 0, operator.pos, total=True),
    "imbalance_mwh": MetricFormat("Imbalance (MWh)", 1, total=True),
}
