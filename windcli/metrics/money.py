"""What the gaps between bids and deliveries cost."""

import numpy as np

from windcli.core.arrays import Floats

MONEY_METRICS = ("cost", "cost_forecast", "imbalance_mwh")


def imbalance_costs(imbalance: Floats, surplus: Floats, shortfall: Floats) -> Floats:
    """Return each period's cost. Its `imbalance` is the delivered less the bid energy, in MWh."""
    return surplus * imbalance.clip(min=0) - shortfall * imbalance.clip(max=0)


def money_scores(
    actual: Floats, forecast: Floats, bid: Floats, surplus: Floats, shortfall: Floats
) -> dict[str, float]:
    """Return the totals over the periods that have both costs. The energies are in MWh."""
    priced = np.isfinite(surplus + shortfall)
    if not priced.any():
        return {}
    bid, forecast = ((actual - each)[priced] for each in (bid, forecast))
    surplus, shortfall = surplus[priced], shortfall[priced]
    return {
        "cost": float(imbalance_costs(bid, surplus, shortfall).sum()),
        "cost_forecast": float(imbalance_costs(forecast, surplus, shortfall).sum()),
        "imbalance_mwh": float(np.abs(bid).sum()),
    }
