"""How each metric is named, rounded and judged."""

import math
import operator
from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Shown:
    name: str
    decimals: int | None
    """None for the power's own unit, where the size of the RMSE decides."""

    badness: Callable[[float], float] | None = abs
    """Lowest for the best value. None if no value is the best."""

    narrow_wins: bool = False
    """Whether a band could win here by missing."""

    total: bool = False
    """Whether it is a sum over the rows, which may be large."""

    def spec(self, value: float, rmse: float) -> str:
        """The format of a value, in a table whose methods have about this RMSE."""
        if self.decimals is not None:
            # CWC grows exponentially with the coverage that is missed.
            if self.total:
                return f",.{self.decimals}f"
            return ".1e" if abs(value) >= 1e4 else f".{self.decimals}f"
        digits = math.floor(math.log10(rmse)) if 0 < rmse < math.inf else 0
        return f".{min(max(3 - digits, 1), 8)}f"


_HIGH = operator.neg
SHOWN = {
    "rmse": Shown("RMSE", None),
    "mae": Shown("MAE", None),
    "bias": Shown("Bias", None),
    "nrmse": Shown("NRMSE (%)", 2),
    "nmae": Shown("NMAE (%)", 2),
    "mape": Shown("MAPE (%)", 1),
    "rmspe": Shown("RMSPE (%)", 1),
    "smape": Shown("sMAPE (%)", 1),
    "r2": Shown("R²", 3, _HIGH),
    "ds": Shown("DS", 3, _HIGH),
    "ds_path": Shown("DS path", 3, _HIGH),
    "skill": Shown("Skill (%)", 1, _HIGH),
    "skill_best": Shown("Over best baseline (%)", 1, _HIGH),
    "qualified": Shown("Qualified", 3, _HIGH),
    "picp": Shown("PICP", 3, None),
    "pinaw": Shown("PINAW", 3, narrow_wins=True),
    "pird": Shown("PIRD", 3, narrow_wins=True),
    "cwc": Shown("CWC", 3, narrow_wins=True),
    "winkler": Shown("Winkler", 3, narrow_wins=True),
    "pinball": Shown("Pinball", 5),
    "crps": Shown("CRPS", 5),
    "energy_score": Shown("Energy score", 4),
    "cost": Shown("Cost of the bid", 0, operator.pos, total=True),
    "cost_forecast": Shown("Cost of the forecast", 0, operator.pos, total=True),
    "imbalance_mwh": Shown("Imbalance (MWh)", 1, total=True),
}
